//! Handover: the items of an order are fetched by a robot each, and helpers pass theirs to the one carrier.

mod gathering;
mod meeting;

use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::meeting::Meeting;
use crate::floor::{Cell, DistanceTables, Grid};
use crate::sim::demand::{Gather, Itineraries};
use crate::sim::model::{Bottleneck, Cargo, Fleet, HeldOrders, Load, OrderId, RobotId, Stop, Work};
use crate::sim::schedule::{Phase, Setup};
use crate::sim::service::{FinishedStep, FinishedSteps};

pub(super) fn plugin(setup: &mut Setup) {
    let settings = &setup.scenario.settings;
    if !settings.tasks.has_handovers() {
        return;
    }
    let duration_s = settings.motion.in_whole_steps(settings.tasks.handover_s);
    setup.world.insert_resource(Itineraries(Box::new(ByHandover { duration_s })));
    (setup.rules.may_delay_robots, setup.rules.waits_for) = (true, Some(Bottleneck::Handovers));
    setup.systems.add(Phase::Queue, meeting::arrange);
    setup.systems.add(Phase::Prepare, meeting::begin);
    setup.systems.add(Phase::Serve, (pass_loads, meeting::name_partners));
}

#[derive(Debug)]
struct ByHandover {
    duration_s: f64,
}

impl Gather for ByHandover {
    /// The carrier's order comes first, and the helpers' follow as it meets them.
    fn itineraries(
        &self,
        (grid, tables): (&Grid, &mut DistanceTables),
        carrier: OrderId,
        pickups: Vec<Cell>,
        destination: Cell,
    ) -> Vec<Arc<[Stop]>> {
        let with_meetings = |(cells, helper): (Vec<Cell>, u64)| {
            let stop = |(&cell, index): (&Cell, u64)| {
                let (is_carrier, duration_s) = (helper == 0, self.duration_s);
                let item = OrderId(carrier.0 + if is_carrier { index } else { helper });
                let work = match index {
                    0 => Work::Pick,
                    _ if is_carrier && index as usize + 1 == cells.len() => Work::Drop,
                    _ => Work::Feature(Arc::new(Meeting { item, carrier, is_carrier, duration_s })),
                };
                Stop { cell, work, likely_s: None }
            };
            cells.iter().zip(0..).map(stop).collect()
        };
        gathering::itineraries(grid, tables, pickups, destination)
            .into_iter()
            .zip(0..)
            .map(with_meetings)
            .collect()
    }
}

/// A helper that is through with its meeting leaves its load and its order with the carrier.
fn pass_loads(
    mut finished: ResMut<FinishedSteps>,
    fleet: Res<Fleet>,
    mut robots: Query<(&RobotId, &mut HeldOrders, &mut Cargo)>,
    mut loads: Query<&mut Load>,
) {
    for FinishedStep { robot, step, order } in &mut finished.0 {
        let Some(meeting) = step.work.of_kind::<Meeting>() else { continue };
        let Some(item) = order.take() else { continue };
        if let Ok((.., mut cargo)) = robots.get_mut(fleet.0[robot.index()]) {
            cargo.0.clear();
        }
        let is_carrier =
            |held: &HeldOrders| held.orders.front().is_some_and(|held| held.order.id == meeting.carrier);
        if let Some((&carrier, mut held, mut cargo)) = robots.iter_mut().find(|(_, held, _)| is_carrier(held))
        {
            item.order.load.into_iter().for_each(|load| cargo.take_on(carrier, load, &mut loads));
            held.orders[0].riders.push(item);
        }
    }
}
