//! What held one run back. `waresim why` measures what this estimates.

use super::load::{LoadLog, Period};
use super::network::Network;
use super::row::Summary;
use crate::floor::{Floor, PortKind};
use crate::scenario::Scenario;
use crate::sim::model::{Bottleneck, Status};

/// A second limit is named if its remedy would gain this share of what the first's would.
const CLOSE: f64 = 0.7;

/// Demand is the limit while packages wait for less than this share of their unhindered time, and nineteen in twenty
/// take less than this multiple of it.
const TOLERABLE_WAIT: f64 = 0.5;
const TOLERABLE_P95: f64 = 3.0;

/// A busy period that is a smaller share of the run than this is a peak.
const PEAK_SHARE: f64 = 0.8;

/// The robots that are a fifth more, or the nearest to that. Every remedy is tried by the same fraction.
pub(crate) fn added_robots(robots: usize) -> usize {
    ((robots + 2) / 5).max(1)
}

pub(super) struct Verdict {
    pub(super) bottleneck: Bottleneck,
    pub(super) close_second: Option<Bottleneck>,
    pub(super) words: String,
}

impl Verdict {
    fn plain(bottleneck: Bottleneck) -> Self {
        Self { bottleneck, close_second: None, words: bottleneck.explain().to_owned() }
    }

    /// `waits_for` is what robots wait for, besides ports, if anything.
    pub(super) fn of(
        scenario: &Scenario,
        log: &LoadLog,
        summary: &Summary,
        waits_for: Option<Bottleneck>,
    ) -> Self {
        let (floor, whole, busy) = (&scenario.floor, log.whole(), log.busy_period());
        if summary.status == Status::Gridlocked {
            return Self::plain(Bottleneck::Congestion);
        }
        if scenario.settings.tasks.source.is_timed()
            && !summary.demand_exceeds_capacity
            && has_slack(log, &whole, summary)
        {
            return Self::plain(Bottleneck::Demand);
        }
        let waited_s = log.unassigned_s + whole.queued_s + whole.lost_s;
        if scenario.logs_loads() && 2.0 * log.stranded_s > waited_s {
            return Self::plain(Bottleneck::Storage);
        }
        let Some(network) = Network::fit(&busy, &floor.ports, &log.ports) else {
            let is_blocked = summary.blocked_share + summary.queueing_share > 0.5;
            return Self::plain(if is_blocked { Bottleneck::Congestion } else { Bottleneck::FleetSize });
        };
        let (rate, factor) =
            (network.rate(), 1.0 + added_robots(summary.robots) as f64 / summary.robots as f64);
        let gain = |changed: Network| changed.rate() / rate - 1.0;
        let [loading, unloading] = PortKind::ALL.map(|kind| gain(network.with_quicker_ports(kind, factor)));
        let clear = network.without_traffic();
        // Orders that are kept back for a port leave robots idle, which the network takes for a smaller fleet.
        let for_ports = log.withheld_s / (waited_s - log.stranded_s).max(f64::MIN_POSITIVE);
        let [more_robots, quicker_charging] =
            working_fleets(summary, factor).map(|factor| gain(network.with_more_robots(factor)));
        let mut gains = vec![
            (Bottleneck::FleetSize, (1.0 - for_ports) * more_robots),
            (Bottleneck::Ports, loading.max(unloading).max(for_ports * (factor - 1.0))),
            (
                Bottleneck::Congestion,
                gain(if waits_for.is_some() { clear } else { clear.without_unexplained_queueing() }),
            ),
        ];
        gains.extend(waits_for.map(|cause| (cause, gain(network.without_unexplained_queueing()))));
        gains.extend(summary.chargers.map(|_| (Bottleneck::Charging, (1.0 - for_ports) * quicker_charging)));
        gains.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (bottleneck, close_second) =
            (gains[0].0, (gains[1].1 >= CLOSE * gains[0].1).then_some(gains[1].0));

        let when = if busy.time_s < PEAK_SHARE * whole.time_s { " in the peak" } else { "" };
        let mut words = match bottleneck {
            Bottleneck::FleetSize => {
                format!("fleet size: there are too few robots{when}, and more would deliver more")
            }
            Bottleneck::Ports => {
                let [loading, unloading] = match for_ports > 0.5 {
                    true => PortKind::ALL.map(|kind| busiest(floor, log, &busy, kind).1),
                    false => [loading, unloading],
                };
                let kind = if loading >= unloading { PortKind::Loading } else { PortKind::Unloading };
                format!(
                    "ports: {}{when}; add {} ports or speed them up",
                    busiest(floor, log, &busy, kind).0,
                    kind.name()
                )
            }
            other => {
                format!("{}{}", other.explain(), if when.is_empty() { "" } else { ". That is in the peak" })
            }
        };
        words.extend(close_second.map(|second| format!(". A second limit is close: {}", second.name())));
        Self { bottleneck, close_second, words }
    }
}

/// By what factors the robots at work grow, if the fleet grows by a factor or if they charge that much faster. Chargers
/// can keep only so many at work.
fn working_fleets(summary: &Summary, factor: f64) -> [f64; 2] {
    let Some(utilisation) = summary.charger_utilisation else { return [factor, 1.0] };
    let working = 1.0 - summary.charging_share - summary.awaiting_charger_share;
    let unqueued = 1.0 - summary.charging_share / factor;
    [factor.min(utilisation.recip()), (unqueued / working.max(f64::MIN_POSITIVE)).min(factor / utilisation)]
}

fn has_slack(log: &LoadLog, whole: &Period, summary: &Summary) -> bool {
    let Some(p95_s) = summary.latency_p95_s else { return summary.idle_share > 0.05 };
    let unhindered_s = whole.free_s + whole.served_s;
    log.unassigned_s + whole.queued_s + whole.lost_s < TOLERABLE_WAIT * unhindered_s
        && p95_s * whole.packages < TOLERABLE_P95 * unhindered_s
}

/// In words, and with its time.
fn busiest(floor: &Floor, log: &LoadLog, period: &Period, kind: PortKind) -> (String, f64) {
    let ports = floor.ports.iter().zip(floor.port_names()).zip(log.ports.iter().zip(&period.ports));
    let loads = ports
        .filter(|((port, _), _)| port.kind == kind)
        .map(|((_, name), (log, &visits))| (name, log, log.taken_s(visits)));
    loads.max_by(|a, b| a.2.total_cmp(&b.2)).map_or_else(Default::default, |(name, log, taken_s)| {
        let words = format!(
            "counting {:.1} s to change robots, {} port {name} is taken {:.0}% of the time",
            log.changeover_s(),
            kind.name(),
            (100.0 * taken_s / period.time_s).min(100.0)
        );
        (words, taken_s)
    })
}
