//! What arithmetic rules out before any run: by the busiest port, by energy, and by a lone robot's cycle.

use crate::floor::PortKind;
use crate::scenario::{Energy, HOUR_S, PortLoad, Scenario, Workload};
use crate::words::{count, figure, percent, rough_duration};

/// A run may beat a bound by this share and by so many standard errors, with a lucky mix of trips.
const LUCK: [f64; 2] = [0.02, 3.0];

/// And one that rests on energy by this factor, with more charge at its start than at its end.
const CHARGE_IN_HAND: f64 = 1.25;

#[derive(Clone, Debug)]
pub(super) struct Bounds {
    workload: Workload,
    /// If energy has to come from the chargers. It need not for a list, or where robots may run flat.
    energy: Option<Energy>,
    /// The busiest port, and what to do about it.
    port_words: [String; 2],
}

impl Bounds {
    pub(super) fn of(scenario: &Scenario) -> Self {
        let (workload, Scenario { settings, floor, .. }) = (scenario.workload(), scenario);
        let port_words = workload.busiest_port.map(|PortLoad { port, words, .. }| {
            if let Some(words) = words {
                return words.map(str::to_owned);
            }
            let (kind, name) = (floor.ports[port.0].kind, floor.port_name(port));
            let title = match kind {
                PortKind::Loading => "Loading",
                PortKind::Transfer => "Transfer",
                _ => "Unloading",
            };
            [format!("{title} port {name}"), format!("add {} ports or speed them up", kind.name())]
        });
        Self {
            workload,
            energy: settings.energy().filter(|energy| scenario.is_endless() && energy.supply_w(1).is_some()),
            port_words: port_words.unwrap_or_default(),
        }
    }

    /// What a package takes a charger.
    fn charging_s(&self) -> f64 {
        self.energy.map_or(0.0, |energy| self.workload.energy_j / energy.charge_w)
    }

    fn robot_s(&self) -> f64 {
        self.workload.robot_s + self.charging_s()
    }

    pub(super) fn least_robots(&self, per_s: f64) -> usize {
        (per_s * self.robot_s() - 1e-9).ceil() as usize
    }

    pub(super) fn least_chargers(&self, per_s: f64) -> usize {
        (per_s * self.charging_s() - 1e-9).ceil() as usize
    }

    /// In packages a second: by the ports and the driving, and by those and the charging.
    fn limits(&self, robots: usize, chargers: Option<usize>) -> [f64; 2] {
        let of_ports = self.workload.busiest_port.map_or(f64::INFINITY, PortLoad::most_per_s);
        let of_chargers = chargers.map_or(f64::INFINITY, |chargers| chargers as f64 / self.charging_s());
        let plain = of_ports.min(robots as f64 / self.workload.robot_s);
        [plain, plain.min(of_chargers).min(robots as f64 / self.robot_s())]
    }

    pub(super) fn most_per_s(&self, robots: usize, chargers: Option<usize>) -> f64 {
        self.limits(robots, chargers)[1]
    }

    /// Whether runs that delivered so many packages at this rate cannot be right.
    pub(super) fn rules_out(
        &self,
        (robots, chargers): (usize, Option<usize>),
        per_s: f64,
        packages: f64,
    ) -> bool {
        let [plain, with_charging] = self.limits(robots, chargers);
        per_s > (1.0 + LUCK[0] + LUCK[1] / packages.sqrt()) * plain.min(CHARGE_IN_HAND * with_charging)
    }

    /// The sum which shows that so many robots and chargers cannot keep up this rate, if one does.
    pub(super) fn refusal(&self, per_s: f64, robots: usize, chargers: Option<usize>) -> Option<String> {
        let rate = format!("{} an hour", figure(HOUR_S * per_s));
        let of_port = self.workload.busiest_port.map(|load| {
            let [port, remedy] = &self.port_words;
            let servers = match (load.servers.fract() > 0.0, figure(load.servers)) {
                (true, servers) => Some(format!(", and with its breaks is worth {servers} of a port")),
                (false, servers) => (load.servers > 1.0).then(|| format!(", and serves {servers} at once")),
            };
            let sum = format!(
                "{port} takes {} for each of its {} of the packages{}, so {rate} would keep it busy {} of the time",
                rough_duration(load.service_s),
                percent(load.share),
                servers.unwrap_or_default(),
                percent(per_s / load.most_per_s()),
            );
            (load.most_per_s(), sum, remedy.as_str())
        });
        let of_energy = self.energy.zip(chargers).map(|(energy, chargers)| {
            let sum = format!(
                "A package takes at least {} Wh, so {rate} needs {} kW, and {} can give {} kW",
                figure(self.workload.energy_j / HOUR_S),
                figure(per_s * self.workload.energy_j / 1e3),
                count(chargers, "charger"),
                figure(chargers as f64 * energy.charge_w / 1e3)
            );
            (chargers as f64 / self.charging_s(), sum, "add chargers or charge faster")
        });
        let sum = format!(
            "A package takes a robot at least {}{}, so {rate} needs {} robots, and the most to be had is {robots}",
            rough_duration(self.robot_s()),
            if self.charging_s() > 0.0 { " with its charging" } else { "" },
            figure(per_s * self.robot_s())
        );
        let of_robots = (robots as f64 / self.robot_s(), sum, "it takes more robots, or faster ones");
        let broken =
            [of_port, of_energy, Some(of_robots)].into_iter().flatten().filter(|limit| limit.0 < per_s);
        let sentence = |(most_per_s, sum, remedy): (f64, String, &str)| {
            format!("{sum}. That allows {} an hour at most; {remedy}.", figure(HOUR_S * most_per_s))
        };
        Some(broken.map(sentence).collect::<Vec<_>>().join(" ")).filter(|words| !words.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A package takes 4 s, 9 m at 1 m/s, 1 s, and 9 m back at 1.5 m/s. That is 20 s, and 4,450 J.
    fn corridor(keys: &str) -> Bounds {
        let toml = format!(
            "floor.rows = '''\nL........U\nC.........'''\nports.load_s = 4\nports.unload_s = 1\n{keys}"
        );
        Bounds::of(&Scenario::from_toml(&toml).unwrap())
    }

    #[test]
    fn each_limit_is_that_of_the_sum_by_hand() {
        let per_hour = |keys: &str, robots| (HOUR_S * corridor(keys).most_per_s(robots, Some(1))).round();
        assert_eq!([1, 4, 9].map(|robots| per_hour("", robots)), [180.0, 720.0, 900.0]);
        assert_eq!([1, 4].map(|robots| per_hour("battery.charge_w = 445", robots)), [120.0, 360.0]);
        assert_eq!(per_hour("ports.breaks = [{ at_s = 0, for_s = 900, every_s = 3600 }]", 9), 675.0);
        assert_eq!(
            per_hour("ports.times.L0 = { distribution = 'uniform', min_s = 2, max_s = 18 }", 9),
            360.0
        );
    }

    #[test]
    fn a_rate_that_luck_cannot_explain_is_ruled_out() {
        let rules_out =
            |per_hour: f64, packages| corridor("").rules_out((1, None), per_hour / HOUR_S, packages);
        assert_eq!(
            [rules_out(185.0, 1e4), rules_out(200.0, 100.0), rules_out(200.0, 1e4)],
            [false, false, true]
        );
    }
}
