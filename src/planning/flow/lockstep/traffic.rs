//! Edge costs, from where robots have lately been routed and where they have had to wait.
//!
//! Driving against the traffic costs most. So routes that go the same way gather, and lanes form on any
//! floor without anyone drawing them. Traffic is measured in robots: the fleet, spread over its recent routes.

use std::hint::select_unpredictable;

use super::tuning::Tuning;
use crate::floor::{Cell, Direction, Grid};
use crate::planning::Part;
use crate::planning::PlannerSetup;

/// The cost of a move on an empty floor.
pub(super) const PLAIN: u32 = 64;

pub(super) const HIGHEST: u32 = 24 * PLAIN;

/// In plain moves: for the traffic through a cell, for its square, and for the part that leaves sideways.
const THROUGH: f32 = 0.3;
const THROUGH_SQUARED: f32 = 1.5;
const ACROSS: f32 = 1.0;

/// For oncoming traffic, and more for each robot of traffic in the cell.
const AGAINST: f32 = 1.5;
const AGAINST_IN_CROWDS: f32 = 18.0;
const NIMBLY_AGAINST_IN_CROWDS: f32 = 6.0;

/// For a cell in which somebody is always waiting.
const JAM: f32 = 4.0;

/// The moves' time after which a holdup counts for about a third.
const JAM_MEMORY_MOVES: f32 = 30.0;

/// A wait holds up those behind too, so it costs more than a move, and more again for each plain move that
/// crowding adds to the fleet's mean edge cost.
const WAIT: f32 = 1.5;
const WAIT_IN_CROWDS: f32 = 2.0;

/// Jams add to it too, by this many times what they cost the robots in them. Otherwise a jam would make
/// waiting seem cheap, and last for ever.
const WAIT_IN_JAMS: f32 = 2.0;

/// The share of crowding's mean edge cost that a route's search expects ahead. More is faster and blinder.
const FORESEEN: f32 = 0.6;
const FORESEEN_IN_HASTE: f32 = 1.25;

/// On a packed floor there is a step for turning before every move, so a turn costs little.
const PACKED_TURNING: f32 = 0.4;

/// Counts below this are dropped, before they become so small that arithmetic on them is slow.
const NEGLIGIBLE: f32 = 1e-6;

pub(super) struct EdgeCosts {
    /// For each cell and direction, the cost of the move that enters it heading that way; 0 if there is none.
    pub(super) entering: Vec<[u16; 4]>,
    /// What a move on a good route may be expected to cost.
    pub(super) usual: u32,
    /// The cost of waiting for as long as a move takes.
    pub(super) wait: u32,
    /// The share of a turn's time that counts.
    pub(super) turning: f32,
}

impl EdgeCosts {
    /// Shows `visit` each heading, the cell that a move into `cell` comes from, and its cost. Where there is no
    /// such move, it shows the cell itself and 0. Written out, it has no branch to guess.
    #[inline(always)]
    pub(super) fn each_entrance(&self, grid: &Grid, cell: Cell, mut visit: impl FnMut(Direction, Cell, u32)) {
        let [east, south, west, north] = self.entering[cell.index()].map(u32::from);
        let before = |back: Direction, edge_cost: u32| {
            select_unpredictable(edge_cost > 0, grid.shifted(cell, back), cell)
        };
        visit(Direction::East, before(Direction::West, east), east);
        visit(Direction::South, before(Direction::North, south), south);
        visit(Direction::West, before(Direction::East, west), west);
        visit(Direction::North, before(Direction::South, north), north);
    }
}

#[derive(Clone, Copy, Default)]
struct Jam {
    /// The share of recent time in which a robot was held up here.
    share: f32,
    /// Steps of holdup since the edge costs were set.
    new: f32,
}

pub(super) struct Traffic {
    pub(super) edge_costs: EdgeCosts,
    /// For each cell and direction, the recent routes that leave it that way. Older ones count for less.
    routes: Vec<[f32; 4]>,
    total: f32,
    /// What the next route counts for. Raising this fades all the others.
    fresh: f32,
    fading: f32,
    /// The robots that are under way.
    pub(super) fleet: f32,
    /// The share of all routes' length that is in the busiest cell.
    pub(super) peak: f32,
    /// From 0 to 1: how much of their care the searches for routes give up for speed.
    pub(super) haste: f32,
    /// Whether routes add to the edge costs.
    forms_lanes: bool,
    against_in_crowds: f32,
    wariness: f32,
    jams: Vec<Jam>,
    jam_memory_steps: f32,
}

