//! A run that stops each time that its planner is about to be asked, so that the caller can answer in its place.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::Simulation;
use crate::planning::{Action, Capabilities, Effort, Planner, PlannerError, Planners, Request};
use crate::scenario::{InputError, Scenario};
use crate::sim::model::{Event, Events};
use crate::sim::routing::{self, DependencyGraph, PlannerInput, Planning};

/// The planner that gives the caller's answer.
#[derive(Clone, Default)]
struct Relay(Arc<Mutex<Vec<Action>>>);

impl Planner for Relay {
    fn plan(&mut self, _: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        actions.copy_from_slice(&self.0.lock().unwrap_or_else(PoisonError::into_inner));
        Ok(Effort::Replanned)
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { heeds_unladen_only_cells: true, ..Capabilities::PLAIN }
    }
}

pub(crate) struct PausedRun {
    simulation: Simulation,
    relay: Relay,
    /// Since when it has waited for an answer. `None` once the run is over.
    paused_at: Option<Instant>,
}

impl PausedRun {
    /// The caller stands in for the planner that the scenario names, and must keep laden robots out of unladen-only cells.
    pub(crate) fn new(
        scenario: &Scenario,
        start: fn(&Scenario, &Planners) -> Result<Simulation, InputError>,
    ) -> Result<Self, InputError> {
        let (relay, mut planners) = (Relay::default(), Planners::default());
        let stand_in = relay.clone();
        planners.register(&scenario.settings.planner.name, "", move |_| Box::new(stand_in.clone()));
        let simulation = Simulation { is_steered: true, ..start(scenario, &planners)? };
        let mut run = Self { simulation, relay, paused_at: None };
        run.advance(|_| {});
        Ok(run)
    }

    pub(crate) fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    pub(crate) fn is_over(&self) -> bool {
        self.paused_at.is_none()
    }

    /// What the planner is about to be asked, or would be if the run went on.
    pub(crate) fn request(&self) -> Request<'_> {
        let world = &self.simulation.world;
        Request {
            grid: self.simulation.grid(),
            agents: &world.resource::<PlannerInput>().agents,
            step: self.simulation.clock().plan_step,
            rings: world.resource::<DependencyGraph>().rings,
            deadline: None,
            rescued: &[],
            telemetry: &[],
            reports: &[],
        }
    }

    /// Takes an action for each robot, and runs to the next pause. `hear` is told all that happens on the way.
    pub(crate) fn answer(&mut self, actions: &[Action], hear: impl FnMut(&Event)) {
        let Some(paused_at) = self.paused_at else { return };
        actions.clone_into(&mut self.relay.0.lock().unwrap_or_else(PoisonError::into_inner));
        self.simulation.world.resource_mut::<Planning>().step_began += paused_at.elapsed();
        self.advance(hear);
    }

    fn advance(&mut self, mut hear: impl FnMut(&Event)) {
        let (run, started) = (&mut self.simulation, Instant::now());
        let mut is_briefed = self.paused_at.take().is_some();
        loop {
            if std::mem::take(&mut is_briefed) {
                run.schedules.planning.run(&mut run.world);
            } else {
                if run.clock().is_between_ticks() {
                    if run.status().is_some() {
                        // The last observation shows where the last actions have led.
                        routing::brief_afresh(&mut run.world);
                        break;
                    }
                    run.world.resource_mut::<Events>().begin_tick();
                }
                if run.clock().is_plan_due() {
                    run.schedules.briefing.run(&mut run.world);
                    self.paused_at = Some(Instant::now());
                    break;
                }
            }
            run.schedules.tick.run(&mut run.world);
            if run.clock().is_between_ticks() {
                run.end_tick();
                run.events().iter().for_each(&mut hear);
            }
        }
        run.step_time += started.elapsed();
    }
}
