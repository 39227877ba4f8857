//! What every planner on a [`Network`](crate::floor::network::Network) needs.
//!
//! A planner adds moves to the ends of the vehicles' routes, one vehicle at a time. A move is legal if no other route ends in its
//! way. It then comes after every move released before it that it conflicts with, so whatever has been released can be driven,
//! at any speeds. All that can go wrong is that the ends of some routes block each other, and [`make_way`] undoes that.

mod fleet;
mod make_way;
mod search;
mod standoffs;

pub(super) use self::fleet::Fleet;
pub(super) use self::make_way::{Demand, Marshal};
pub(super) use self::search::Search;
pub(super) use self::standoffs::{Wait, is_urged, standoffs};
