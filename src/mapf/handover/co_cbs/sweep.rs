//! The low level: both robots of a pair swept through time at once, so that every meeting is tried.
//!
//! Each step has four layers of cells: the helper fetching and bringing, the carrier approaching and
//! delivering. A cell in both the bringing and the approaching layer is a meeting, and joins the last.

use std::iter::once;
use std::ops::Range;

use super::pair::{Limits, Plan};
use super::penalties::Penalties;
use crate::floor::{Cell, Grid};
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Path, Step};

/// The most visits in one sweep, of 24 bytes each.
const MAX_VISITS: usize = 1 << 24;

const NONE: u32 = u32::MAX;

pub(super) enum Answer {
    Found(Plan),
    /// No plan is within the flowtime.
    NeedsLonger,
    /// No plan obeys the constraints, whatever its flowtime.
    Trapped,
}

/// Of two ways to a cell at one step the lesser is kept.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// The step of the handover, or 0 before it.
    met_at: Step,
    conflicts: u32,
    moves: u32,
}

#[derive(Clone, Copy)]
struct Visit {
    cell: Cell,
    score: Score,
    /// The same robot's visit a step earlier.
    parent: u32,
    /// For a carrier that is delivering, the helper's last visit.
    handover: u32,
}

/// The visits of one robot at one step and one stage of its task.
type Layer = Range<usize>;

pub(super) struct Sweep {
    visits: Vec<Visit>,
    /// Each cell's latest visit. It is never cleared, so it counts only if that visit names the cell.
    latest: Vec<u32>,
    /// The cells with a penalty at the step in hand, so that most moves need not look for one.
    has_penalty: Vec<bool>,
    /// Whether a move was dropped that a greater flowtime would allow.
    ran_late: bool,
    pub(super) visits_made: u64,
}

impl Sweep {
    pub(super) fn new(grid: &Grid) -> Self {
        let (latest, has_penalty) = (vec![NONE; grid.cell_count()], vec![false; grid.cell_count()]);
        Self { visits: Vec::new(), latest, has_penalty, ran_late: false, visits_made: 0 }
    }

    /// The plan within the limits that has the fewest conflicts, and then the fewest moves. The robots do
    /// not see each other. No plan may have less flowtime than the limits allow.
    pub(super) fn plan(
        &mut self,
        grid: &Grid,
        limits: &Limits,
        [helper_penalties, carrier_penalties]: &[Penalties; 2],
        budget: &mut Budget,
    ) -> Result<Answer, Spent> {
        let Limits { pair, flowtime, only_at, too_late } = limits;
        let start = |cell| Visit { cell, score: Score::default(), parent: NONE, handover: NONE };
        self.visits.clear();
        self.ran_late = false;
        let [mut fetching, mut bringing, mut approaching, mut delivering] = [0..0, 0..0, 0..0, 0..0];
        let mut best: Option<Visit> = None;
        for step in 0.. {
            let visits_before = self.visits.len();
            let can_fetch =
                |cell, _| step + pair.to_pickup.distance(cell) < too_late[pair.helper.pickup.index()];
            let can_meet = |cell: Cell, _| step < too_late[cell.index()];
            let can_deliver = |cell, met_at| met_at + step + pair.to_goal.distance(cell) <= *flowtime;

            fetching = self.advance(grid, fetching, step, helper_penalties, can_fetch);
            if step == 0 {
                self.offer(&mut fetching, start(pair.helper.start));
            }
            let picked_up = self.find(&fetching, pair.helper.pickup);
            bringing = self.advance(grid, bringing, step, helper_penalties, can_meet);
            if let Some(index) = picked_up {
                self.offer(&mut bringing, self.visits[index]);
            }
            approaching = self.advance(grid, approaching, step, carrier_penalties, can_meet);
            if step == 0 {
                self.offer(&mut approaching, start(pair.carrier_start));
            }
            let meetings: Vec<Visit> =
                bringing.clone().filter_map(|helper| self.meeting(helper, &approaching, step)).collect();
            delivering = self.advance(grid, delivering, step, carrier_penalties, can_deliver);
            for meeting in meetings.into_iter().filter(|visit| only_at.is_none_or(|cell| cell == visit.cell))
            {
                if can_deliver(meeting.cell, step) {
                    self.offer(&mut delivering, meeting);
                } else {
                    self.ran_late = true;
                }
            }
            let arrival = self.find(&delivering, pair.to_goal.goal()).map(|index| self.visits[index]);
            best = best
                .into_iter()
                .chain(arrival)
                .min_by_key(|visit| (visit.score.conflicts, visit.score.moves));

            self.visits_made += (self.visits.len() - visits_before) as u64;
            budget.charge(self.visits.len() - visits_before)?;
            if self.visits.len() > MAX_VISITS {
                return Err(Spent);
            }
            if delivering.is_empty() && (approaching.is_empty() || fetching.is_empty() && bringing.is_empty())
            {
                break;
            }
        }
        Ok(match best {
            Some(end) => Answer::Found(Plan {
                paths: [self.visits[end.handover as usize], end].map(|end| self.path(end)),
            }),
            None if self.ran_late => Answer::NeedsLonger,
            None => Answer::Trapped,
        })
    }

