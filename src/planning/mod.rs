//! Lifelong planning: who takes which task, and which way each robot goes next.

mod assigner;
pub(crate) mod assignment;
mod capabilities;
mod external;
mod fallback;
mod flow;
mod horizon;
mod matching;
mod network;
mod pibt;
mod planner;
mod progress;
mod registry;
mod releases;
pub(crate) mod rematch;
pub(crate) mod rescue;
mod ring;
mod rrt_star;
mod setup;
mod shortest_route;
mod telemetry;

pub use assigner::{Assigner, AssignmentRequest, AvailableRobot, OpenOrder};
pub use capabilities::Capabilities;
pub(crate) use capabilities::Footprint;
pub use planner::{Action, Admission, Effort, Planner, PlannerError, Request};
pub use registry::Planners;
pub(crate) use registry::{FLOW, PIBT, SHORTEST_ROUTE, built_in_capabilities};
pub(crate) use releases::{LiftRank, Release, Report};
pub(crate) use ring::find_ring;
pub use setup::PlannerSetup;
pub(crate) use setup::{Part, Program, Replan};
pub(crate) use telemetry::{Dynamics, Telemetry};
