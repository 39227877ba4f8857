//! The window.
//!
//! A run is simulated on a thread of its own, by the same [`crate::sim::Simulation`] as a headless run, and
//! written to a replay. The window only plays replays. So it cannot change a result, never waits for a planner,
//! and can go back in time.

pub(crate) mod benchmark;
mod captions;
mod editor;
mod floor;

mod job;
mod keys;
mod palette;
mod panels;
mod plan;
mod player;
mod playhead;
mod run;
mod screen;
mod source;
mod window;

pub(crate) use editor::Editor;
pub(crate) use floor::{Heat, Selection};
pub(crate) use screen::{Opening, Screen};
pub(crate) use source::Source;
pub(crate) use window::{Window, WindowError};
