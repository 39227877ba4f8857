//! What a site is asked to move: order lists, from-to tables, and the stock.

pub(crate) mod flow_table;
pub(crate) mod orders;
pub(crate) mod stock;
pub(crate) mod totals;
