//! The pods: where each stands, and the units on it.

use std::collections::VecDeque;

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand::distr::Distribution;
use rand::seq::SliceRandom;

use super::Warehouse;
use super::catalogue::Catalogue;
use super::keys::PickingSettings;
use crate::floor::Cell;
use crate::scenario::{Scenario, Sku};
use crate::sim::model::{
    Body, Dwell, Event, Events, Fixed, Job, LoadAction, LoadMove, OrderId, Position, RobotId, Site, UnitMove,
};

#[derive(Debug)]
pub(super) struct Pod {
    /// What a robot has in its cargo.
    pub(super) entity: Entity,
    /// Where it stands, or last stood.
    pub(super) cell: Cell,
    /// The units that are reserved for no order. No SKU has none.
    pub(super) spare: Vec<(Sku, u32)>,
    /// For more units, besides those that it is on its way for.
    pub(super) room: u32,
    /// From when it is chosen until it is set down again.
    pub(super) trip: Option<PodTrip>,
}

#[derive(Debug)]
pub(super) struct PodTrip {
    pub(super) station: usize,
    /// When it is expected there.
    pub(super) arrival_s: f64,
    /// What is still to be done there, in order.
    pub(super) tasks: VecDeque<Task>,
    /// The place that it will go back to.
    pub(super) destination: Option<Cell>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// One unit.
    Pick(OrderId, Sku),
    Refill(Sku, u32),
}

impl Pod {
    pub(super) fn spare_of(&self, sku: Sku) -> u32 {
        self.spare.iter().find(|slot| slot.0 == sku).map_or(0, |slot| slot.1)
    }
}

#[derive(Debug)]
pub(super) struct Pods {
    pub(super) all: Vec<Pod>,
    /// By SKU, the pods that have any to spare.
    pub(super) holders: Vec<Vec<usize>>,
    /// By cell: whether a pod stands there, and whether one does or is to.
    pub(super) is_standing: Vec<bool>,
    pub(super) is_claimed: Vec<bool>,
}

impl Pods {
    /// Pods stand on places drawn by the seed, and the stock is scattered over them a bundle at a time.
    pub(super) fn new(
        Scenario { floor, inventory, .. }: &Scenario,
        settings: &PickingSettings,
        Catalogue { bundles, popularity, stock_rng: rng, .. }: &mut Catalogue,
        world: &mut World,
    ) -> Self {
        let mut places: Vec<Cell> = floor.grid.unladen_only_cells().collect();
        places.shuffle(rng);
        places.truncate(settings.pods.unwrap_or(0));
        let mut is_standing = vec![false; floor.grid.cell_count()];
        places.iter().for_each(|place| is_standing[place.index()] = true);
        let pod = |&cell| Pod {
            entity: world.spawn_empty().id(),
            cell,
            spare: Vec::new(),
            room: settings.pod_units,
            trip: None,
        };
        let mut pods = Self {
            all: places.iter().map(pod).collect(),
            holders: vec![Vec::new(); bundles.len()],
            is_claimed: is_standing.clone(),
            is_standing,
        };

        let mut stock = inventory.stock();
        let mut wanted = (settings.fill * f64::from(settings.pod_units) * places.len() as f64) as usize;
        while inventory.lots.is_empty() && wanted > 0 {
            let sku = popularity.sample(rng);
            let units = wanted.min(bundles[sku] as usize);
            (stock[sku], wanted) = (stock[sku] + units, wanted - units);
        }
        let mut lots: Vec<(Sku, u32)> = Vec::new();
        for ((sku, &units), &bundle) in (0..).map(Sku).zip(&stock).zip(&*bundles) {
            let lot = |before: usize| (sku, (units - before).min(bundle as usize) as u32);
            lots.extend((0..units).step_by(bundle as usize).map(lot));
        }
        lots.shuffle(rng);
        let mut with_room: Vec<usize> = (0..places.len()).collect();
        while let Some((sku, units)) = lots.pop() {
            let at = rng.random_range(0..with_room.len());
            let (pod, fitting) = (with_room[at], units.min(pods.all[with_room[at]].room));
            pods.add(pod, sku, fitting);
            pods.all[pod].room -= fitting;
            lots.extend((fitting < units).then_some((sku, units - fitting)));
            if pods.all[pod].room == 0 {
                with_room.swap_remove(at);
            }
        }
        pods
    }

