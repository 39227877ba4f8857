//! Compares `flow` with other planners on generated sites with real robots, all under the same task assignment.
//!
//! `cargo run --release --example sites -- FIRST COUNT` runs so many sites with seeds 1 to 3.
//! `cargo run --release --example sites -- SITE` prints one as a scenario.
//! `cargo run --release --example sites -- mixed SITE FOLDER` writes a site on which features meet.

mod mixed;
mod site;

use std::error::Error;

use rayon::prelude::*;
use waresim::{InputError, Planners, Scenario, Simulation, Status};

use self::site::{Site, site};

const SEEDS: [u64; 3] = [1, 2, 3];
const RIVALS: [&str; 3] = ["pibt", "pbs", "lacam"];

/// A site is congested if `pibt`'s tasks take over this many times as long as on an empty floor.
const CONGESTED: f64 = 2.0;

/// Means over the seeds, but for the faults, which are collisions and runs that ended early.
#[derive(Clone, Copy, Default)]
struct Outcome {
    ppm: f64,
    efficiency: f64,
    faults: u64,
}

struct Comparison {
    flow: Outcome,
    doubled: Outcome,
    rivals: Vec<Outcome>,
}

fn run(site: &Site, planner: &str, robots: usize) -> Result<Outcome, InputError> {
    let mut outcome = Outcome::default();
    for seed in SEEDS {
        let toml = format!(
            "seed = {seed}\nplanner.name = '{planner}'\ntasks.assignment = 'nearest'\n{}robots = {robots}",
            site.toml
        );
        let summary = Simulation::new(&Scenario::from_toml(&toml)?, &Planners::default())?.run();
        outcome.ppm += summary.ppm / SEEDS.len() as f64;
        outcome.efficiency += summary.efficiency / SEEDS.len() as f64;
        outcome.faults +=
            summary.collisions + summary.wall_collisions + u64::from(summary.status != Status::Complete);
    }
    Ok(outcome)
}

fn compare(number: u64) -> Result<Comparison, InputError> {
    let site = site(number);
    let (flow, doubled) = (run(&site, "flow", site.robots)?, run(&site, "flow", 2 * site.robots)?);
    let rivals = RIVALS.iter().map(|rival| run(&site, rival, site.robots)).collect::<Result<Vec<_>, _>>()?;
    let rates: Vec<String> =
        [flow, doubled].iter().chain(&rivals).map(|outcome| format!("{:.2}", outcome.ppm)).collect();
    println!("{number},{},{},{:.2}", site.robots, rates.join(","), rivals[0].efficiency);
    Ok(Comparison { flow, doubled, rivals })
}

/// The geometric mean, the extremes, and how many lose at most 5%.
fn describe(what: &str, ratios: impl Iterator<Item = f64>) {
    let mut ratios: Vec<f64> = ratios.collect();
    ratios.sort_by(f64::total_cmp);
    let (Some(worst), Some(best)) = (ratios.first(), ratios.last()) else { return };
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let close = ratios.iter().filter(|&&ratio| ratio >= 0.95).count();
    println!("{what}: {mean:.2}, from {worst:.2} to {best:.2}; at least 0.95 on {close} of {}", ratios.len());
}

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    if let [kind, number, folder] = &words[..]
        && kind == "mixed"
    {
        println!("{}", mixed::write(number.parse()?, folder.as_ref())?.display());
        return Ok(());
    }
    let numbers = words.iter().map(|word| word.parse()).collect::<Result<Vec<u64>, _>>()?;
    let (first, count) = match numbers[..] {
        [first, count] => (first, count),
        [number] => {
            let Site { toml, robots } = site(number);
            println!("{toml}robots = {robots}");
            return Ok(());
        }
        _ => {
            return Err(
                "give the first site and a count, one site to print, or `mixed`, a site and a folder".into(),
            );
        }
    };
    println!("site,robots,flow,flow_doubled,{},pibt_efficiency", RIVALS.join(","));
    let sites = (first..first + count).par_bridge().map(compare).collect::<Result<Vec<_>, _>>()?;
    let congested = sites.iter().filter(|site| site.rivals[0].efficiency * CONGESTED < 1.0);
    let best_rival = |site: &Comparison| site.rivals.iter().map(|rival| rival.ppm).fold(0.0, f64::max);
    describe("flow over pibt, where congested", congested.map(|site| site.flow.ppm / site.rivals[0].ppm));
    describe("flow over the best other", sites.iter().map(|site| site.flow.ppm / best_rival(site)));
    describe("twice the fleet over the fleet", sites.iter().map(|site| site.doubled.ppm / site.flow.ppm));
    println!(
        "faults under flow: {}",
        sites.iter().map(|site| site.flow.faults + site.doubled.faults).sum::<u64>()
    );
    Ok(())
}
