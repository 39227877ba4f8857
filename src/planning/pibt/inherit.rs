//! One joint move, by priority inheritance with backtracking.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::dead_end::room_to_spare;
use crate::floor::{Bfs, Cell, Direction, DistanceTable, Grid};
use crate::planning::progress::is_held;
use crate::planning::{Action, Request};

const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Tenancy {
    now: u32,
    next: u32,
}

const VACANT: Tenancy = Tenancy { now: NOBODY, next: NOBODY };

#[derive(Clone, Copy)]
struct Mover {
    cell: Cell,
    next: Option<Cell>,
    /// For each direction, how much farther from the goal that move leaves it, plus one: 0 is progress.
    setback: [u16; 4],
    /// A robot that this one draws out of a dead end.
    draws: u32,
}

/// The setback of standing still.
const STAYING: u16 = 1;

/// A robot that is trying its options. The search keeps its own stack, since a push can pass through
/// the whole fleet.
struct Attempt {
    robot: u32,
    /// Best first, each as its rank above its cell.
    options: [u64; 5],
    tried: usize,
}

const NO_OPTION: u64 = u64::MAX;

pub(super) struct Inheritance {
    cells: Vec<Tenancy>,
    movers: Vec<Mover>,
    stack: Vec<Attempt>,
    bfs: Bfs,
    rng: ChaCha8Rng,
}

impl Inheritance {
    pub(super) fn new(grid: &Grid, rng: ChaCha8Rng) -> Self {
        let cells = vec![VACANT; grid.cell_count()];
        Self { cells, movers: Vec::new(), stack: Vec::new(), bfs: Bfs::new(grid), rng }
    }

    pub(super) fn step(&mut self, request: &Request, order: &[u32], actions: &mut [Action]) {
        self.place(request);
        for &robot in order {
            if self.movers[robot as usize].next.is_none() {
                self.decide(request, robot);
            }
        }
        for (robot, agent) in request.agents.iter().enumerate() {
            if agent.ready == 0 {
                self.issue(request.grid, robot as u32, actions);
                self.issue(request.grid, self.movers[robot].draws, actions);
            }
        }
        for mover in self.movers.drain(..) {
            self.cells[mover.cell.index()] = VACANT;
            self.cells[mover.next.unwrap_or(mover.cell).index()] = VACANT;
        }
    }

    fn place(&mut self, request: &Request) {
        for (robot, agent) in (0..).zip(request.agents) {
            let mut setback = [STAYING + 1; 4];
            if let Some(leg) = agent.legs.first() {
                let here = leg.table.distance(agent.start);
                for (direction, next) in request.grid.exits(agent.start) {
                    setback[direction as usize] = (leg.table.distance(next) + 1 - here).min(0x7FFF) as u16;
                }
            }
            self.movers.push(Mover { cell: agent.start, next: None, setback, draws: NOBODY });
            self.cells[agent.start.index()].now = robot;
            if is_held(agent) {
                self.claim(robot, agent.start);
            }
        }
    }

    fn claim(&mut self, robot: u32, cell: Cell) {
        self.movers[robot as usize].next = Some(cell);
        self.cells[cell.index()].next = robot;
    }

    /// Finds a cell for `root`, and for every robot that it has to push.
    fn decide(&mut self, request: &Request, root: u32) {
        let to_draw_out = self.blocker_in_dead_end(request, root);
        let options =
            self.options(request, root, None, to_draw_out.map(|robot| self.movers[robot as usize].cell));
        self.stack.push(Attempt { robot: root, options, tried: 0 });
        while let Some(attempt) = self.stack.last_mut() {
            let robot = attempt.robot;
            let here = self.movers[robot as usize].cell;
            let Some(&option) = attempt.options.get(attempt.tried).filter(|&&option| option != NO_OPTION)
            else {
                self.stack.pop();
                self.claim(robot, here);
                continue;
            };
            attempt.tried += 1;
            let cell = Cell(option as u32);
            let Tenancy { now: tenant, next: claimant } = self.cells[cell.index()];
            let tenants_next =
                (tenant != NOBODY && tenant != robot).then(|| self.movers[tenant as usize].next);
            let closes_ring = tenant == root && robot != root;
            if claimant != NOBODY || tenants_next == Some(Some(here)) || (closes_ring && !request.rings) {
                continue;
            }
            self.claim(robot, cell);
            if tenants_next == Some(None) {
                let options = self.options(request, tenant, Some(root), None);
                self.stack.push(Attempt { robot: tenant, options, tried: 0 });
            } else {
                self.stack.clear();
            }
        }
        let vacated = self.movers[root as usize].cell;
        if let Some(robot) = to_draw_out.filter(|_| self.cells[vacated.index()].next == NOBODY) {
            self.claim(robot, vacated);
            self.movers[root as usize].draws = robot;
        }
    }