    /// The layer at `step` that follows from one at the step before.
    fn advance(
        &mut self,
        grid: &Grid,
        before: Layer,
        step: Step,
        penalties: &Penalties,
        is_in_time: impl Fn(Cell, Step) -> bool,
    ) -> Layer {
        let mut layer = self.visits.len()..self.visits.len();
        penalties.at(step).iter().for_each(|penalty| self.has_penalty[penalty.arrival.to.index()] = true);
        for parent in before {
            let Visit { cell: from, mut score, handover, .. } = self.visits[parent];
            let Score { conflicts, moves, .. } = score;
            for cell in once(from).chain(grid.successors(from)) {
                let penalty = if self.has_penalty[cell.index()] {
                    penalties.conflicts(step, from, cell)
                } else {
                    Some(0)
                };
                let Some(penalty) = penalty else { continue };
                if is_in_time(cell, score.met_at) {
                    (score.conflicts, score.moves) = (conflicts + penalty, moves + u32::from(cell != from));
                    self.offer(&mut layer, Visit { cell, score, parent: parent as u32, handover });
                } else {
                    self.ran_late = true;
                }
            }
        }
        penalties.at(step).iter().for_each(|penalty| self.has_penalty[penalty.arrival.to.index()] = false);
        layer
    }

    /// The carrier's first delivering visit, if it can be where the helper's visit is.
    fn meeting(&self, helper: usize, approaching: &Layer, step: Step) -> Option<Visit> {
        let Visit { cell, score: brought, .. } = self.visits[helper];
        let carrier = self.visits[self.find(approaching, cell)?];
        let (conflicts, moves) =
            (brought.conflicts + carrier.score.conflicts, brought.moves + carrier.score.moves);
        Some(Visit { score: Score { met_at: step, conflicts, moves }, handover: helper as u32, ..carrier })
    }

    /// A cell's visit in the newest layer.
    fn find(&self, layer: &Layer, cell: Cell) -> Option<usize> {
        Some(self.latest[cell.index()] as usize)
            .filter(|index| layer.contains(index) && self.visits[*index].cell == cell)
    }

    /// Adds a visit to the newest layer, unless that has as good a way to its cell.
    #[inline]
    fn offer(&mut self, layer: &mut Layer, visit: Visit) {
        match self.find(layer, visit.cell) {
            Some(index) if visit.score < self.visits[index].score => self.visits[index] = visit,
            Some(_) => {}
            None => {
                self.latest[visit.cell.index()] = self.visits.len() as u32;
                self.visits.push(visit);
                layer.end += 1;
            }
        }
    }

    fn path(&self, end: Visit) -> Path {
        let visits = std::iter::successors(Some(&end), |visit| self.visits.get(visit.parent as usize));
        let mut path: Path = visits.map(|visit| visit.cell).collect();
        path.reverse();
        path
    }
}
