//! How loads, jobs and places refer to an order.

/// Orders are numbered from 0 as they are released.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct OrderId(pub(crate) u64);

impl OrderId {
    /// Of a step that is for no order.
    pub(crate) const NONE: Self = Self(u64::MAX);
}
