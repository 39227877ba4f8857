//! One agent in space and time: how it moves, what is in its way, and its best path.

mod astar;
mod constraint;
mod dive;
mod focal;
mod mdd;
mod motion;
mod occupancy;
mod query;
mod reached;

pub(crate) use astar::AStar;
pub(crate) use constraint::{Constraint, ConstraintSet, ConstraintSets, ConstraintTable};
pub(crate) use dive::Dive;
pub(crate) use focal::{Focal, Tolerance};
pub(crate) use mdd::{Layer, Mdd, Mdds};
pub(crate) use motion::{Motion, State};
pub(crate) use occupancy::{Conflict, Occupancy, Stay, Superiors, stays};
pub(crate) use query::{Query, Route};

pub(crate) use super::problem::FOREVER;

/// An agent's index in its problem.
pub(crate) type AgentId = u32;

/// Empties a table that many searches share. Emptying costs as much as the table is large, so one
/// large search must not tax all the small ones after it.
pub(crate) fn recycle<K: std::hash::Hash + Eq, V>(table: &mut rustc_hash::FxHashMap<K, V>) {
    let wanted = (table.len() * 16).max(1 << 14);
    table.clear();
    if table.capacity() > 4 * wanted {
        table.shrink_to(wanted);
    }
}
