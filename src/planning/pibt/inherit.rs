//! One joint move, by priority inheritance with backtracking.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::dead_end::room_to_spare;
use super::priority::Priorities;
use crate::floor::{Bfs, Cell, Direction, Grid};
use crate::planning::progress::{Progress, STAYING, is_held};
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
    /// As in [`Progress`].
    setback: [u16; 4],
    /// The way it faces, if turning takes time.
    heading: Option<Direction>,
    /// A robot that this one draws out of a dead end.
    draws: u32,
}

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

    pub(super) fn step(&mut self, request: &Request, priorities: &Priorities, actions: &mut [Action]) {
        self.place(request, &priorities.progress);
        for &robot in &priorities.order {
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

    fn place(&mut self, request: &Request, progress: &[Progress]) {
        for ((robot, agent), &Progress { setback, .. }) in (0..).zip(request.agents).zip(progress) {
            let heading = (agent.turn > 0).then_some(agent.heading);
            self.movers.push(Mover { cell: agent.start, next: None, setback, heading, draws: NOBODY });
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
        let options = self.options(request, root, to_draw_out.map(|robot| self.movers[robot as usize].cell));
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
                let options = self.options(request, tenant, None);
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

    /// The cells that a robot could take, best first. The robots on the stack are pushing it. With a cell
    /// to `retreat_from`, it wants any cell but that and its own.
    fn options(&mut self, request: &Request, robot: u32, retreat_from: Option<Cell>) -> [u64; 5] {
        let (grid, mover) = (request.grid, self.movers[robot as usize]);
        let root = self.stack.first().map(|root| root.robot);
        let pushers_setback =
            self.stack.last().map_or([STAYING; 4], |pusher| self.movers[pusher.robot as usize].setback);
        let chance = self.rng.next_u32();
        let mut options = [NO_OPTION; 5];
        for (direction, cell) in grid.exits(mover.cell).filter(|&(_, cell)| Some(cell) != retreat_from) {
            let in_pushers_way = pushers_setback[direction as usize] == 0;
            let fills_dead_end = root
                .and_then(|root| self.room_to_spare(request, root, (mover.cell, direction)))
                .is_some_and(|spare| spare < 1);
            let tenant = self.movers.get(self.cells[cell.index()].now as usize);
            let head_on = tenant.is_some_and(|tenant| tenant.setback[direction.opposite() as usize] == 0);
            let hindrance = 2 * u32::from(in_pushers_way) + u32::from(head_on) + u32::from(tenant.is_some());
            let turns = mover.heading.map_or(0, |heading| heading.turns_to(direction));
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
        // A sorting network: a comparison sort would mispredict most of its branches here.
        for (a, b) in [(0, 1), (3, 4), (2, 4), (2, 3), (0, 3), (0, 2), (1, 4), (1, 3), (1, 2)] {
            (options[a], options[b]) = (options[a].min(options[b]), options[a].max(options[b]));
        }
        options
    }

    /// The robot just across a bridge that has to come out before `robot` can go in.
    fn blocker_in_dead_end(&mut self, request: &Request, robot: u32) -> Option<u32> {
        let (way, beyond) = self.bridge_ahead(request.grid, robot)?;
        let blocker = self.cells[beyond.index()].now;
        let undecided = self.movers.get(blocker as usize)?.next.is_none();
        let mut spare = |robot: u32, way: Direction| {
            let from = self.movers[robot as usize].cell;
            self.room_to_spare(request, robot, (from, way))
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

    fn room_to_spare(&mut self, request: &Request, robot: u32, link: (Cell, Direction)) -> Option<i32> {
        if !request.grid.is_bridge(link.0, link.1) {
            return None;
        }
        let table = &request.agents[robot as usize].legs.first()?.table;
        room_to_spare(request.grid, &mut self.bfs, |cell| self.cells[cell.index()].now == NOBODY, table, link)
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
