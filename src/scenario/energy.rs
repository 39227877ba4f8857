//! What robots draw and what chargers give, as far as the studies and the views need to know.

use super::Settings;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Energy {
    pub(crate) unladen_w: f64,
    pub(crate) laden_w: f64,
    pub(crate) idle_w: f64,
    pub(crate) charge_w: f64,
    /// The share of a full charge below which a robot goes to a charger.
    pub(crate) low_share: f64,
    /// A robot that has run flat is put right by hand, and needs no charger for that.
    pub(crate) may_run_flat: bool,
    /// Whether any robot may use any charger, so that a study can try fewer.
    pub(crate) is_pooled: bool,
    /// The key that says how many chargers are in use.
    pub(crate) chargers_key: &'static str,
    /// The key for the charge at the start, if the scenario leaves that open.
    pub(crate) missing_start_key: Option<&'static str>,
}

impl Energy {
    /// The most that the fleet can draw in the long run, if there is a limit.
    pub(crate) fn supply_w(self, chargers: usize) -> Option<f64> {
        (!self.may_run_flat).then_some(chargers as f64 * self.charge_w)
    }
}

impl Settings {
    pub(crate) fn energy(&self) -> Option<Energy> {
        self.sections().find_map(|section| section.energy())
    }
}
