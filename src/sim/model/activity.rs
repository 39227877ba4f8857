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
    /// Waiting for its turn at a port, or for a partner.
    Queueing,
    /// Being served.
    AtPort,
    /// Stalled or broken down.
    Stalled,
    /// With no order.
    #[default]
    Idle,
}

impl Activity {
    pub(crate) const COUNT: usize = 7;

    /// An activity's place here is its value as an integer, and in replays. A new one goes at the end.
    pub(crate) const ALL: [Self; Self::COUNT] = [
        Self::DrivingLaden,
        Self::DrivingUnladen,
        Self::Blocked,
        Self::Queueing,
        Self::AtPort,
        Self::Stalled,
        Self::Idle,
    ];

    /// Whether the robot has somewhere to go, and others keep it from going.
    pub(crate) fn is_waiting(self) -> bool {
        matches!(self, Self::Blocked | Self::Queueing)
    }
}

/// A robot's seconds in each [`Activity`], and the cells that it has driven.
#[derive(Component, Clone, Debug, Default)]
pub(crate) struct Timesheet {
    pub(crate) seconds: [f64; Activity::COUNT],
    /// The part of its waiting in which the planner kept it back.
    pub(crate) held_back_s: f64,
    pub(crate) distance: f64,
}

impl Timesheet {
    pub(crate) fn book(&mut self, activity: Activity, duration_s: f64) {
        self.seconds[activity as usize] += duration_s;
    }
}
