//! What a line means to a scenario and to its studies, and the takts that no fleet could keep.

use super::keys::{LineSettings, StationPlan};
use crate::floor::{Cell, DistanceTable, Floor, Gait};
use crate::scenario::{
    Build, Course, Flow, HOUR_S, InputError, Model, Pace, Scenario, Section, Settings, Terms, Turnover,
    refuse,
};
use crate::words::{count, duration, percent, rough_duration};

impl Section for LineSettings {
    fn name(&self) -> &'static str {
        "line"
    }

    fn check(&self, _: &Settings) -> Result<(), InputError> {
        self.check_keys()
    }

    fn releases_orders(&self) -> bool {
        true
    }

    fn flows(&self, settings: &Settings, floor: &Floor) -> Result<Vec<Flow>, InputError> {
        let flows = |plan: StationPlan| {
            let per_hour =
                HOUR_S / (plan.takt_s * settings.tasks.growth.unwrap_or(1.0)) * plan.calendar.share_at_work();
            let terms = Terms { due_s: Some(f64::from(plan.reorder_at) * plan.takt_s), ..plan.terms };
            let empties =
                plan.empties_to.map(|to| Flow { stops: [plan.cell, to], per_hour, terms: plan.terms });
            [Flow { stops: [plan.from, plan.cell], per_hour, terms }].into_iter().chain(empties)
        };
        Ok(self.stations(settings, floor)?.into_iter().flat_map(flows).collect())
    }

    fn review(&self, scenario: &Scenario) -> Result<Option<String>, InputError> {
        let plans = self.stations(&scenario.settings, &scenario.floor)?;
        check_ports(scenario, &plans)?;
        plans.iter().try_for_each(|plan| check_lead_time(scenario, plan)).map(|()| None)
    }

    /// Its hours, or else the time for which its first bins last.
    fn turnover(&self, Scenario { settings, floor, .. }: &Scenario, _: Pace) -> Option<Turnover> {
        let plans = self.stations(settings, floor).ok()?;
        let hours_s = plans.iter().filter_map(|plan| plan.calendar.period_s()).reduce(f64::max);
        let bins_s = plans.iter().map(|plan| f64::from(plan.buffer) * plan.takt_s).fold(0.0, f64::max);
        Some(match hours_s.filter(|&hours_s| hours_s >= bins_s) {
            Some(time_s) => Turnover {
                what: "a round of the line's shifts and breaks",
                time_s,
                course: Course::Clockwork,
            },
            None => {
                Turnover { what: "a turnover of the line's buffers", time_s: bins_s, course: Course::Cycle }
            }
        })
    }
}

/// No port may need more time for the bins than there is.
fn check_ports(
    scenario @ Scenario { floor, .. }: &Scenario,
    plans: &[StationPlan],
) -> Result<(), InputError> {
    let mut busy = vec![0.0; floor.ports.len()];
    for plan in plans {
        let empties = plan.empties_to.into_iter().flat_map(|to| [(plan.cell, 0), (to, 1)]);
        for (cell, end) in [(plan.from, 0), (plan.cell, 1)].into_iter().chain(empties) {
            let Some(port) = floor.port_at(cell) else { continue };
            busy[port.0] += scenario.stay_s(Some(cell), end) / plan.takt_s / floor.servers(port) as f64;
            let cause = format!(
                "no fleet could keep a takt of {}: with this station's bins, the port `{}` would be at work {} of the time",
                duration(plan.takt_s),
                floor.port_name(port),
                percent(busy[port.0])
            );
            refuse(
                busy[port.0] > 1.0,
                &plan.key,
                &cause,
                "make the takt longer, or the port quicker, or give it more cells",
            )?;
        }
    }
    Ok(())
}

/// The bins that are left at a call must last until a robot that is there at once can bring the next.
fn check_lead_time(
    scenario @ Scenario { settings, floor, .. }: &Scenario,
    plan: &StationPlan,
) -> Result<(), InputError> {
    let table = DistanceTable::new(&floor.grid, plan.cell);
    let origins = match floor.port_at(plan.from) {
        Some(port) => floor.cells_of(port).to_vec(),
        None => floor.lanes.iter().map(|lane| lane.mouth).collect::<Vec<Cell>>(),
    };
    let nearest = origins
        .iter()
        .filter(|&&cell| floor.grid.are_level(cell, plan.cell))
        .map(|&cell| table.distance(cell))
        .min();
    let length_m = f64::from(nearest.unwrap_or(0).saturating_sub(floor.cells_of(plan.port).len() as u32 - 1))
        * floor.cell_m;
    let driving_s = |build: Build| match settings.motion.model {
        Model::Grid => length_m / floor.cell_m,
        Model::Continuous => Gait {
            speed: build.laden_mps,
            acceleration: build.accel_mps2.unwrap_or(f64::INFINITY),
            quarter_turn_s: 0.0,
        }
        .straight_s(length_m),
    };
    let able = scenario.types_for([plan.from, plan.cell], plan.terms.types);
    let driving_s = settings
        .fleet
        .builds()
        .into_iter()
        .filter(|build| able.has(build.kind))
        .map(driving_s)
        .reduce(f64::min);
    let least_s =
        scenario.stay_s(Some(plan.from), 0) + driving_s.unwrap_or(0.0) + scenario.stay_s(Some(plan.cell), 1);
    let lasts_s = f64::from(plan.reorder_at) * plan.takt_s;
    let cause = format!(
        "no fleet could keep a takt of {} at `{}`: it calls with {} left, for {}, and a bin takes at least {} to bring",
        duration(plan.takt_s),
        floor.port_name(plan.port),
        count(plan.reorder_at as usize, "bin"),
        duration(lasts_s),
        rough_duration(least_s)
    );
    let fix = format!(
        "give it a buffer and a reorder_at that leave it {} at least",
        count((least_s / plan.takt_s).ceil() as usize, "bin")
    );
    refuse(least_s > lasts_s, &plan.key, &cause, &fix)
}
