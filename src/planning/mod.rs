//! Lifelong planning: who takes which task, and which way each robot goes next.

pub(crate) mod assignment;
mod external;
mod fallback;
mod flow;
mod horizon;
mod matching;
mod pibt;
mod planner;
mod progress;
mod registry;
pub(crate) mod rematch;
pub(crate) mod rescue;
mod ring;
mod rrt_star;
mod telemetry;

pub(crate) use external::{EXTERNAL, Program};
pub(crate) use flow::{FLOW, Part};
pub(crate) use horizon::Replan;
pub(crate) use pibt::PIBT;
pub use planner::{Action, Admission, Effort, Planner, PlannerError, Request};
pub use registry::{PlannerSetup, Planners};
pub(crate) use ring::find_ring;
pub(crate) use rrt_star::RRT_STAR;
pub(crate) use telemetry::{Dynamics, Telemetry};
