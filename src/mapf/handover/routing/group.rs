//! One group's paths round those already booked, a meeting at a time.
//!
//! For each meeting the carrier's segment is found first, and then its helpers' paths. The helpers of later
//! meetings are not yet booked, so none of them can stand in a corridor and wait for a carrier that it blocks.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::reservations::FOREVER;
use super::sipp::SegmentQuery;
use super::{Group, Meeting, Router};
use crate::floor::{Cell, Grid};
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Path, SearchStats, Step};

/// One of the many ways to route a group to the same meetings.
pub(super) struct Variant {
    /// No two in a row are on one cell.
    meetings: Vec<Meeting>,
    /// How long each helper, and then the carrier, waits at its start, to let robots routed later get away.
    delays: Vec<Step>,
    /// Meets only once all booked traffic has passed the cell, so that nothing can trap the carrier there.
    is_patient: bool,
}

impl Variant {
    /// Everyone sets off at once and meets as soon as they can.
    pub(super) fn plain(group: &Group, meetings: &[Meeting]) -> Self {
        let merge = |run: &[Meeting]| Meeting {
            cell: run[0].cell,
            helpers: run.iter().flat_map(|meeting| &meeting.helpers).copied().collect(),
        };
        let meetings = meetings.chunk_by(|a, b| a.cell == b.cell).map(merge).collect();
        Self { meetings, delays: vec![0; group.helpers.len() + 1], is_patient: false }
    }

    pub(super) fn random(grid: &Grid, group: &Group, meetings: &[Meeting], rng: &mut ChaCha8Rng) -> Self {
        let mut variant = Self { is_patient: rng.random(), ..Self::plain(group, meetings) };
        let longest = rng.random_range(0..=grid.width() + grid.height());
        variant.delays.fill_with(|| if rng.random() { rng.random_range(0..=longest) } else { 0 });
        for meeting in &mut variant.meetings {
            meeting.helpers.shuffle(rng);
        }
        variant
    }
}

impl Router<'_> {
    /// Books and returns the helpers' paths and then the carrier's. A failure may leave some of them booked.
    pub(super) fn route_group(
        &mut self,
        group: &Group,
        variant: &Variant,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Vec<Path>>, Spent> {
        let starts = group.helpers.iter().map(|helper| helper.start).chain([group.carrier_start]);
        let mut paths: Vec<Path> = starts.map(|start| vec![start]).collect();
        let delivery = Meeting { cell: group.goal, helpers: Vec::new() };
        for meeting in variant.meetings.iter().chain([&delivery]) {
            if !self.meet(group, variant, meeting, &mut paths, budget, stats)? {
                return Ok(None);
            }
        }
        Ok(Some(paths))
    }

    /// Extends the paths to the end of a meeting, if its robots can all be on its cell in one safe interval.
    fn meet(
        &mut self,
        group: &Group,
        variant: &Variant,
        meeting: &Meeting,
        paths: &mut [Path],
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<bool, Spent> {
        let (party, carrier) = (self.sipp.reservations.next_party(meeting.cell), group.helpers.len());
        let to_meeting = self.tables.to(meeting.cell, budget)?;
        let handover = if meeting.helpers.is_empty() { 0 } else { self.handover_steps };
        let mut until = if variant.is_patient && !meeting.helpers.is_empty() { FOREVER } else { 0 };
        loop {
            let (mut arrivals, mut safe_until) = (Vec::new(), FOREVER);
            for &robot in [carrier].iter().chain(&meeting.helpers) {
                let pickup = group.helpers.get(robot).map_or(meeting.cell, |helper| helper.pickup);
                let stops = [&*self.tables.to(pickup, budget)?, &*to_meeting];
                let step = last_step(&paths[robot]);
                let query = SegmentQuery {
                    party,
                    from: paths[robot][step as usize],
                    step,
                    delay: if step == 0 { variant.delays[robot] } else { 0 },
                    stops: &stops[usize::from(robot == carrier)..],
                    until,
                };
                let Some(segment) = self.sipp.find(&query, budget, stats)? else { return Ok(false) };
                self.sipp.reservations.book(party, &segment.path, step);
                let arrival = step + last_step(&segment.path);
                (until, safe_until) = (until.max(arrival), safe_until.min(segment.safe_until));
                arrivals.push(Arrival { robot, step: arrival, path: segment.path });
            }
            // Equation 11: the carrier waits for the last helper, and then for the handover.
            let end = arrivals.iter().map(|arrival| arrival.step).max().unwrap_or(0) + handover;
            if end <= safe_until {
                let carrier_comes = arrivals[0].step;
                for Arrival { robot, step, path } in arrivals {
                    let leaves = if robot == carrier { end } else { step.max(carrier_comes) };
                    let wait = vec![meeting.cell; (leaves - step) as usize + 1];
                    self.sipp.reservations.book(party, &wait, step);
                    paths[robot].extend(path[1..].iter().chain(&wait[1..]));
                }
                return Ok(true);
            }
            // Each turn rules out one more of the cell's safe intervals, and the last has no end.
            self.sipp.reservations.cancel_from(party.number);
            until = end;
        }
    }
}

/// A robot's coming to a meeting.
struct Arrival {
    robot: usize,
    step: Step,
    path: Path,
}

fn last_step(path: &[Cell]) -> Step {
    path.len() as Step - 1
}
