//! The constraint tree of conflict-based search (Sharon et al., "Conflict-based search for optimal
//! multi-agent pathfinding", AIJ 2015), which every solver of that family shares.
//!
//! A solver is a [`Strategy`]: how to split a conflict, route an agent and estimate what is left. The
//! [`Tree`] stores nodes and keeps their conflicts up to date, and [`best_first`] chooses the order.

mod context;
mod nodes;
mod search;
mod solver;
mod strategy;
mod tidy;

pub(crate) use context::{Context, Workspace};
pub(crate) use nodes::{NodeId, Plan, Tree};
pub(crate) use search::{Ending, KEPT_BYTES, MAX_BYTES, best_first, plant};
pub(crate) use solver::TreeSolver;
pub(crate) use strategy::{Branch, Split, Strategy};
pub(crate) use tidy::{tidy, tidy_routes};
