//! What a step would take on an empty floor.

use bevy_ecs::prelude::*;
use rustc_hash::FxHashMap;

use crate::floor::{Cell, Direction, Grid, MobilityClass, QuickestRoutes};
use crate::sim::model::{Body, Departure, JobStep};

/// Most trips are between a few ports. Where they are not, no more than these are kept.
const MOST_TRIPS: usize = 3000;

/// Its ends, whom its distances are for, the bits of the robot's gait, and its type.
type Trip = ((Cell, Direction), Cell, (bool, MobilityClass), [u64; 3], u16);

#[derive(Resource, Debug)]
pub(super) struct FreeFlow {
    routes: QuickestRoutes,
    driving_s: FxHashMap<Trip, f64>,
}

impl FreeFlow {
    pub(super) fn new(grid: &Grid) -> Self {
        Self { routes: QuickestRoutes::new(grid), driving_s: FxHashMap::default() }
    }

    /// The time to drive the quickest route, and to do the work.
    pub(super) fn time_s(&mut self, grid: &Grid, body: &Body, from: Departure, step: &JobStep) -> f64 {
        if self.driving_s.len() == MOST_TRIPS {
            self.driving_s.clear();
        }
        let (start, gait) = ((from.cell, from.heading), body.gait(step.is_laden));
        let bits = [gait.speed, gait.acceleration, gait.quarter_turn_s].map(f64::to_bits);
        let known = self.driving_s.entry((start, step.table.goal(), step.table.users(), bits, body.kind));
        let driving_s = *known.or_insert_with(|| {
            self.routes.trip_s(grid, &step.table, start, (body.kind, &body.drive(step.is_laden)))
        });
        (driving_s - from.head_start_s).max(0.0) + step.dwell_s
    }
}
