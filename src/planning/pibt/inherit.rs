//! One joint move, by priority inheritance with backtracking.

use std::hint::select_unpredictable;

use rand::Rng;

use super::dead_end::Retreat;
use super::priority::Priorities;
use super::state::{Attempt, CellState, Inheritance, Mover, NOBODY, VACANT};
use crate::floor::capacity::Admissions;
use crate::floor::{Cell, Direction, Grid, warm};
use crate::mapf::Step;
use crate::planning::progress::{Progress, STAYING};
use crate::planning::{Action, Request};

const STUCK_MOVES: Step = 6;

const NO_OPTION: u64 = u64::MAX;

impl Inheritance {
    pub(super) fn step(&mut self, request: &Request, priorities: &Priorities, actions: &mut [Action]) {
        let grid = request.grid;
        self.clear();
        self.place(request, &priorities.progress);
        self.follow_detours(request, &priorities.progress);
        self.heed_zones(request);
        self.kept_for = self.admissions.as_ref().and_then(|_| priorities.passed_over(request));
        grid.warm(self.movers.len());
        warm(&self.cells, self.movers.len());
        warm(&self.movers, self.movers.len());
        for &robot in &priorities.order {
            match self.movers[robot as usize] {
                Mover { next: Some(_), .. } => {}
                Mover { cell, setback, .. } if setback == [STAYING + 1; 4] => {
                    // Ranking would draw as well, and then let a robot with no goal stand.
                    self.rng.next_u32();
                    self.claim(robot, cell);
                }
                _ => self.decide(request, robot),
            }
        }
        let all_are_ready = self.movers.iter().all(|mover| mover.is_ready);
        for (robot, mover) in (0..).zip(&self.movers).filter(|(_, mover)| mover.is_ready) {
            if all_are_ready {
                actions[robot as usize] = mover.action(grid);
            } else if mover.next != Some(mover.cell) || mover.draws != NOBODY {
                self.issue(grid, robot, actions);
                self.issue(grid, mover.draws, actions);
            }
        }
    }

    fn clear(&mut self) {
        // On a busy floor one sweep is quicker, and leaves the cells in cache for the step.
        if self.cells.len() < 32 * self.movers.len() {
            self.cells.fill(VACANT);
            self.movers.clear();
        }
        for mover in self.movers.drain(..) {
            self.cells[mover.cell.index()] = VACANT;
            self.cells[mover.next.unwrap_or(mover.cell).index()] = VACANT;
        }
    }

    fn place(&mut self, request: &Request, progress: &[Progress]) {
        for ((robot, agent), progress) in (0..).zip(request.agents).zip(progress) {
            let Progress { setback, stuck, stride, is_held, .. } = *progress;
            let is_stuck = stuck > STUCK_MOVES * stride;
            let heading = (agent.turn > 0).then_some(agent.heading);
            self.movers.push(Mover {
                cell: agent.start,
                next: None,
                setback,
                is_stuck,
                is_ready: agent.ready == 0,
                heading,
                draws: NOBODY,
            });
            self.cells[agent.start.index()] = CellState(robot);
            // A stuck robot that is only slow round a corner keeps its say, or others would undo its retreat.
            let keeps_its_say = is_stuck && agent.ready <= 3 * stride;
            if is_held && !keeps_its_say {
                self.claim(robot, agent.start);
            }
        }
    }

    /// A robot makes for the way out of a section if it has nothing to do, or must give way.
    fn heed_zones(&mut self, &Request { grid, agents, .. }: &Request) {
        self.admissions = Admissions::new(grid, agents.iter().map(|agent| (agent.start, agent.table())));
        let Some(admissions) = &self.admissions else { return };
        for (robot, (mover, agent)) in self.movers.iter_mut().zip(agents).enumerate() {
            let is_idle = agent.legs.is_empty() && !agent.has_work;
            if grid.rules_at(agent.start).way_out > 0 && (is_idle || admissions.gives_way(robot)) {
                mover.setback = [STAYING + 1; 4];
                let ways_out = grid.exits(agent.start).filter(|&(_, next)| grid.leads_out(agent.start, next));
                ways_out.for_each(|(way, _)| mover.setback[way as usize] = 0);
            }
        }
    }

    /// Whether the zones allow a move. If so, the place that it needs is taken for this step.
    #[inline]
    fn is_admitted(&mut self, request: &Request, robot: u32, cell: Cell) -> bool {
        self.admissions.as_mut().is_none_or(|admissions| {
            let agent = &request.agents[robot as usize];
            let is_anothers = |(zone, owner)| {
                owner != robot as usize
                    && request.grid.rules_at(cell).capped == Some(zone)
                    && request.grid.rules_at(agent.start).section.is_none()
            };
            !self.kept_for.is_some_and(is_anothers)
                && admissions.admit(
                    request.grid,
                    (robot as usize, agent.class, agent.table()),
                    agent.start,
                    cell,
                )
        })
    }

    #[inline]
    fn claim(&mut self, robot: u32, cell: Cell) {
        self.movers[robot as usize].next = Some(cell);
        self.cells[cell.index()].0 |= !NOBODY;
    }

