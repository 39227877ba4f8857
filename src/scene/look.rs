//! How a robot is drawn: its body, and the states that are told apart.

use super::Ink;
use crate::floor::network::Shape;
use crate::scenario::{Model, Scenario};
use crate::sim::{Activity, Snapshot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    Laden,
    Unladen,
    Blocked,
    Queueing,
    Stalled,
    Idle,
    Charging,
}

impl Look {
    pub(crate) const ALL: [Self; 7] = [
        Self::Laden,
        Self::Unladen,
        Self::Blocked,
        Self::Queueing,
        Self::Stalled,
        Self::Idle,
        Self::Charging,
    ];

    pub(crate) fn of(robot: &Snapshot) -> Self {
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

    pub(crate) fn ink(self) -> Ink {
        [Ink::Laden, Ink::Unladen, Ink::Blocked, Ink::Queueing, Ink::Stalled, Ink::Idle, Ink::Charging]
            [self as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Body {
    /// Of its type, if that has one.
    pub(crate) name: Option<String>,
    pub(crate) shape: Shape,
}

impl Body {
    /// In cells. A robot that moves in steps has no size of its own.
    pub(crate) const RADIUS_IN_STEPS: f64 = 0.4;

    /// By robot.
    pub(crate) fn all(Scenario { settings, floor, .. }: &Scenario) -> Vec<Self> {
        let bodies = settings.fleet.roster().map(|build| {
            let mut shape = build.shape(floor.cell_m);
            if settings.motion.model == Model::Grid {
                shape.sizes = [[2.0 * Self::RADIUS_IN_STEPS; 2]; 2];
            }
            Self {
                name: settings.fleet.types.get(build.kind as usize).and_then(|kind| kind.name.clone()),
                shape,
            }
        });
        bodies.collect()
    }
}
