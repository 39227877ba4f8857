//! A battery's charge, worked out from its robot's timesheet. So it costs nothing at each tick, and cannot drift from the
//! times that are reported.

use bevy_ecs::prelude::*;

use super::keys::BatterySettings;
use crate::scenario::HOUR_S;
use crate::sim::model::{Activity, Timesheet};

#[derive(Component, Debug)]
pub(super) struct Battery {
    pub(super) start_j: f64,
    /// What the timesheet would have drawn while it was flat.
    undrawn_j: f64,
    /// What came with a change of battery, less what a charger offered it while it was full.
    extra_j: f64,
    pub(super) charges: u64,
    pub(super) depleted: u64,
}

/// Since the start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Account {
    pub(super) used_j: f64,
    pub(super) charged_j: f64,
    pub(super) left_j: f64,
}

impl Battery {
    pub(super) fn new(start_j: f64) -> Self {
        Self { start_j, undrawn_j: 0.0, extra_j: 0.0, charges: 0, depleted: 0 }
    }

    /// What it would have used and gained with no bottom and no top.
    #[inline]
    fn unbounded_j(&self, settings: &BatterySettings, timesheet: &Timesheet) -> [f64; 2] {
        let [laden_s, unladen_s, charging_s] =
            [Activity::DrivingLaden, Activity::DrivingUnladen, Activity::Charging]
                .map(|activity| timesheet.time_s(activity));
        let unladen_s = unladen_s + timesheet.parking_s;
        let standing_s = timesheet.seconds().iter().sum::<f64>() - laden_s - unladen_s - charging_s;
        let drawn_j =
            settings.laden_w * laden_s + settings.unladen_w * unladen_s + settings.idle_w * standing_s;
        [drawn_j - self.undrawn_j, settings.charge_w * charging_s + self.extra_j]
    }

    #[inline]
    pub(super) fn account(&self, settings: &BatterySettings, timesheet: &Timesheet) -> Account {
        let [used_j, charged_j] = self.unbounded_j(settings, timesheet);
        let (left_j, capacity_j) = (self.start_j + charged_j - used_j, settings.capacity_wh * HOUR_S);
        Account {
            used_j: used_j + left_j.min(0.0),
            charged_j: charged_j - (left_j - capacity_j).max(0.0),
            left_j: left_j.clamp(0.0, capacity_j),
        }
    }

    /// Writes off what was beyond empty or full, and then adds a gift.
    pub(super) fn settle(&mut self, settings: &BatterySettings, timesheet: &Timesheet, added_j: f64) {
        let ([used_j, charged_j], account) =
            (self.unbounded_j(settings, timesheet), self.account(settings, timesheet));
        self.undrawn_j += used_j - account.used_j;
        self.extra_j += account.charged_j - charged_j + added_j;
    }
}
