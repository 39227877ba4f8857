//! A warehouse robot simulator and throughput benchmark.
//!
//! ```
//! use waresim::{Planners, Scenario, Simulation};
//!
//! let scenario = Scenario::load("demo", &["fleet.robots=4"])?;
//! let summary = Simulation::new(&scenario, &Planners::default())?.run();
//! assert!(summary.ppm > 0.0 && summary.collisions == 0);
//! # Ok::<(), waresim::InputError>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Read robots, ports and events, and submit orders during a run | [`Simulation`] |
//! | Plan the robots' moves yourself, also under [`cli::main`] | [`Planner`] |
//! | Decide which robot takes which order | [`Assigner`] |
//! | Solve a one-shot instance | [`Instance`] |

// Each module uses only those listed before it.
mod words;

mod floor;

mod mapf;

mod planning;

mod scenario;

mod sim;

mod features;

mod formats;
mod import;
mod scene;

mod experiment;

#[cfg(feature = "viewer")]
mod viewer;

pub mod cli;

#[cfg(feature = "python")]
mod python;

pub use experiment::instance::{Instance, SolveOptions};
pub use experiment::one_shot::{Attempt, Verdict};
pub use floor::{Cell, Direction, DistanceTable, Grid, Point, PortKind};
pub use mapf::{Agent, Leg, Step};
pub use planning::{
    Action, Assigner, AssignmentRequest, AvailableRobot, Capabilities, Effort, OpenOrder, Planner,
    PlannerError, PlannerSetup, Planners, Request,
};
pub use scenario::{InputError, Scenario};
pub use sim::{
    Activity, Bottleneck, Event, Interval, LoadAction, LoadMove, LoadState, Package, PortState, RobotState,
    Simulation, Status, Summary, UnitMove, Whereabouts,
};
