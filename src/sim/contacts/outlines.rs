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
    /// Where the robots were when all pairs were last looked at, and how far each can go from there before any two might touch.
    anchors: Vec<Point>,
    leeway: f64,
}

impl Outlines {
    pub(super) fn new(network: &Network, bodies: &[Body]) -> Self {
        let shapes = bodies.iter().map(|body| network.roadmap(body.kind).shape);
        Self {
            reaches: shapes.map(|shape| shape.reach() + shape.trail_length()).collect(),
            order: (0..bodies.len()).collect(),
            touching: Touching::default(),
            on_wall: BTreeSet::new(),
            anchors: Vec::new(),
            leeway: 0.0,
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
    let (Outlines { reaches, order, touching, on_wall, anchors, leeway }, (positions, bodies, jobs)) =
        (outlines.into_inner(), columns(&robots));
    let outline = |robot: usize| -> SmallVec<[Convex; 1]> {
        let (shape, attitude, at) =
            (&network.roadmap(bodies[robot].kind).shape, &attitudes.0[robot], positions[robot].0);
        let (is_laden, is_riding) = (jobs[robot].is_laden_now(), grid.level_of(grid.cell_at(at)).is_none());
        let body = shape.body(Placement { at, heading: attitude.heading }, is_laden, 0.0);
        [body].into_iter().chain(shape.trailers(&attitude.trail, is_laden)).filter(|_| !is_riding).collect()
    };
    let has_strayed = |(position, &anchor): (&Position, &Point)| {
        let way = position.0 - anchor;
        way.dot(way) >= *leeway * *leeway
    };
    if *leeway == 0.0 || positions.iter().zip(&*anchors).any(has_strayed) {
        let (pairs, gap) = near_pairs(order, positions, reaches, tolerance);
        let overlap = |&(a, b): &(usize, usize)| {
            let [one, other] = [a, b].map(outline);
            one.iter().any(|one| other.iter().any(|other| one.overlaps(other, tolerance)))
        };
        touching.update(pairs.into_iter().filter(overlap).collect(), |robot| positions[robot].0, &mut events);
        anchors.clear();
        anchors.extend(positions.iter().map(|position| position.0));
        *leeway = gap / 2.0;
    }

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

/// The pairs that are within each other's reach, and a gap that lies between the reaches of any two.
fn near_pairs(
    order: &mut [usize],
    positions: &[Position],
    reaches: &[f64],
    tolerance: f64,
) -> (Vec<(usize, usize)>, f64) {
    /// In cells. A wider one would take longer to make sure of than it saves.
    const WIDEST_GAP: f64 = 2.0;
    let left = |robot: usize| positions[robot].0.x - reaches[robot];
    for mut at in 1..order.len() {
        while at > 0 && left(order[at - 1]) > left(order[at]) {
            order.swap(at - 1, at);
            at -= 1;
        }
    }
    let (mut pairs, mut gap) = (Vec::new(), WIDEST_GAP);
    for (at, &a) in order.iter().enumerate() {
        let right = positions[a].0.x + reaches[a] + gap;
        for &b in order[at + 1..].iter().take_while(|&&b| left(b) < right) {
            let (apart, reach) = (positions[a].0 - positions[b].0, reaches[a] + reaches[b] - tolerance);
            if apart.dot(apart) < (reach + gap) * (reach + gap) {
                let between = apart.length() - reach;
                pairs.extend((between < 0.0).then_some((a.min(b), a.max(b))));
                gap = between.max(0.0);
            }
        }
    }
    (pairs, gap)
}
