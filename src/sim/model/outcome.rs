//! How a run ends, and what held it back.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

/// Why the run must stop early, if it must.
#[derive(Resource, Debug, Default)]
pub(crate) struct Halt(pub(crate) Option<(Status, String)>);

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It ran for its whole duration, or until its order list was done.
    Complete,
    /// It was stopped early from outside.
    #[default]
    Partial,
    /// The fleet stopped making progress.
    Gridlocked,
    /// The planner or the assigner gave an error or an illegal answer.
    PlannerFailed,
}

/// What most keeps a floor from moving more packages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Bottleneck {
    /// Robots seldom hinder each other.
    #[default]
    FleetSize,
    /// Robots queue for ports.
    Ports,
    /// Robots are in each other's way.
    Congestion,
    /// Robots stand idle.
    Demand,
    /// Robots wait for their partners.
    Handovers,
    /// Robots charge, or wait for a charger.
    Charging,
    /// Orders wait for stock, or for room.
    Storage,
    /// Robots wait for a capped zone or a door.
    Zone,
    /// The user's own assigner leaves robots idle while orders wait.
    Assignment,
    /// Robots wait for a lift.
    Lift,
}

impl Bottleneck {
    /// Whether orders wait for stock or for room.
    pub(crate) fn is_of_stock(self) -> bool {
        self == Self::Storage
    }

    pub(crate) fn name(self) -> &'static str {
        self.explain().split(':').next().unwrap_or_default()
    }

    /// Its name, what it means, and what to do about it.
    pub(crate) fn explain(self) -> &'static str {
        match self {
            Self::FleetSize => "fleet size: robots seldom hinder each other, so more would deliver more",
            Self::Ports => "ports: robots queue for them; add ports or speed them up",
            Self::Congestion => {
                "congestion: robots are in each other's way; try wider aisles or another planner"
            }
            Self::Demand => "demand: robots stand idle, so the floor could take more",
            Self::Handovers => {
                "handovers: robots wait for their partners; try more robots or direct delivery"
            }
            Self::Charging => "charging: robots charge or wait for a charger; add chargers or charge faster",
            Self::Storage => "storage: orders wait for stock or for room, which more robots would not mend",
            Self::Assignment => "assignment: your assigner leaves robots idle while orders wait",
            Self::Lift => "lift: robots wait for a lift; add one, or make it quicker",
            Self::Zone => {
                "zone: robots wait for a capped zone or a door; make it quicker, or open another way"
            }
        }
    }
}
