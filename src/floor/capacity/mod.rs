//! Whatever takes only so many robots at once: a capped zone, a door, a narrow passage, a dead end, a port.
//!
//! | Part | Tells |
//! |---|---|
//! | [`sections`] | What is covered, how many it admits, and where the open floor begins |
//! | [`vacancies`] | Whether a move keeps to the caps. Every planner is held to that |
//! | [`admission`] | Whether a robot that is let in can also get out |
//! | [`gates`], [`pockets`] | Which of these places a robot cannot drive round |
//! | [`queue`] | Whose turn it is at a gate or a port |
//!
//! # Why caps cannot deadlock
//!
//! Robots wait on the *open floor*, which has room for them. The rest is cut into *sections*, each with some places. A
//! robot in a section has a *course*: the sections that it must still enter to reach its goal and then the open floor.
//!
//! Call a state *safe* if the robots in sections have an order in which each can drive its whole course, once those
//! before it have gone. An empty floor is safe, and a robot may enter a section only if the state stays safe. So the first
//! robot of the order can always move on: its course is free, and each step along it leaves the same order good. When it is
//! out, the next is first. Those on the open floor hold no place, and must make way, so they keep nobody in. This is
//! Dijkstra's banker's algorithm, with places for money.
//!
//! A new task gives a robot a new course, for which there may be no order. But it gets the task at its goal, where its old
//! course was just the way out. It takes that, and comes back when it is let in.
//!
//! The argument needs an open floor, and that robots in one section can let each other pass. So a block in single file
//! counts as one place, whatever its cap. Where either still fails, only the
//! caps are kept, and a rescue frees robots that are stuck.
//!
//! `flow` in continuous motion has the order in its timetable: it books a robot's way out together with its way in.

mod admission;
mod gates;
mod pockets;
mod queue;
mod sections;
#[cfg(test)]
mod tests;
mod vacancies;

pub(crate) use self::admission::Admissions;
pub(crate) use self::gates::{Crossing, Gate, GateId, Gates, Mouth, has_gate_between};
pub(crate) use self::pockets::Pockets;
pub(crate) use self::queue::{Arrival, QueueRule, Service};
pub(crate) use self::vacancies::Vacancies;
