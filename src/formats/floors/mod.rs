//! Floors: maps in each dialect, drawn sheets, and pictures of plans.

pub(crate) mod dialect;
pub(crate) mod drawn_sheet;
pub(crate) mod map;
pub(crate) mod map_rows;
pub(crate) mod picture;
pub(crate) mod rhcr;
pub(crate) mod ros;
pub(crate) mod stack;
pub(crate) mod symbols;
