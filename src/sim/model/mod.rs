//! What the world is made of: robots, places, loads, orders and jobs. There are no systems here.

mod activity;
mod chance;
mod clock;
mod course;
mod events;
mod fixed;
mod job;
mod load;
mod lull;
mod order;
mod order_id;
mod outcome;
mod place;
mod queue_state;
mod robot;
mod route;
mod rules;
mod stride;
mod zone_entries;

pub use self::activity::Activity;
pub(crate) use self::activity::Timesheet;
pub(crate) use self::chance::Stream;
pub(crate) use self::clock::{Clock, INSTANT_S, Metronome};
pub(crate) use self::course::{Attitude, Attitudes, Course, Courses, Passage, Precedence};
pub(crate) use self::events::Events;
pub use self::events::{Event, Interval, LoadAction, LoadMove, Package, UnitMove};
pub(crate) use self::fixed::Fixed;
pub(crate) use self::job::{
    Availability, Departure, Dwell, FeatureWork, Job, JobStep, StepLog, StepTimes, Work,
};
pub use self::load::Whereabouts;
pub(crate) use self::load::{Cargo, Load, PassableWalls};
pub(crate) use self::lull::{Lull, is_still};
pub(crate) use self::order::{HeldOrder, HeldOrders, Order, OrderBook, OrderDesk, Stop};
pub(crate) use self::order_id::OrderId;
pub(crate) use self::outcome::Halt;
pub use self::outcome::{Bottleneck, Status};
pub(crate) use self::place::{Berth, Place, Places, Site, Tables};
pub(crate) use self::queue_state::{Hold, LiftTurn, QueueState};
pub(crate) use self::robot::{Body, Fleet, Pause, Pose, Position, RobotId, columns};
pub(crate) use self::route::{Command, Route, Visit, Waypoint};
pub(crate) use self::rules::Rules;
pub(crate) use self::stride::{Leeway, Pace, Stride};
pub(crate) use self::zone_entries::ZoneEntries;