    /// Finds a cell for `root`, and for every robot that it has to push.
    fn decide(&mut self, request: &Request, root: u32) {
        if let Some(cell) = self.obvious_move(request, root)
            && self.is_admitted(request, root, cell)
        {
            return self.claim(root, cell);
        }
        let retreat = self.retreat(request, root);
        let options = self.options(request, root, retreat.map_or(0, |retreat| retreat.shunned));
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
            let occupant = self.cells[cell.index()].occupant();
            let occupants_next =
                (occupant != NOBODY && occupant != robot).then(|| self.movers[occupant as usize].next);
            let closes_ring = occupant == root && robot != root;
            if self.cells[cell.index()].is_claimed()
                || occupants_next == Some(Some(here))
                || (closes_ring && !request.rings)
                || !self.is_admitted(request, robot, cell)
            {
                continue;
            }
            self.claim(robot, cell);
            if occupants_next == Some(None) {
                let options = self.options(request, occupant, 0);
                self.stack.push(Attempt { robot: occupant, options, tried: 0 });
            } else {
                self.stack.clear();
            }
        }
        let vacated = self.movers[root as usize].cell;
        if let Some(Retreat { blocker: robot, .. }) = retreat
            && !self.cells[vacated.index()].is_claimed()
            && self.movers[robot as usize].next.is_none()
            && request.agents[robot as usize].may_enter(request.grid, vacated)
            && self.is_admitted(request, robot, vacated)
        {
            self.claim(robot, vacated);
            self.movers[root as usize].draws = robot;
        }
    }

    /// Most robots have one move that makes progress, into an empty cell. Ranking would pick that too.
    fn obvious_move(&self, request: &Request, robot: u32) -> Option<Cell> {
        let Mover { cell, setback, .. } = self.movers[robot as usize];
        let progress: u8 = (0..4).map(|way| u8::from(setback[way] == 0) << way).sum();
        let way = Direction::each_in(progress).next().filter(|_| progress.is_power_of_two())?;
        request.grid.step(cell, way).filter(|next| self.cells[next.index()].0 == VACANT.0)
    }

    /// The cells that a robot could take, best first. The robots on the stack are pushing it. If it
    /// shuns any directions it is in retreat, and will not stand still either.
    fn options(&mut self, request: &Request, robot: u32, shunned: u8) -> [u64; 5] {
        let (grid, mover) = (request.grid, self.movers[robot as usize]);
        let root = self.stack.first().map(|root| root.robot).filter(|_| grid.has_bridge(mover.cell));
        let pushers_setback =
            self.stack.last().map_or([STAYING; 4], |pusher| self.movers[pusher.robot as usize].setback);
        let chance = self.rng.next_u32();
        let mut options = [NO_OPTION; 5];
        // Walls and neighbours come at random, so every direction is ranked, and none by a branch.
        let exits = grid.exit_bits(mover.cell) & !shunned;
        for direction in Direction::ALL {
            let is_exit = exits & direction.bit() != 0;
            let cell = select_unpredictable(is_exit, grid.shifted(mover.cell, direction), mover.cell);
            let is_open = is_exit & request.agents[robot as usize].may_enter(grid, cell);
            let in_pushers_way = pushers_setback[direction as usize] == 0;
            let fills_dead_end = root
                .filter(|_| is_open)
                .and_then(|root| self.room_to_spare(request, root, (mover.cell, direction)))
                .is_some_and(|spare| spare < 1);
            let occupant = self.cells[cell.index()].occupant();
            let is_occupied = occupant != NOBODY;
            let other = &self.movers[select_unpredictable(is_occupied, occupant, robot) as usize];
            let head_on = is_occupied & (other.setback[direction.opposite() as usize] == 0);
            let hindrance = 2 * u32::from(in_pushers_way) + u32::from(head_on) + u32::from(is_occupied);
            let turns = mover.heading.map_or(0, |heading| heading.turns_to(direction));
            let rank = u32::from(fills_dead_end) << 31
                | u32::from(mover.setback[direction as usize]) << 16
                | turns << 12
                | hindrance << 8
                | chance >> (8 * direction as u32) & 0xFF;
            options[direction as usize] =
                select_unpredictable(is_open, u64::from(rank) << 32 | u64::from(cell.0), NO_OPTION);
        }
        if shunned == 0 {
            options[4] = u64::from(STAYING) << 48 | u64::from(mover.cell.0);
        }
        // A sorting network: a comparison sort would mispredict most of its branches here.
        for (a, b) in [(0, 1), (3, 4), (2, 4), (2, 3), (0, 3), (0, 2), (1, 4), (1, 3), (1, 2)] {
            (options[a], options[b]) = (options[a].min(options[b]), options[a].max(options[b]));
        }
        options
    }

    /// Issues a robot's move, and those of the robots ahead that make way for it.
    fn issue(&self, grid: &Grid, mut robot: u32, actions: &mut [Action]) {
        while let Some(mover @ &Mover { next: Some(next), .. }) = self.movers.get(robot as usize)
            && std::mem::replace(&mut actions[robot as usize], mover.action(grid)) != mover.action(grid)
        {
            robot = self.cells[next.index()].occupant();
        }
    }
}
