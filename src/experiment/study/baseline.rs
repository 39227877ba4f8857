//! The site as it is, which a study that keeps the fleet compares its changes with.

use super::Unfinished;
use super::design::Trial;
use super::evidence::{Sample, Unsteady};
use super::folder::{BASE, StudyFolder};
use super::run_length::{self, Aim, LoneRobot};
use super::runner::{Runner, start, step};
use crate::formats::Observer;
use crate::formats::results::run_folder::RunFolder;
use crate::scenario::{Length, Scenario};
use crate::sim::Simulation;

/// Runs the first seeds until they are steady or can be made no longer, and returns the first of them. A fleet that cannot keep
/// up is run with work never running out, and `scenario` becomes that. Runs are measured for `wanted_s`, if that is no more than
/// a few times what they need.
pub(super) fn run(
    runner: &mut Runner,
    scenario: &mut Scenario,
    folder: &StudyFolder,
    wanted_s: Option<f64>,
) -> Result<(Simulation, Option<Unsteady>), Unfinished> {
    const MOST_TIMES: f64 = 4.0;
    let (options, robots) = (runner.options, scenario.settings.fleet.robots);
    let lone = LoneRobot::measure(&runner.design, scenario, options)?;
    let aim = Aim { robots, packages_per_s: scenario.mean_demand_per_s(), late_share: None };
    run_length::settle(&mut runner.design, aim, lone, options)?;
    let design = &mut runner.design;
    if let Some((length, wanted_s)) =
        design.length().zip(wanted_s).filter(|_| !design.file.is_overridden("duration_s"))
    {
        design.set_length(Length {
            measured_s: (wanted_s - length.warmup_s).clamp(length.measured_s, MOST_TIMES * length.measured_s),
            ..length
        });
    }
    let trials = Trial::of(robots).on(0..options.looks()[0]);
    loop {
        let base = run_first(runner, robots, folder)?;
        runner.make(&trials, &[], "the site as it is")?;
        let sample = Sample { runs: trials.iter().map(|&trial| runner.run(trial)).collect(), scenario };
        let (is_overloaded, unsteady) = (sample.is_overloaded(), sample.unsteady(&runner.design));
        let longer = unsteady.as_ref().and_then(|unsteady| unsteady.remedy);
        let design = &mut runner.design;
        if is_overloaded {
            design.is_flat_out = true;
            *scenario = design.scenario(Trial::of(robots))?;
            run_length::settle(design, Aim { packages_per_s: None, ..aim }, lone, options)?;
        } else if !longer.is_some_and(|length| design.lengthen(length)) {
            return Ok((base, unsteady));
        }
    }
}

/// It shows where the loss is, and what taking turns costs. It is kept whole, unless no scenario file could say it.
fn run_first(runner: &mut Runner, robots: usize, folder: &StudyFolder) -> Result<Simulation, Unfinished> {
    let (Runner { design, options, .. }, trial) = (&*runner, Trial::of(robots));
    (options.progress)(0, 1, "the site as it is");
    let mut simulation = start(design, trial, options)?;
    let kept =
        (!design.is_flat_out).then(|| RunFolder::create(&folder.path.join(BASE), simulation.scenario()));
    let mut kept = kept.transpose()?;
    while step(&mut simulation, options)? {
        kept.iter_mut().try_for_each(|run| run.observe(&simulation))?;
    }
    kept.iter_mut().try_for_each(|run| run.finish(&simulation))?;
    runner.add(trial, &simulation)?;
    Ok(simulation)
}
