//! `external`: a planner in another program, which `docs/guides/writing-a-planner.md` tells how to write.

mod process;
mod protocol;

use self::process::Process;
use super::{Action, Capabilities, Effort, Planner, PlannerError, PlannerSetup, Program, Request};

pub(super) const CAPABILITIES: Capabilities = Capabilities { runs_program: true, ..Capabilities::PLAIN };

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
        let mut process = Process::start(&self.program, protocol::longest_answer(robots))?;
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
        protocol::read_answer(&process.ask(protocol::plan(request))?, actions)
    }

    fn capabilities(&self) -> Capabilities {
        CAPABILITIES
    }
}
