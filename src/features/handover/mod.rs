//! Handover: the items of an order are fetched by a robot each, and helpers pass theirs to the one carrier.

mod gathering;
mod meeting;

use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::meeting::Meeting;
use super::feature::Feature;
use crate::floor::Cell;
use crate::sim::demand::Itineraries;
use crate::sim::model::{Bottleneck, Cargo, Fixed, Fleet, HeldOrders, Load, OrderId, RobotId, Stop, Work};
use crate::sim::schedule::{Phase, Setup};
use crate::sim::service::{FinishedStep, FinishedSteps, has_step_ended};

pub(super) const FEATURE: Feature = Feature { install, ..Feature::NONE };

fn install(setup: &mut Setup) {
    let settings = &setup.scenario.settings;
    if !settings.tasks.has_handovers() {
        return;
    }
    let duration_s = settings.motion.in_whole_steps(settings.tasks.handover_s);
    setup.world.insert_resource(Itineraries(Box::new(
        move |(grid, tables), carrier, pickups, destination| {
            let itineraries = gathering::itineraries(grid, tables, pickups, destination);
            let stops =
                |(cells, helper): (&Vec<Cell>, u64)| with_meetings(cells, carrier, helper, duration_s);
            itineraries.iter().zip(0..).map(stops).collect()
        },
    )));
    (setup.rules.may_delay_robots, setup.rules.waits_for) = (true, Some(Bottleneck::Handovers));
    setup.systems.add(Phase::Queue, meeting::arrange);
    setup.systems.add(Phase::Prepare, meeting::begin);
    setup.systems.add_if(Phase::Serve, has_step_ended, pass_loads);
    setup.systems.add(Phase::Serve, meeting::name_partners);
}

/// The stops of one robot. The carrier's order comes first, as `helper` 0, and the helpers' follow as it meets them.
fn with_meetings(cells: &[Cell], carrier: OrderId, helper: u64, duration_s: f64) -> Arc<[Stop]> {
    let is_carrier = helper == 0;
    let stop = |(&cell, index): (&Cell, u64)| {
        let item = OrderId(carrier.0 + if is_carrier { index } else { helper });
        let work = match index {
            0 => Work::Pick,
            _ if is_carrier && index as usize + 1 == cells.len() => Work::Drop,
            _ => Work::Feature(Arc::new(Meeting { item, carrier, is_carrier, duration_s })),
        };
        Stop { cell, work, likely_s: None }
    };
    cells.iter().zip(0..).map(stop).collect()
}

/// A helper that is through with its meeting leaves its load and its order with the carrier.
fn pass_loads(
    mut finished: ResMut<FinishedSteps>,
    fleet: Fixed<Fleet>,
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
