//! Lifelong planning: who takes which task, and which way each robot goes next.

pub(crate) mod assignment;
mod horizon;
mod pibt;
mod planner;
mod progress;
mod registry;

pub use planner::{Action, Effort, Planner, PlannerError, Request};
pub use registry::{PlannerSetup, Planners};
