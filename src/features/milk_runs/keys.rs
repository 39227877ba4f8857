//! The `[[milk_runs]]` sections.

use serde::{Deserialize, Serialize};

use crate::floor::{Cell, Floor, PortId};
use crate::scenario::{
    Course, InputError, LONGEST_S, LONGEST_WAIT_S, Pace, Scenario, Section, Settings, Turnover, Types,
    all_within, port_named, refuse, stop_named,
};

const MOST_STOPS: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct MilkRun {
    pub(super) name: Option<String>,
    pub(super) r#type: Option<String>,
    pub(super) stops: Vec<String>,
    pub(super) every_s: Option<f64>,
    pub(super) first_s: f64,
    pub(super) stop_s: f64,
    /// Once there is a floor: its stops, and its type's place in the fleet.
    #[serde(skip)]
    pub(super) ports: Vec<PortId>,
    #[serde(skip)]
    pub(super) kind: u32,
}

impl MilkRun {
    /// By a cell of its port.
    pub(super) fn has_stop(&self, floor: &Floor, cell: Cell) -> bool {
        floor.port_at(cell).is_some_and(|port| self.ports.contains(&port))
    }

    fn arrange(
        &mut self,
        key: &str,
        Settings { fleet, .. }: &Settings,
        floor: &Floor,
    ) -> Result<(), InputError> {
        let at_stops = format!("{key}.stops");
        let port = |name: &String| stop_named(floor, name).and_then(|_| port_named(floor, name));
        self.ports = self
            .stops
            .iter()
            .map(port)
            .collect::<Result<_, _>>()
            .map_err(|error| error.about_key(&at_stops))?;
        // A round is often written with its first stop again at its end.
        if self.ports.len() > 1 && self.ports.first() == self.ports.last() {
            self.ports.pop();
        }
        self.ports.dedup();
        refuse(
            self.ports.len() < 2,
            &at_stops,
            "a milk run needs two stops at least",
            "list the names of ports, in the order of the round",
        )?;
        let cause = "the fleet has several types, and this milk run names none";
        refuse(
            self.r#type.is_none() && fleet.types.len() > 1,
            key,
            cause,
            "give it the `type` that drives it",
        )?;
        let named = fleet
            .types_allowed(self.r#type.as_slice())
            .map_err(|error| error.about_key(&format!("{key}.type")))?;
        self.kind = named.0.trailing_zeros();
        Ok(())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct MilkRunList(pub(super) Vec<MilkRun>);

pub(super) fn key_of(run: usize) -> String {
    format!("milk_runs[{run}]")
}

impl MilkRunList {
    fn types(runs: impl Iterator<Item = u32>) -> Types {
        Types(runs.fold(0, |types, kind| types | Types::only(kind).0))
    }

    /// Each with its run. A type's robots are dealt to its runs in turn.
    pub(super) fn drivers(&self, settings: &Settings) -> Vec<(u32, usize)> {
        let mut dealt = vec![0; self.0.len()];
        let robots = settings.fleet.roster().zip(0..).filter_map(|(build, robot)| {
            let run = (0..self.0.len())
                .filter(|&run| self.0[run].kind == build.kind)
                .min_by_key(|&run| dealt[run])?;
            dealt[run] += 1;
            Some((robot, run))
        });
        robots.collect()
    }
}

impl Section for MilkRunList {
    fn name(&self) -> &'static str {
        "milk_runs"
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn check(&self, _: &Settings) -> Result<(), InputError> {
        self.0.iter().enumerate().try_for_each(|(number, run)| {
            let numbers = [
                ("every_s", run.every_s, 1.0..=LONGEST_S),
                ("first_s", Some(run.first_s), 0.0..=LONGEST_S),
                ("stop_s", Some(run.stop_s), 0.0..=LONGEST_WAIT_S),
            ];
            all_within(&key_of(number), numbers)?;
            refuse(
                run.stops.len() > MOST_STOPS,
                &key_of(number),
                &format!("this round has more than {MOST_STOPS} stops"),
                "split it",
            )
        })
    }

    fn arrange(&mut self, settings: &mut Settings, floor: &mut Floor) -> Result<(), InputError> {
        self.0
            .iter_mut()
            .enumerate()
            .try_for_each(|(number, run)| run.arrange(&key_of(number), settings, floor))
    }

    fn types_for(&self, Scenario { floor, .. }: &Scenario, stops: [Cell; 2], types: Types) -> Types {
        let serving = self.0.iter().filter(|run| stops.iter().all(|&stop| run.has_stop(floor, stop)));
        let serving = types & Self::types(serving.map(|run| run.kind));
        if serving == Types(0) {
            types.without(Self::types(self.0.iter().map(|run| run.kind)))
        } else {
            serving
        }
    }

    fn least_robots(&self, kind: u32) -> usize {
        self.0.iter().filter(|run| run.kind == kind).count()
    }

    fn chooses_types(&self) -> bool {
        true
    }

    fn review(&self, Scenario { settings, floor, .. }: &Scenario) -> Result<Option<String>, InputError> {
        for (number, run) in self.0.iter().enumerate() {
            let closed = run
                .ports
                .iter()
                .find(|port| Types(floor.grid.closed_to(floor.ports[port.0].cell).0).has(run.kind));
            let cause = closed.map(|&port| {
                format!("zones or lifts keep this run's type from its stop `{}`", floor.port_name(port))
            });
            refuse(
                closed.is_some(),
                &format!("{}.stops", key_of(number)),
                &cause.unwrap_or_default(),
                "leave it a way there",
            )?;
        }
        let drivers = self.drivers(settings);
        let undriven = (0..self.0.len()).find(|&run| drivers.iter().all(|driver| driver.1 != run));
        Ok(undriven.map(|run| format!("no robot drives {}: each run needs one of its type", key_of(run))))
    }

    fn turnover(&self, _: &Scenario, _: Pace) -> Option<Turnover> {
        let time_s = self.0.iter().filter_map(|run| run.every_s).reduce(f64::max)?;
        Some(Turnover { what: "a period of the timetable", time_s, course: Course::Cycle })
    }
}
