//! Edge costs, from where robots have lately been routed and where they have had to wait.
//!
//! Traffic is measured in robots: the fleet, spread over its recent routes.

use std::hint::select_unpredictable;

use super::tuning::*;
use crate::floor::{Cell, Direction, Grid};
use crate::planning::flow::traffic::{faded, toll};
use crate::planning::{Part, PlannerSetup};

/// The cost of a move on an empty floor.
pub(super) const PLAIN: u32 = 64;

pub(super) const HIGHEST: u32 = 24 * PLAIN;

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
    /// From 0 to 1: how far the searches for routes inflate their estimate, which is quicker and finds worse routes.
    pub(super) inflation: f32,
    /// Whether routes add to the edge costs.
    forms_lanes: bool,
    against_in_crowds: f32,
    congestion_weight: f32,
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
            inflation: 0.0,
            forms_lanes: setup.uses(Part::Lanes),
            against_in_crowds: if tuning.is_holonomic {
                HOLONOMIC_AGAINST_IN_CROWDS
            } else {
                AGAINST_IN_CROWDS
            },
            congestion_weight: tuning.congestion_weight,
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
            self.routes
                .iter_mut()
                .for_each(|counts| *counts = counts.map(|count| faded(count, shrink, NEGLIGIBLE)));
        }
    }

    /// For a floor that is overloaded, where a lane that changes its direction costs dearly. `memory` is as in [`Self::new`].
    pub(super) fn hold_lanes(&mut self, memory: usize) {
        (self.against_in_crowds, self.congestion_weight) = (AGAINST_IN_CROWDS, 1.0);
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
            *jam = Jam {
                share: faded(jam.share, self.jam_memory_steps / span, NEGLIGIBLE) + jam.new / span,
                new: 0.0,
            };
            let leaving = self.routes[cell.index()].map(|count| count * scale);
            let through: f32 = leaving.iter().sum();
            let crowd = through * (THROUGH + THROUGH_SQUARED * through);
            crowding += crowd * through;
            busiest = busiest.max(through);
            jamming += JAM * jam.share * jam.share;
            for (back, _) in grid.entrances(cell) {
                let extra = toll(grid, cell, back.opposite(), leaving, |against, across| {
                    let against = against * (AGAINST + self.against_in_crowds * through);
                    self.congestion_weight * (crowd + against + ACROSS * across) + JAM * jam.share
                });
                self.edge_costs.entering[cell.index()][back.opposite() as usize] =
                    edge_cost(1.0 + extra) as u16;
            }
        }
        self.peak = busiest / self.fleet;
        let (crowding, jamming) = (self.congestion_weight * crowding / self.fleet, jamming / self.fleet);
        let foreseen = FORESEEN + self.inflation * (FORESEEN_INFLATED - FORESEEN);
        (self.edge_costs.usual, self.edge_costs.wait) = (
            edge_cost(1.0 + foreseen * crowding),
            edge_cost(
                1.0 + self.congestion_weight * (WAIT - 1.0)
                    + WAIT_IN_CROWDS * crowding
                    + WAIT_IN_JAMS * jamming,
            ),
        );
    }
}

fn edge_cost(plain_moves: f32) -> u32 {
    ((plain_moves * PLAIN as f32) as u32).min(HIGHEST)
}