    /// The cells that a robot could take, best first. `pusher` is the robot whose priority it has
    /// inherited. With a cell to `retreat_from`, it wants any cell but that and its own.
    fn options(
        &mut self,
        request: &Request,
        robot: u32,
        pusher: Option<u32>,
        retreat_from: Option<Cell>,
    ) -> [u64; 5] {
        let agent = &request.agents[robot as usize];
        let mover = self.movers[robot as usize];
        let pushers_table = pusher.and_then(|pusher| table_of(request, pusher));
        let chance = self.rng.next_u32();
        let mut options = [NO_OPTION; 5];
        for (direction, cell) in
            request.grid.exits(mover.cell).filter(|&(_, cell)| Some(cell) != retreat_from)
        {
            let in_pushers_way =
                pushers_table.filter(|table| table.distance(cell) < table.distance(mover.cell));
            let fills_dead_end = in_pushers_way
                .and_then(|table| self.room_to_spare(request.grid, table, (mover.cell, direction)))
                .is_some_and(|spare| spare < 1);
            let tenant = self.movers.get(self.cells[cell.index()].now as usize);
            let head_on = tenant.is_some_and(|tenant| tenant.setback[direction.opposite() as usize] == 0);
            let hindrance =
                2 * u32::from(in_pushers_way.is_some()) + u32::from(head_on) + u32::from(tenant.is_some());
            let turns = if agent.turn > 0 { agent.heading.turns_to(direction) } else { 0 };
            let rank = u32::from(fills_dead_end) << 31
                | u32::from(mover.setback[direction as usize]) << 16
                | turns << 12
                | hindrance << 8
                | chance >> (8 * direction as u32) & 0xFF;
            options[direction as usize] = u64::from(rank) << 32 | u64::from(cell.0);
        }
        if retreat_from.is_none() {
            options[4] = u64::from(STAYING) << 48 | u64::from(mover.cell.0);
        }
        options.sort_unstable();
        options
    }

    /// The robot just across a bridge that has to come out before `robot` can go in.
    fn blocker_in_dead_end(&mut self, request: &Request, robot: u32) -> Option<u32> {
        let (way, beyond) = self.bridge_ahead(request.grid, robot)?;
        let blocker = self.cells[beyond.index()].now;
        let undecided = self.movers.get(blocker as usize)?.next.is_none();
        let mut spare = |robot: u32, way: Direction| {
            let from = self.movers[robot as usize].cell;
            self.room_to_spare(request.grid, table_of(request, robot)?, (from, way))
        };
        if !undecided || spare(robot, way)? >= 0 {
            return None;
        }
        // One that is on its way in, and has room, is quicker followed than drawn out.
        let mut onwards = Direction::ALL.into_iter().filter(|&onward| onward != way.opposite());
        (!onwards.any(|onward| spare(blocker, onward).is_some_and(|spare| spare >= 0))).then_some(blocker)
    }

    fn bridge_ahead(&self, grid: &Grid, robot: u32) -> Option<(Direction, Cell)> {
        let mover = &self.movers[robot as usize];
        grid.exits(mover.cell)
            .find(|&(way, _)| mover.setback[way as usize] == 0 && grid.is_bridge(mover.cell, way))
    }

    fn room_to_spare(&mut self, grid: &Grid, table: &DistanceTable, link: (Cell, Direction)) -> Option<i32> {
        let is_empty = |cell: Cell| self.cells[cell.index()].now == NOBODY;
        grid.is_bridge(link.0, link.1).then(|| room_to_spare(grid, &mut self.bfs, is_empty, table, link))?
    }

    /// Issues a robot's move, and those of the robots ahead that make way for it.
    fn issue(&self, grid: &Grid, mut robot: u32, actions: &mut [Action]) {
        while let Some(&Mover { cell, next: Some(next), .. }) = self.movers.get(robot as usize) {
            let action = &mut actions[robot as usize];
            let Some(direction) = grid.direction(cell, next).filter(|_| *action == Action::Wait) else {
                break;
            };
            *action = Action::Move(direction);
            robot = self.cells[next.index()].now;
        }
    }
}

fn table_of<'a>(request: &Request<'a>, robot: u32) -> Option<&'a DistanceTable> {
    request.agents[robot as usize].legs.first().map(|leg| &*leg.table)
}