impl Traffic {
    /// `memory` is the number of routes after which one counts for about a third.
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning, memory: usize) -> Self {
        let cells = setup.grid.cell_count();
        let mut traffic = Self {
            edge_costs: EdgeCosts {
                entering: vec![[0; 4]; cells],
                usual: PLAIN,
                wait: PLAIN,
                turning: if tuning.is_packed { PACKED_TURNING } else { 1.0 },
            },
            routes: vec![[0.0; 4]; cells],
            total: 1.0,
            fresh: 1.0,
            fading: 1.0 + (memory as f32).recip(),
            fleet: setup.robots as f32,
            peak: 0.0,
            haste: 0.0,
            forms_lanes: setup.uses(Part::Lanes),
            against_in_crowds: if tuning.is_nimble { NIMBLY_AGAINST_IN_CROWDS } else { AGAINST_IN_CROWDS },
            wariness: tuning.wariness,
            jams: vec![Jam::default(); cells],
            jam_memory_steps: JAM_MEMORY_MOVES * setup.pace as f32,
        };
        traffic.set_edge_costs(setup.grid, 0);
        traffic
    }

    pub(super) fn count(&mut self, grid: &Grid, route: &[Cell]) {
        for pair in route.windows(2) {
            if let Some(way) = grid.direction(pair[0], pair[1]) {
                self.routes[pair[0].index()][way as usize] += self.fresh;
            }
        }
        self.total += self.fresh * route.len() as f32;
        self.fresh *= self.fading;
        if self.fresh > 1e3 {
            let shrink = std::mem::replace(&mut self.fresh, 1.0).recip();
            self.total *= shrink;
            self.routes.iter_mut().for_each(|counts| *counts = counts.map(|count| faded(count, shrink)));
        }
    }

    /// For a floor that is overloaded, where a lane that changes its direction costs dearly. `memory` is as in [`Self::new`].
    pub(super) fn hold_lanes(&mut self, memory: usize) {
        (self.against_in_crowds, self.wariness) = (AGAINST_IN_CROWDS, 1.0);
        self.fading = 1.0 + (memory as f32).recip();
    }

    /// By direction, the robots' worth of traffic that leaves a cell.
    pub(super) fn leaving(&self, cell: Cell) -> [f32; 4] {
        self.routes[cell.index()].map(|count| count * self.fleet / self.total)
    }

    /// Takes note that a cell was blocked in this plan step. A robot that waits there has a `severity` of 1.
    pub(super) fn note_holdup(&mut self, cell: Cell, severity: f32) {
        self.jams[cell.index()].new += severity;
    }

    /// `steps` have been planned since the last call.
    pub(super) fn set_edge_costs(&mut self, grid: &Grid, steps: u32) {
        let scale = if self.forms_lanes { self.fleet / self.total } else { 0.0 };
        let span = self.jam_memory_steps + steps as f32;
        let (mut crowding, mut jamming, mut busiest) = (0.0, 0.0, 0.0_f32);
        for cell in grid.free_cells() {
            let jam = &mut self.jams[cell.index()];
            *jam = Jam { share: faded(jam.share, self.jam_memory_steps / span) + jam.new / span, new: 0.0 };
            let leaving = self.routes[cell.index()].map(|count| count * scale);
            let through: f32 = leaving.iter().sum();
            let crowd = through * (THROUGH + THROUGH_SQUARED * through);
            crowding += crowd * through;
            busiest = busiest.max(through);
            jamming += JAM * jam.share * jam.share;
            for (back, _) in grid.entrances(cell) {
                let across = leaving[back.turned(1) as usize] + leaving[back.turned(3) as usize];
                let against = leaving[back as usize] * (AGAINST + self.against_in_crowds * through);
                // There is no way round a bridge, and an edge cost would only keep robots from backing off it.
                let extra = if grid.is_bridge(cell, back) {
                    0.0
                } else {
                    self.wariness * (crowd + against + ACROSS * across) + JAM * jam.share
                };
                self.edge_costs.entering[cell.index()][back.opposite() as usize] =
                    edge_cost(1.0 + extra) as u16;
            }
        }
        self.peak = busiest / self.fleet;
        let (crowding, jamming) = (self.wariness * crowding / self.fleet, jamming / self.fleet);
        let foreseen = FORESEEN + self.haste * (FORESEEN_IN_HASTE - FORESEEN);
        (self.edge_costs.usual, self.edge_costs.wait) = (
            edge_cost(1.0 + foreseen * crowding),
            edge_cost(
                1.0 + self.wariness * (WAIT - 1.0) + WAIT_IN_CROWDS * crowding + WAIT_IN_JAMS * jamming,
            ),
        );
    }
}

fn edge_cost(plain_moves: f32) -> u32 {
    ((plain_moves * PLAIN as f32) as u32).min(HIGHEST)
}

fn faded(count: f32, share: f32) -> f32 {
    if count > NEGLIGIBLE { count * share } else { 0.0 }
}
