//! The bars and the side panel around the floor.

pub(super) mod charts;
pub(super) mod inspector;
pub(super) mod legend;
pub(super) mod setup;
pub(super) mod timeline;
