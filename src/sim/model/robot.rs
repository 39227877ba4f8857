//! What a robot is made of.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::query::{ContiguousQueryData, ReadOnlyQueryData};

use crate::floor::network::Drive;
use crate::floor::{Cell, Direction, Gait, MobilityClass, Point};
use crate::scenario::{Build, Model, Settings};

/// A robot's number, from 0. All robots have the same components and never gain or lose one, so they are one table, and
/// every query meets them in this order.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RobotId(pub(crate) u32);

impl RobotId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Each of the components that a query reads, as a slice by [`RobotId`]. A tight loop is quicker over these.
#[inline(always)]
pub(crate) fn columns<'a, 's, D>(robots: &'a Query<'_, 's, D>) -> D::Contiguous<'a, 's>
where
    D: ReadOnlyQueryData + ContiguousQueryData,
{
    robots.contiguous_iter().ok().and_then(|mut tables| tables.next()).expect("the robots are one table")
}

/// A robot's size and abilities, in cells and seconds.
#[derive(Component, Clone, Copy, Debug)]
pub(crate) struct Body {
    pub(crate) radius: f64,
    pub(crate) unladen_speed: f64,
    pub(crate) laden_speed: f64,
    pub(crate) reverse_speed: f64,
    /// Infinite if it is not limited.
    pub(crate) acceleration: f64,
    pub(crate) quarter_turn_s: f64,
    pub(crate) class: MobilityClass,
    /// Its type's place in the list.
    pub(crate) kind: u16,
    /// In loads.
    pub(crate) capacity: u8,
}

impl Body {
    pub(crate) fn new(
        build: Build,
        class: MobilityClass,
        settings @ Settings { floor, motion, .. }: &Settings,
    ) -> Self {
        let (kind, capacity) = (build.kind as u16, build.capacity);
        match motion.model {
            Model::Grid => Self {
                radius: 0.5,
                unladen_speed: settings.action_s().recip(),
                reverse_speed: 0.0,
                laden_speed: settings.action_s().recip(),
                acceleration: f64::INFINITY,
                quarter_turn_s: f64::from(motion.turning) * settings.action_s(),
                class,
                kind,
                capacity,
            },
            Model::Continuous => Self {
                radius: build.radius_m / floor.cell_m,
                unladen_speed: build.unladen_mps / floor.cell_m,
                laden_speed: build.laden_mps / floor.cell_m,
                reverse_speed: build.reverse_mps() / floor.cell_m,
                acceleration: build.accel_mps2.unwrap_or(f64::INFINITY) / floor.cell_m,
                quarter_turn_s: build.turn_s,
                class,
                kind,
                capacity,
            },
        }
    }

    pub(crate) fn widest_radius(bodies: &[Self]) -> f64 {
        bodies.iter().map(|body| body.radius).fold(0.0, f64::max)
    }

    pub(crate) fn speed(&self, laden: bool) -> f64 {
        if laden { self.laden_speed } else { self.unladen_speed }
    }

    pub(crate) fn gait(&self, laden: bool) -> Gait {
        Gait {
            speed: self.speed(laden),
            acceleration: self.acceleration,
            quarter_turn_s: self.quarter_turn_s,
        }
    }

    pub(crate) fn drive(&self, is_laden: bool) -> Drive {
        Drive { gait: self.gait(is_laden), reverse_speed: self.reverse_speed, is_laden }
    }

    pub(crate) fn top_speed(&self) -> f64 {
        self.laden_speed.max(self.unladen_speed)
    }

    /// What it loses, against driving on at `speed`, each time that it stops or starts.
    pub(crate) fn braking_loss_s(&self, speed: f64) -> f64 {
        speed / (2.0 * self.acceleration)
    }

    pub(crate) fn turn_s(&self, from: Direction, to: Direction) -> f64 {
        f64::from(from.turns_to(to)) * self.quarter_turn_s
    }
}

/// Where a robot's centre is.
#[derive(Component, Clone, Copy, Debug)]
pub(crate) struct Position(pub(crate) Point);

/// How far along its route a robot is.
#[derive(Component, Clone, Copy, Debug, Default)]
pub(crate) struct Pose {
    /// The last waypoint reached.
    pub(crate) cell: Cell,
    pub(crate) heading: Direction,
    /// Waypoints reached since the start.
    pub(crate) moves: u32,
    /// The distance driven towards the next waypoint.
    pub(crate) along: f64,
    /// Kept only where acceleration is limited.
    pub(crate) speed: f64,
    /// The time spent so far on the current quarter turn.
    pub(crate) turned_s: f64,
}

impl Pose {
    /// The most that an unladen robot has gained on one that stands at its last waypoint.
    pub(crate) fn head_start_s(&self, body: &Body) -> f64 {
        let speeding_up_s = self.speed / body.acceleration * (1.0 - self.speed / (2.0 * body.unladen_speed));
        self.turned_s + self.along / body.unladen_speed + speeding_up_s
    }
}

/// Keeps a robot from moving for a while. Only features set it.
#[derive(Component, Clone, Copy, Debug, Default)]
pub(crate) struct Pause {
    pub(crate) left_s: f64,
    /// How long it must wait for paused robots ahead of it, or for robots that wait for those.
    pub(crate) holdup_s: f64,
    /// It is in a lift, and not out of order.
    pub(crate) is_riding: bool,
}

/// The robots' entities, by [`RobotId`].
#[derive(Resource, Clone, Debug)]
pub(crate) struct Fleet(pub(crate) Arc<[Entity]>);
