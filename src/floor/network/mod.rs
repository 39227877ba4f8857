//! Route graphs.

pub(crate) mod plant;
