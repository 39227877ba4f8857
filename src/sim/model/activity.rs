//! Where a robot's time goes.

use bevy_ecs::prelude::*;

/// How a robot spends its time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// Driving or turning with a load.
    DrivingLaden,
    /// Driving or turning on its way to one.
    DrivingUnladen,
    /// Standing because others are in its way.
    Blocked,
    /// Waiting for its turn at a port or a lift, or for a partner.
    Queueing,
    /// Being served, or handling stock.
    AtPort,
    /// Stalled, broken down, or out of charge.
    Stalled,
    /// With no order.
    #[default]
    Idle,
    /// On a charger.
    Charging,
    /// Waiting for its turn at one.
    AwaitingCharger,
    /// In a lift, or getting in or out.
    Riding,
}

impl Activity {
    pub(crate) const COUNT: usize = 10;

    /// An activity's place here is its value as an integer, and in replays. A new one goes at the end.
    pub(crate) const ALL: [Self; Self::COUNT] = [
        Self::DrivingLaden,
        Self::DrivingUnladen,
        Self::Blocked,
        Self::Queueing,
        Self::AtPort,
        Self::Stalled,
        Self::Idle,
        Self::Charging,
        Self::AwaitingCharger,
        Self::Riding,
    ];

    /// Whether the robot has somewhere to go, and others keep it from going.
    pub(crate) fn is_waiting(self) -> bool {
        matches!(self, Self::Blocked | Self::Queueing)
    }
}

/// A robot's seconds in each [`Activity`], and the cells that it has driven.
#[derive(Component, Clone, Debug, Default)]
pub(crate) struct Timesheet {
    booked_s: [f64; Activity::COUNT],
    /// Whole ticks of standing idle are counted and not summed, so that many at once come to the very same time.
    still_ticks: u64,
    still_s: f64,
    /// The part of its idle time in which it drove, to park or to make way.
    pub(crate) parking_s: f64,
    /// The part of its waiting in which the planner kept it back.
    pub(crate) held_back_s: f64,
    /// How long it had queued when it last got into a lift.
    pub(crate) queued_by_ride_s: f64,
    pub(crate) distance: f64,
}

impl Timesheet {
    pub(crate) fn book(&mut self, activity: Activity, duration_s: f64) {
        self.booked_s[activity as usize] += duration_s;
    }

    /// Driving with no order is idle time.
    #[inline]
    pub(crate) fn book_driving(&mut self, activity: Activity, duration_s: f64) {
        self.book(activity, duration_s);
        if activity == Activity::Idle {
            self.parking_s += duration_s;
        }
    }

    pub(crate) fn book_still(&mut self, ticks: u64, tick_s: f64) {
        self.still_ticks += ticks;
        self.still_s = self.still_ticks as i64 as f64 * tick_s;
    }

    #[inline]
    pub(crate) fn time_s(&self, activity: Activity) -> f64 {
        self.booked_s[activity as usize] + if activity == Activity::Idle { self.still_s } else { 0.0 }
    }

    pub(crate) fn seconds(&self) -> [f64; Activity::COUNT] {
        Activity::ALL.map(|activity| self.time_s(activity))
    }
}
