//! Features that the core does not know. Each adds nothing to a run that does not use it.

mod battery;
mod breaks;
mod handover;
mod league;
mod picking;
mod rhcr;
mod stalls;
mod storage;

use crate::sim::schedule::Setup;

/// Within a phase, their systems run in this order.
pub(crate) const PLUGINS: &[fn(&mut Setup)] = &[
    breaks::plugin,
    league::plugin,
    rhcr::plugin,
    stalls::plugin,
    // After stalls, since one robot's holds up its partner.
    handover::plugin,
    battery::plugin,
    // After batteries, which decide who may take an order.
    storage::plugin,
    picking::plugin,
];
