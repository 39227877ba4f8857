//! Layouts worth a run, each annealed under a theory of its own.

use std::sync::Mutex;
use std::sync::atomic::Ordering;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::aisles::patterns;
use super::anneal::{Annealer, variables};
use super::freedom::Layout;
use super::model::{Model, Theory};
use super::survey::Survey;
use crate::experiment::study::{Options, Unfinished};
use crate::experiment::workers::{lock, share_out};
use crate::scenario::Draw;

/// The steps that annealing needs for each piece, destination, aisle and shelf. It gains little from more than twice as many.
const STEPS: [u64; 4] = [250, 60, 30, 110];

/// So many are made, as far as the work allows each its steps.
const PROPOSALS: [u64; 2] = [4, 12];

/// A search starts at this share of the usual cost of a step for the worse: from the user's layout, and from a good one.
const HEATS: [f64; 2] = [0.25, 0.06];
const LAST_HEAT: f64 = 0.02;

/// In every third proposal, pieces move by at most this many cells. That finds what a user would: the same spread, better placed.
const SHORT_LEASH: u32 = 4;

pub(super) type Proposal = (Layout, Theory);

/// Far apart, over the range of each figure that suits some planner. `share` runs from the least crowding to the most. Only ports
/// that are often taken are in the way and need room for a queue, which `occupancy` tells of the busiest.
fn any_theory(model: &Model, occupancy: f64, share: f64, rng: &mut ChaCha8Rng) -> Theory {
    // A benchmark is never built, but real racks must be, and in rows.
    let is_benchmark = model.freedom.shelves.as_ref().is_some_and(|shelves| shelves.draw.is_some());
    let between = |least: f64, most: f64, share: f64| least * (most / least).powf(share);
    // Robots that are slow to turn lose most by meeting head-on.
    let (crowding, head_on) = if model.has_slow_turns() { (0.04, 1.5) } else { (0.08, 0.4) };
    Theory {
        crowding: if is_benchmark {
            between(0.25, 0.45, share)
        } else {
            between(crowding, 6.0 * crowding, share)
        },
        is_demand_even: false,
        head_on: between(
            head_on,
            if model.freedom.aisles.is_empty() { 4.0 * head_on } else { 20.0 },
            rng.random(),
        ),
        corridor: between(2.0, 6.0, rng.random()),
        stopping: between(1.0, 3.0, rng.random()),
        huddling: between(0.15, 1.5, rng.random()) * occupancy.clamp(0.3, 1.0).powi(4),
        elbow_room: between(3.0, 7.0, rng.random()),
        passing: between(1.5, 8.0, rng.random()) * occupancy.clamp(0.3, 1.0).powi(2),
        nearness: rng.random_range(1.0..6.0),
        reach: rng.random_range(0.97..1.03),
        price: between(0.0003, 0.003, rng.random()) * if is_benchmark { 0.3 } else { 1.0 },
        raggedness: between(0.001, 0.005, rng.random()) * if is_benchmark { 0.5 } else { 20.0 },
    }
}

fn theory_near(theory: Theory, rng: &mut ChaCha8Rng) -> Theory {
    let mut near = |figure: f64| figure * 2_f64.powf(rng.random_range(-1.0..1.0));
    Theory {
        crowding: near(theory.crowding),
        head_on: near(theory.head_on),
        corridor: near(theory.corridor),
        huddling: near(theory.huddling),
        elbow_room: near(theory.elbow_room),
        stopping: near(theory.stopping),
        passing: near(theory.passing),
        nearness: near(theory.nearness),
        price: near(theory.price),
        raggedness: near(theory.raggedness),
        reach: theory.reach + rng.random_range(-0.015..0.015),
        ..theory
    }
}

/// With at most so much `work`, from the user's layout or else from the `leader`. Returns the work done too.
pub(super) fn propose(
    (survey, model, occupancy): (&Survey, &Model, f64),
    leader: Option<&Proposal>,
    work: u64,
    options: &Options,
) -> Result<(Vec<Proposal>, u64), Unfinished> {
    let annealer = |theory, stream: u64| {
        let mut annealer = Annealer::new(model, theory, survey.scenario.settings.seed);
        annealer.rng.set_stream(2 * stream + u64::from(leader.is_some()));
        annealer
    };
    let drawn = model.freedom.as_drawn();
    let mut first = annealer(any_theory(model, occupancy, 0.5, &mut ChaCha8Rng::seed_from_u64(0)), 0);
    first.cost(&drawn);
    let steps: u64 = variables(model).into_iter().zip(STEPS).map(|(count, steps)| count as u64 * steps).sum();
    let wanted = (steps * first.workings.work).max(1);
    let count = (work / wanted).clamp(PROPOSALS[0], PROPOSALS[1] / (1 + u64::from(leader.is_some())));
    let patterns = if leader.is_none() { patterns(survey.grid, &model.freedom.aisles) } else { Vec::new() };
    let patterned = Vec::from_iter(patterns.iter().map(|ways| first.draw(drawn.clone(), ways)));
    let jobs = Vec::from_iter((0..count).map(|number| {
        let theory = match leader {
            Some(&(_, theory)) => theory_near(theory, &mut first.rng),
            None => any_theory(model, occupancy, (number as f64 + 0.5) / count as f64, &mut first.rng),
        };
        let pattern = patterned.get(number as usize / 2).filter(|_| number % 2 == 1);
        (number, theory, leader.map(|(layout, _)| layout).or(pattern))
    }));
    let made = Mutex::new(Vec::new());
    share_out(jobs.into_iter(), options.jobs.get(), |(number, theory, start)| {
        let mut own = annealer(theory, number + 1);
        let (mut layout, mut work, mut heat) = (
            start.unwrap_or(&drawn).clone(),
            (2 * wanted).min(work / count),
            HEATS[usize::from(start.is_some())],
        );
        own.leash = if number % 3 == 1 { SHORT_LEASH } else { u32::MAX };
        // Left to the papers' rule from the start, shelves scatter to gain endpoints. They first find their rows.
        if model.freedom.shelves.as_ref().is_some_and(|shelves| shelves.draw == Some(Draw::Endpoint)) {
            if leader.is_none() {
                own.theory.is_demand_even = true;
                layout = own.improve(layout, work - work / 3, heat, options.stop);
                (own.theory, work) = (theory, work / 3);
            }
            heat = LAST_HEAT;
        }
        let layout = own.improve(layout, work, heat, options.stop);
        lock(&made).push((number, (layout, theory), own.workings.work));
        if options.stop.load(Ordering::Relaxed) { Err(Unfinished::Interrupted) } else { Ok(()) }
    })?;
    let mut made = std::mem::take(&mut *lock(&made));
    made.sort_by_key(|&(number, ..)| number);
    let done = first.workings.work + made.iter().map(|&(.., work)| work).sum::<u64>();
    // The model is least sure of lanes, so the usual patterns run as they are too.
    let usual = patterned.into_iter().take(4).map(|layout| (layout, first.theory));
    Ok((made.into_iter().map(|(_, proposal, _)| proposal).chain(usual).collect(), done))
}
