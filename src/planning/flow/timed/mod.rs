//! `flow` in continuous motion: prioritised planning with each robot's real times.
//!
//! A plan is a list of straight runs from rest to rest, and all plans share one reservation table. At each plan step:
//!
//! 1. [`tracking`] brings the plans into line with where the robots really are.
//! 2. [`metering`] decides who may go on to a port or through a gate, and who parks until its turn.
//! 3. [`renewal`] plans each robot whose goals have changed or whose plan is running out, round the others.
//! 4. [`improvement`] lets delayed robots go before those in their way, where that saves time in all.
//!    [`payoff`] tells where that is worth trying.
//! 5. [`release`] hands out the moves that are due, in the table's order of visits.
//!
//! [`traffic`] prices driving and standing by what they cost others, and lanes form from those prices.
//!
//! No bound on cost is guaranteed, and the plans alone may not free every robot. The simulator's rescue does.

mod cost_to_go;
mod improvement;
mod metering;
mod parking;
mod payoff;
mod plan;
mod profile;
mod queries;
mod query;
mod release;
mod renewal;
mod reservations;
mod robot;
mod search;
#[cfg(test)]
mod tests;
mod tracking;
mod traffic;
mod tuning;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::cost_to_go::CostTables;
use self::improvement::Improver;
use self::metering::Meter;
use self::profile::{Profile, STEP, Time};
use self::query::Scene;
use self::reservations::Reservations;
use self::robot::Robot;
use self::search::Search;
use self::traffic::Traffic;
use crate::floor::capacity::Gates;
use crate::floor::{Cell, DistanceTable};
use crate::planning::{
    Action, Admission, Capabilities, Dynamics, Effort, Planner, PlannerError, PlannerSetup, Request,
};

pub(super) const CAPABILITIES: Capabilities = Capabilities {
    engine: Some("timed"),
    heeds_unladen_only_cells: true,
    keeps_queues: true,
    prices_approaches: true,
    ..super::CAPABILITIES
};

pub(super) struct Timed {
    now: Time,
    robots: Vec<Robot>,
    table: Reservations,
    traffic: Traffic,
    gates: Gates,
    costs_to_go: CostTables,
    search: Search,
    meter: Meter,
    improver: Improver,
    halts: u64,
}

impl Timed {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        let mut types: Vec<Dynamics> = Vec::new();
        let mut robots = Vec::new();
        for dynamics in setup.dynamics {
            let known = types.iter().position(|other| other == dynamics);
            robots.push(Robot::new(known.unwrap_or(types.len()), dynamics.class));
            types.extend(known.is_none().then_some(dynamics));
        }
        let both_profiles = |dynamics| [false, true].map(|laden| Profile::new(dynamics, laden, setup.grid));
        let profiles: Vec<Profile> = types.iter().flat_map(both_profiles).collect();
        Self {
            now: 0,
            robots,
            traffic: Traffic::new(setup.grid, &profiles, setup.without, types[0].step_s),
            gates: Gates::passages(setup.grid),
            costs_to_go: CostTables::default(),
            search: Search::new(setup.grid, setup.ports),
            meter: Meter::new(setup),
            improver: Improver::new(setup, &profiles),
            table: Reservations::new(setup.grid, profiles, setup.robots),
            halts: 0,
        }
    }

    fn scene(&self) -> Scene<'_> {
        Scene { table: &self.table, traffic: &self.traffic, gates: &self.gates, now: self.now }
    }

    /// That of a robot's next move.
    fn profile(&self, robot: usize) -> &Profile {
        let robot = &self.robots[robot];
        &self.table.profiles[robot.profile(robot.is_laden)]
    }
}

impl Planner for Timed {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        self.now = request.step as Time * STEP;
        self.track(request);
        self.traffic.update(request.grid, &self.gates, self.now);
        self.admit(request.telemetry);
        self.renew_plans();
        self.improve_plans(request.deadline);
        self.release(request.telemetry, actions);
        Ok(Effort::Replanned)
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let counters = [
            ("charts", self.costs_to_go.built),
            ("reroutes", self.search.searches),
            ("work", self.search.work),
            ("changes", self.improver.changes),
            ("evictions", self.improver.evictions),
            ("halts", self.halts),
        ];
        counters.map(|(name, count)| (name.to_owned(), count)).into()
    }

    fn capabilities(&self) -> Capabilities {
        CAPABILITIES
    }

    fn admissions(&self) -> &[Admission] {
        &self.meter.admissions
    }

    fn approach_costs(
        &mut self,
        stops: [&Arc<DistanceTable>; 2],
        robots: &[(usize, Cell)],
    ) -> Option<Vec<f32>> {
        self.price_approaches(stops, robots)
    }
}
