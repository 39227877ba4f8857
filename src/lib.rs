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
//! To try a planner of your own, implement [`Planner`], register it with [`Planners`], and hand those to
//! [`Simulation::new`] or to [`cli::main`].

// Each module uses only those listed before it.
mod floor;

mod mapf;

mod planning;

mod scenario;

mod sim;

mod formats;

mod experiment;

#[cfg(feature = "viewer")]
mod viewer;

pub mod cli;

pub use floor::{Cell, Direction, DistanceTable, Grid};
pub use mapf::{Agent, Leg, Step};
pub use planning::{Action, Effort, Planner, PlannerError, PlannerSetup, Planners, Request};
pub use scenario::{InputError, Scenario};
pub use sim::{Simulation, Status, Summary};
