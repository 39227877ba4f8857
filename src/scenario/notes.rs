//! Where a run will not do what its keys seem to say.

use super::{Model, Scenario, Settings, Source};

impl Scenario {
    /// RHCR's rules know goals and no packages, which matters once a scenario has port times or loads.
    pub(crate) fn note_on_goal_rule(&self) -> Option<String> {
        let settings = &self.settings;
        let (name, owner) = match settings.tasks.source {
            Source::Kiva => ("kiva", "RHCR's"),
            Source::Sorting => ("sorting", "RHCR's"),
            Source::Workstations => ("workstations", "layout research's"),
            _ => return None,
        };
        let is_continuous = settings.motion.model == Model::Continuous;
        let slows_when_laden =
            settings.fleet.builds().iter().any(|build| build.laden_mps != build.unladen_mps);
        let departures = [
            (
                settings.ports.load_s != settings.ports.unload_s,
                "ports.load_s is ignored, and every stop takes ports.unload_s",
            ),
            (is_continuous && slows_when_laden, "robots are never laden, so fleet.laden_mps is ignored"),
        ];
        let is_benchmark = !is_continuous && settings.ports.load_s == 0.0 && settings.ports.unload_s == 0.0;
        let departures =
            departures.iter().filter(|(applies, _)| *applies).map(|(_, words)| format!("; {words}"));
        (!is_benchmark).then(|| {
            format!(
                "tasks.source = \"{name}\" is {owner} benchmark rule: each stop counts as a package{}. For packages that \
                 are loaded at one port and unloaded at another, set tasks.source = \"saturated\"",
                departures.collect::<String>()
            )
        })
    }

    /// On the grid, that is a benchmark's usual rule.
    pub(crate) fn note_on_missing_ports(&self) -> Option<String> {
        let Settings { tasks, motion, .. } = &self.settings;
        let is_drawn =
            matches!(tasks.source, Source::Saturated | Source::Poisson) && !self.settings.picks_units();
        (is_drawn && motion.model == Model::Continuous && !self.floor.has_ports() && self.floor.lanes.is_empty()).then(|| {
            "the floor has no ports, so each package goes between two random cells. Draw `L` and `U` for the trips of a real site".to_owned()
        })
    }

    pub(crate) fn note_on_late_orders(&self) -> Option<String> {
        let first_s = self.orders.first()?.released_s;
        (first_s >= self.settings.duration_s?)
            .then(|| format!("the first order is released at {first_s} s, after the run's end"))
    }
}
