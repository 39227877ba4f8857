//! A planner of your own, with every `waresim` command:
//!
//! ```sh
//! cargo run --example own_planner -- run demo --planner my-pibt
//! ```
//!
//! It is plain PIBT (Okumura, Machida, Défago and Tamura, 2022), so it can jam on a floor with dead ends.

use std::collections::HashMap;
use std::process::ExitCode;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use waresim::{Action, Cell, Effort, Leg, Planner, PlannerError, PlannerSetup, Planners, Request};

fn main() -> ExitCode {
    let mut planners = Planners::default();
    planners.register("my-pibt", "plain PIBT, as an example", |setup| Box::new(MyPibt::new(setup)));
    waresim::cli::main(&planners)
}

struct MyPibt {
    errands: Vec<Errand>,
    rng: ChaCha8Rng,
}

/// A robot's goal, and the step since which it has had it.
#[derive(Clone, Copy, Default)]
struct Errand {
    goal: Option<Cell>,
    since: u64,
}

impl MyPibt {
    fn new(setup: &PlannerSetup) -> Self {
        Self { errands: vec![Errand::default(); setup.robots], rng: ChaCha8Rng::seed_from_u64(setup.seed) }
    }

    /// The robot that has had its goal longest comes first, so that none waits for ever.
    fn by_priority(&mut self, request: &Request) -> Vec<usize> {
        for (errand, agent) in self.errands.iter_mut().zip(request.agents) {
            let goal = agent.legs.first().map(Leg::goal);
            if goal != errand.goal {
                *errand = Errand { goal, since: request.step };
            }
        }
        let mut robots: Vec<usize> = (0..self.errands.len()).collect();
        robots.sort_by_key(|&robot| (self.errands[robot].goal.is_none(), self.errands[robot].since));
        robots
    }
}

impl Planner for MyPibt {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        let order = self.by_priority(request);
        let mut joint = JointMove {
            request,
            actions,
            rng: &mut self.rng,
            undecided: request.agents.iter().map(|agent| agent.start).zip(0..).collect(),
            claims: HashMap::new(),
        };
        for busy in request.agents.iter().filter(|agent| agent.ready > 0) {
            joint.claims.insert(busy.start, busy.start);
            joint.undecided.remove(&busy.start);
        }
        for robot in order {
            let cell = request.agents[robot].start;
            joint.vacate_or_stay(cell, cell);
        }
        Ok(Effort::Replanned)
    }
}

struct JointMove<'a> {
    request: &'a Request<'a>,
    actions: &'a mut [Action],
    rng: &'a mut ChaCha8Rng,
    /// The robots that have yet to choose, by their cells.
    undecided: HashMap<Cell, usize>,
    /// For each cell that is taken for the next step, the cell from which its robot comes.
    claims: HashMap<Cell, Cell>,
}

impl JointMove<'_> {
    /// Lets the robot in `here` choose, if one has yet to, and returns false if it is stuck there.
    /// The pushing began in `origin`.
    fn vacate_or_stay(&mut self, here: Cell, origin: Cell) -> bool {
        let Some(robot) = self.undecided.remove(&here) else { return true };
        for (action, cell) in self.options(robot) {
            let swaps = self.claims.get(&here) == Some(&cell);
            let closes_ring = cell == origin && here != origin;
            if self.claims.contains_key(&cell) || swaps || (closes_ring && !self.request.rings) {
                continue;
            }
            self.claims.insert(cell, here);
            if self.vacate_or_stay(cell, origin) {
                self.actions[robot] = action;
                return true;
            }
        }
        self.claims.insert(here, here);
        false
    }

    /// What a robot can do and where it then stands, best first.
    fn options(&mut self, robot: usize) -> Vec<(Action, Cell)> {
        let agent = &self.request.agents[robot];
        let moves = self.request.grid.exits(agent.start).map(|(way, cell)| (Action::Move(way), cell));
        let mut options: Vec<_> = moves.chain([(Action::Wait, agent.start)]).collect();
        options.shuffle(self.rng);
        options.sort_by_key(|&(_, cell)| match agent.legs.first() {
            Some(leg) => leg.table().distance(cell),
            None => u32::from(cell != agent.start),
        });
        options
    }
}
