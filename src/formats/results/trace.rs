//! `--trace`: a row for every robot at every tick.

use std::io::Write;
use std::path::Path;

use crate::floor::Point;
use crate::formats::files::output::{Observer, Output, OutputError};
use crate::formats::files::table::as_cell;
use crate::scenario::Scenario;
use crate::sim::Simulation;

pub(crate) struct Trace {
    output: Output,
    /// By robot, where it last was on a level. It keeps that place during a ride.
    places: Vec<Point>,
}

impl Trace {
    pub(crate) fn create(path: &Path, scenario: &Scenario) -> Result<Self, OutputError> {
        let mut output = Output::create(path)?;
        let on_map = if scenario.floor.frame.is_some() { ",map_x_m,map_y_m" } else { "" };
        output.write(|file| writeln!(file, "time_s,robot,x_m,y_m,laden{on_map},heading_deg,level"))?;
        Ok(Self { output, places: vec![Point::default(); scenario.settings.fleet.robots] })
    }
}

impl Observer for Trace {
    fn observe(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        // Enough digits to work out a speed from two rows, without the noise of binary fractions.
        let tidy = |value: f64| (value * 1e9).round() / 1e9;
        let (time_s, cell_m) = (tidy(simulation.time_s()).to_string(), simulation.scenario().floor.cell_m);
        self.output.write(|file| {
            simulation.robots().enumerate().try_for_each(|(robot, state)| {
                let (level, position) =
                    simulation.on_its_level(state.position).unwrap_or(("", self.places[robot]));
                self.places[robot] = position;
                let place = position * cell_m;
                let [x_m, y_m] = [place.x, place.y].map(tidy);
                write!(file, "{time_s},{robot},{x_m},{y_m},{}", u8::from(state.laden))?;
                let on_map = simulation.scenario().floor.frame.map(|frame| frame.to_map(position));
                on_map.into_iter().flatten().try_for_each(|at_m| write!(file, ",{}", tidy(at_m)))?;
                writeln!(file, ",{},{}", tidy(state.heading_deg) % 360.0, as_cell(level))
            })
        })
    }

    fn finish(&mut self, _: &Simulation) -> Result<(), OutputError> {
        self.output.flush()
    }
}