    pub(super) fn announce(&self, events: &mut Events) {
        for (pod, Pod { cell, spare, .. }) in (0..).zip(&self.all) {
            events.push(Event::LoadMoved(LoadMove::new(0.0, pod, None, LoadAction::Start, *cell)));
            for &(sku, units) in spare {
                let first = UnitMove { at_s: 0.0, pod, units: units.into(), port: None, order: None, sku };
                events.push(Event::UnitsMoved(first));
            }
        }
    }

    /// The spare units, by SKU.
    pub(super) fn stock(&self) -> Vec<u32> {
        let mut stock = vec![0; self.holders.len()];
        self.all.iter().flat_map(|pod| &pod.spare).for_each(|&(sku, units)| stock[sku.index()] += units);
        stock
    }

    pub(super) fn add(&mut self, pod: usize, sku: Sku, units: u32) {
        let spare = &mut self.all[pod].spare;
        match spare.iter_mut().find(|slot| slot.0 == sku) {
            Some(slot) => slot.1 += units,
            None => {
                spare.push((sku, units));
                self.holders[sku.index()].push(pod);
            }
        }
    }

    /// Returns how many of the wanted units it had to spare.
    pub(super) fn reserve(&mut self, pod: usize, sku: Sku, wanted: u32) -> u32 {
        let spare = &mut self.all[pod].spare;
        let Some(at) = spare.iter().position(|slot| slot.0 == sku) else { return 0 };
        let units = spare[at].1.min(wanted);
        spare[at].1 -= units;
        if spare[at].1 == 0 {
            spare.swap_remove(at);
            self.holders[sku.index()].retain(|&other| other != pod);
        }
        units
    }

    pub(super) fn trip(&self, pod: usize) -> &PodTrip {
        self.all[pod].trip.as_ref().expect("this pod is on a trip")
    }

    pub(super) fn trip_mut(&mut self, pod: usize) -> &mut PodTrip {
        self.all[pod].trip.as_mut().expect("this pod is on a trip")
    }

    /// Those that stand in their places, and that no robot is coming for.
    pub(super) fn stored(&self) -> impl Iterator<Item = (usize, &Pod)> {
        self.all.iter().enumerate().filter(|(_, pod)| pod.trip.is_none())
    }
}

/// From positions alone: to a laden robot, a pod that stands is a wall. It is as wide as the narrowest robot that may carry it.
pub(super) fn detect_contacts(
    (warehouse, site): (Res<Warehouse>, Fixed<Site>),
    mut events: ResMut<Events>,
    mut is_touching: Local<Vec<bool>>,
    robots: Query<(&RobotId, &Position, &Body, &Job, &Dwell)>,
) {
    /// In cells. On the grid, a robot is as wide as its cell.
    const TOLERANCE: f64 = 0.001;
    is_touching.resize(robots.iter().len(), false);
    let pod_radius = robots.iter().map(|(_, _, body, ..)| body.radius).fold(f64::INFINITY, f64::min);
    for (robot, &Position(at), body, job, dwell) in &robots {
        let is_pod = |cell: Cell| {
            warehouse.pods.is_standing[cell.index()]
                && (at - site.grid.centre(cell)).length() < body.radius + pod_radius - TOLERANCE
        };
        // It may have set its pod down in this tick, and driven on.
        let is_laden =
            job.is_laden_now() && job.is_laden_after(usize::from(matches!(dwell, Dwell::Ended(_))));
        let touches = is_laden && site.grid.disc_hits(at, body.radius - TOLERANCE, is_pod);
        if !std::mem::replace(&mut is_touching[robot.index()], touches) && touches {
            events.push(Event::WallHit { at });
        }
    }
}
