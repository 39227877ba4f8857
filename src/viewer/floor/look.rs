//! The states of a robot that the window tells apart.

use bevy_egui::egui::Color32;

use crate::sim::{Activity, Snapshot};
use crate::viewer::palette;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum Look {
    Laden,
    Unladen,
    Blocked,
    Queueing,
    Stalled,
    Idle,
    Charging,
}

impl Look {
    pub(in crate::viewer) const ALL: [Self; 7] = [
        Self::Laden,
        Self::Unladen,
        Self::Blocked,
        Self::Queueing,
        Self::Stalled,
        Self::Idle,
        Self::Charging,
    ];

    pub(super) fn of(robot: &Snapshot) -> Self {
        match robot.activity {
            Activity::Blocked => Self::Blocked,
            Activity::Queueing | Activity::AwaitingCharger => Self::Queueing,
            Activity::Charging => Self::Charging,
            Activity::Stalled => Self::Stalled,
            _ if robot.laden => Self::Laden,
            Activity::Idle if robot.order.is_none() => Self::Idle,
            _ => Self::Unladen,
        }
    }

    pub(in crate::viewer) fn name(self) -> &'static str {
        ["laden", "unladen", "blocked", "queueing", "stalled", "idle", "charging"][self as usize]
    }

    pub(super) fn colour(self) -> Color32 {
        [
            palette::LADEN,
            palette::UNLADEN,
            palette::BLOCKED,
            palette::QUEUEING,
            palette::STALLED,
            palette::IDLE,
            palette::CHARGING,
        ][self as usize]
    }
}
