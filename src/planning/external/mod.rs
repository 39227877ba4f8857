//! `external`: a planner in another program, which `docs/writing-a-planner.md` tells how to write.

mod process;
mod protocol;

use std::path::PathBuf;
use std::time::Duration;

use rustc_hash::FxHashMap;

use self::process::Process;
use super::{Action, Effort, Planner, PlannerError, PlannerSetup, Request};
use crate::floor::Cell;

pub(crate) const EXTERNAL: &str = "external";

/// The program that a scenario names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// The program and its arguments. No shell reads them.
    pub(crate) command: Vec<String>,
    /// Where it starts: the folder of the scenario.
    pub(crate) folder: PathBuf,
    /// How long it may be silent.
    pub(crate) patience: Duration,
}

pub(super) struct External {
    program: Program,
    start_message: String,
    /// Started at the first step, so that a scenario can be checked without running its program.
    process: Option<Process>,
}

impl External {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        Self { program: setup.program.clone(), start_message: protocol::start(setup), process: None }
    }

    fn start(&self, robots: usize) -> Result<Process, PlannerError> {
        let mut process = Process::start(&self.program, protocol::longest_answer(robots), protocol::END)?;
        protocol::check_handshake(&process.ask(self.start_message.clone())?)?;
        Ok(process)
    }
}

impl Planner for External {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        let process = match &mut self.process {
            Some(process) => process,
            None => self.process.insert(self.start(actions.len())?),
        };
        let effort = protocol::read_answer(&process.ask(protocol::plan(request))?, actions)?;
        if !request.rings
            && let Some(Ring { robot, length }) = find_ring(request, actions)
        {
            return Err(PlannerError::new(format!(
                "robot {robot} at {} moves in a closed ring of {length}, which is illegal while \"rings\" is false",
                request.grid.label(request.agents[robot].start)
            )));
        }
        Ok(effort)
    }
}

/// Robots that each move into the cell of the next.
struct Ring {
    robot: usize,
    length: usize,
}

/// Moves into walls and swaps are no rings. The simulator refuses those itself, from any planner.
fn find_ring(request: &Request, actions: &[Action]) -> Option<Ring> {
    let target = |robot: usize| match actions[robot] {
        Action::Move(direction) => request.grid.step(request.agents[robot].start, direction),
        _ => None,
    };
    let mut unvisited: FxHashMap<Cell, usize> =
        request.agents.iter().map(|agent| agent.start).zip(0..).collect();
    for robot in 0..actions.len() {
        let mut chain = Vec::new();
        let mut next = Some(request.agents[robot].start);
        while let Some(member) = next.and_then(|cell| unvisited.remove(&cell)) {
            chain.push(member);
            next = target(member);
        }
        if let Some(first) = chain.iter().position(|&member| Some(request.agents[member].start) == next)
            && chain.len() - first > 2
        {
            return Some(Ring { robot: chain[first], length: chain.len() - first });
        }
    }
    None
}
