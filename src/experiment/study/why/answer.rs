//! What `why` has found, in figures and in sentences.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::aisles::{self, Aisle};
use crate::floor::PortKind;
use crate::scenario::Lever;
use crate::sim::{PortUse, ResourceUse, Simulation};
use crate::words::{count, figure, percent, rough_duration};

/// Resources are named from this occupancy, and aisles once robots are blocked for this share of their time.
const BUSY: f64 = 0.6;
const BLOCKED: f64 = 0.01;
const MOST_NAMED: usize = 5;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Remedies {
    /// Best first. There are none where the site has no steady state that a remedy could reach.
    pub(crate) remedies: Vec<Remedy>,
    pub(crate) answer: String,
    /// The column that is compared: `ppm`, with given demand `latency_mean_s`, or for a line that stops `line_stop_s`.
    pub(crate) measure: String,
    /// Its mean with no remedy.
    pub(crate) base: Option<f64>,
    /// The fleet cannot keep up with the demand, so remedies are judged by the rate with work never running out.
    #[serde(default)]
    pub(crate) is_overloaded: bool,
    pub(crate) is_steady: Option<bool>,
    pub(crate) robots: usize,
    /// By how much each lever was pulled.
    pub(crate) fraction: f64,
    pub(crate) seeds: usize,
    pub(crate) ports: Vec<BusyPort>,
    /// The busy zones, doors, lifts and chargers.
    #[serde(default)]
    pub(crate) resources: Vec<ResourceUse>,
    pub(crate) aisles: Vec<Aisle>,
    pub(crate) warmup_s: f64,
    pub(crate) duration_s: Option<f64>,
    pub(crate) warnings: Vec<String>,
    #[serde(skip_deserializing)]
    pub(crate) folder: PathBuf,
}

/// A gain is the share by which the rate rises, or the package time falls. `low` and `high` are its 95% interval.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Remedy {
    pub(crate) lever: Lever,
    pub(crate) gain: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) change: String,
}

impl Remedy {
    /// As a row of a table: its change, gain and interval.
    pub(crate) fn cells(&self) -> [String; 3] {
        [self.change.clone(), percent(self.gain), format!("{} to {}", percent(self.low), percent(self.high))]
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BusyPort {
    pub(crate) port: String,
    pub(crate) kind: String,
    pub(crate) occupancy: f64,
    pub(crate) changeover_s: f64,
}

impl Remedies {
    pub(crate) fn is_of_time(&self) -> bool {
        self.measure != "ppm"
    }

    /// What a gain is.
    pub(crate) fn gain_of(&self) -> &'static str {
        match &*self.measure {
            "ppm" => "more packages",
            "line_stop_s" => "less line stop",
            _ => "less package time",
        }
    }

    /// Notes where the fleet as it is loses its time.
    pub(super) fn look_at(&mut self, base: &Simulation) {
        self.ports = busy_ports(base);
        self.resources = base.resource_use();
        self.resources.retain(|resource| {
            resource.utilisation >= BUSY && PortKind::ALL.iter().all(|kind| kind.name() != resource.kind)
        });
        self.resources.sort_by(|a, b| b.utilisation.total_cmp(&a.utilisation));
        self.resources.truncate(MOST_NAMED);
        if base.summary().blocked_share >= BLOCKED {
            self.aisles = aisles::worst(base.traffic());
            aisles::locate(&mut self.aisles, base.grid());
        }
    }

    /// A sentence for each kind of place at which time is lost.
    pub(crate) fn places(&self) -> Vec<String> {
        let port =
            |port: &BusyPort| format!("{} ({}, {})", port.port, port.kind, percent(port.occupancy.min(1.0)));
        let aisle = |aisle: &Aisle| format!("{} ({})", aisle.name(), percent(aisle.share));
        let lists = [
            ("What robots take turns at", self.resources.iter().map(describe).collect()),
            (
                "The busiest ports, with their time serving or changing robots",
                self.ports.iter().map(port).collect::<Vec<_>>(),
            ),
            (
                "Where robots stand blocked, with the share of all blocking",
                self.aisles.iter().map(aisle).collect(),
            ),
        ];
        lists
            .iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(what, names)| format!("{what}: {}.", names.join("; ")))
            .collect()
    }
}

fn describe(ResourceUse { resource, kind, utilisation, wait_mean_s, .. }: &ResourceUse) -> String {
    let noun = if kind == PortKind::Charging.name() { "charger" } else { kind };
    let (share, wait) = (percent(*utilisation), rough_duration(*wait_mean_s));
    format!("{noun} `{resource}` is taken {share} of the time, and a robot waits {wait} for it")
}

fn busy_ports(base: &Simulation) -> Vec<BusyPort> {
    let mut ports = base.port_use();
    ports.retain(|port| port.occupancy >= BUSY && port.kind != PortKind::Charging.name());
    ports.sort_by(|a, b| b.occupancy.total_cmp(&a.occupancy));
    let busy = |port: PortUse| BusyPort {
        port: port.port,
        kind: port.kind,
        occupancy: port.occupancy,
        changeover_s: port.changeover_s,
    };
    ports.into_iter().take(MOST_NAMED).map(busy).collect()
}

/// `demand_per_s` is what an overloaded fleet was asked for.
pub(super) fn answer(found: &Remedies, demand_per_s: f64) -> String {
    let (robots, Some(base), [best, next, ..]) =
        (count(found.robots, "robot"), found.base, &found.remedies[..])
    else {
        return String::new();
    };
    let (state, effect) = match (found.is_of_time(), figure(60.0 * base)) {
        (true, _) if found.measure == "line_stop_s" => {
            let measured = found
                .duration_s
                .map(|duration_s| format!(" in {}", rough_duration(duration_s - found.warmup_s)));
            (
                format!(
                    "With {robots} the line's stations stop for {}{}",
                    rough_duration(base),
                    measured.unwrap_or_default()
                ),
                "takes off",
            )
        }
        (true, _) => {
            (format!("With {robots} a package takes {} on average", rough_duration(base)), "takes off")
        }
        (false, rate) if found.is_overloaded => (
            format!(
                "With {robots} the fleet is overloaded: its backlog grows without end, so there is no mean package time. \
                 The demand is {} packages an hour, and flat out it moves {rate}",
                figure(3600.0 * demand_per_s)
            ),
            "adds",
        ),
        (false, rate) => (format!("With {robots} this floor moves {rate} packages an hour"), "adds"),
    };
    if best.low <= 0.0 {
        return format!("{state}. No remedy shows a clear gain.");
    }
    let rival = match next.high >= best.low {
        _ if next.low <= 0.0 && next.high < best.low => "; no other shows a clear gain".to_owned(),
        true => format!(", and {} about as much", next.change),
        false => format!("; the next best, {}, {effect} {}", next.change, percent(next.gain)),
    };
    let is_behind = |resource: &&ResourceUse| match resource.kind == PortKind::Charging.name() {
        true => best.lever == Lever::Charging,
        false if resource.kind == ResourceUse::LIFT => matches!(best.lever, Lever::Lift | Lever::LiftSpeed),
        false => best.lever == Lever::Zone,
    };
    let limit =
        found.resources.iter().find(is_behind).map(|resource| format!(" As it is, {}.", describe(resource)));
    let (change, gain) = (&best.change, percent(best.gain));
    format!(
        "{state}. The best remedy is {change}, which {effect} {gain}{rival}.{}",
        limit.unwrap_or_default()
    )
}
