//! On a network, vehicles collide when their outlines overlap: their bodies as they are laden, and their trailers.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;
use smallvec::SmallVec;

use super::touching::{TOLERANCE_M, Touching};
use crate::floor::network::{Convex, Network, Placement};
use crate::floor::{Cell, Point};
use crate::sim::model::{Attitudes, Body, Event, Events, Fixed, Job, PassableWalls, Position, Site, columns};

#[derive(Resource, Debug)]
pub(super) struct Outlines {
    /// By robot, how far from its turning point any part of it can be.
    reaches: Vec<f64>,
    /// From left to right. It hardly changes from one tick to the next.
    order: Vec<usize>,
    touching: Touching,
    on_wall: BTreeSet<usize>,
}

impl Outlines {
    pub(super) fn new(network: &Network, bodies: &[Body]) -> Self {
        let shapes = bodies.iter().map(|body| network.roadmap(body.kind).shape);
        Self {
            reaches: shapes.map(|shape| shape.reach() + shape.trail_length()).collect(),
            order: (0..bodies.len()).collect(),
            touching: Touching::default(),
            on_wall: BTreeSet::new(),
        }
    }
}

pub(super) fn detect(
    (outlines, mut events): (ResMut<Outlines>, ResMut<Events>),
    (attitudes, site, passable): (Res<Attitudes>, Fixed<Site>, Option<Res<PassableWalls>>),
    robots: Query<(&Position, &Body, &Job)>,
) {
    let (Some(network), grid, tolerance) = (site.grid.network(), &site.grid, TOLERANCE_M / site.cell_m)
    else {
        return;
    };
    let (Outlines { reaches, order, touching, on_wall }, (positions, bodies, jobs)) =
        (outlines.into_inner(), columns(&robots));
    let outline = |robot: usize| -> SmallVec<[Convex; 1]> {
        let (shape, attitude, at) =
            (&network.roadmap(bodies[robot].kind).shape, &attitudes.0[robot], positions[robot].0);
        let (is_laden, is_riding) = (jobs[robot].is_laden_now(), grid.level_of(grid.cell_at(at)).is_none());
        let body = shape.body(Placement { at, heading: attitude.heading }, is_laden, 0.0);
        [body].into_iter().chain(shape.trailers(&attitude.trail, is_laden)).filter(|_| !is_riding).collect()
    };
    let left = |robot: usize| positions[robot].0.x - reaches[robot];
    for at in 1..order.len() {
        let place = order[..at]
            .iter()
            .rposition(|&other| left(other) <= left(order[at]))
            .map_or(0, |place| place + 1);
        order[place..=at].rotate_right(1);
    }
    let mut now = Vec::new();
    for (at, &a) in order.iter().enumerate() {
        for &b in order[at + 1..].iter().take_while(|&&b| left(b) < positions[a].0.x + reaches[a]) {
            let (apart, reach): (Point, f64) =
                (positions[a].0 - positions[b].0, reaches[a] + reaches[b] - tolerance);
            if apart.dot(apart) < reach * reach {
                let [one, other] = [a, b].map(outline);
                now.extend(
                    one.iter()
                        .any(|one| other.iter().any(|other| one.overlaps(other, tolerance)))
                        .then_some((a.min(b), a.max(b))),
                );
            }
        }
    }
    touching.update(now, |robot| positions[robot].0, &mut events);

    let Some(walls) = &network.walls else { return };
    let is_passable = |cell: Cell| passable.as_ref().is_some_and(|passable| passable.0[cell.index()]);
    for (robot, position) in positions.iter().enumerate() {
        if !outline(robot).first().is_some_and(|body| walls.are_hit(grid, body, tolerance, is_passable)) {
            on_wall.remove(&robot);
        } else if on_wall.insert(robot) {
            events.push(Event::WallHit { at: position.0 });
        }
    }
}
