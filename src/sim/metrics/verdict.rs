//! What held one run back. `waresim why` measures what this estimates.

use bevy_ecs::prelude::*;

use super::load::{LoadLog, Period};
use super::network::Network;
use super::ports::resource_use;
use super::resources::ResourceUse;
use super::row::Summary;
use super::zones::ZoneLog;
use crate::floor::{Floor, PortKind};
use crate::scenario::Scenario;
use crate::sim::dispatch::Dispatcher;
use crate::sim::model::{Bottleneck, Rules, Status};

/// A second limit is named if its remedy would gain this share of what the first's would.
const CLOSE: f64 = 0.7;

/// Demand is the limit while packages wait for less than this share of their unhindered time, and nineteen in twenty
/// take less than this multiple of it.
const TOLERABLE_WAIT: f64 = 0.5;
const TOLERABLE_P95: f64 = 3.0;

/// With work always at hand, only an assigner can leave the fleet idle for this share of its time.
const NEEDLESS_IDLING: f64 = 0.25;

/// Or closed zones can, for this share, unless orders are kept back for a port that is so busy.
const IDLE_TYPES: f64 = 0.15;
const BUSY_PORT: f64 = 0.7;

/// Where the site is closed for this share of a run, the waits tell of that and of nothing else.
const LONG_CLOSED: f64 = 0.25;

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

    pub(super) fn of(world: &World, scenario: &Scenario, summary: &Summary) -> Self {
        let (log, dispatcher) = (world.resource::<LoadLog>(), world.resource::<Dispatcher>());
        let (floor, whole, busy) = (&scenario.floor, log.whole(), log.busy_period());
        if summary.status == Status::Gridlocked {
            return Self::plain(Bottleneck::Congestion);
        }
        let has_work = !scenario.settings.tasks.source.is_timed() || summary.demand_exceeds_capacity;
        if dispatcher.assigner.is_some()
            && has_work
            && summary.idle_share > NEEDLESS_IDLING
            && !scenario.logs_loads()
        {
            return Self::plain(Bottleneck::Assignment);
        }
        if scenario.settings.tasks.source.is_timed()
            && !summary.demand_exceeds_capacity
            && has_slack(log, &whole, summary)
        {
            return Self::plain(Bottleneck::Demand);
        }
        let [closed_share, break_s] =
            scenario.main_closure([summary.warmup_s, summary.sim_time_s]).unwrap_or_default();
        if closed_share > LONG_CLOSED || (!has_work && is_tail_of_break(summary, closed_share, break_s)) {
            let words = format!(
                "ports: a break stops all work for {:.0}% of the run, and robots and orders wait for its end; judge the working hours by a run of their own",
                100.0 * closed_share
            );
            return Self { words, ..Self::plain(Bottleneck::Ports) };
        }
        let waited_s = log.unassigned_s + whole.queued_s + whole.lost_s;
        if scenario.logs_loads() && 2.0 * log.stranded_s > waited_s {
            return Self::plain(Bottleneck::Storage);
        }
        let has_idle_types = dispatcher.access.is_some()
            && scenario.settings.fleet.types.len() > 1
            && summary.idle_share > IDLE_TYPES
            && summary.busiest_port_occupancy < BUSY_PORT;
        if has_work && has_idle_types {
            let words = "fleet size: some robots stand idle while orders wait that only another type may do; add robots of that type, or change the shares in fleet.types";
            return Self { words: words.to_owned(), ..Self::plain(Bottleneck::FleetSize) };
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
        let zones = Vec::from_iter(world.get_resource::<ZoneLog>().into_iter().flat_map(ZoneLog::rows));
        let (worst_zone, waits_for) = (worst_zone(&zones, &whole), world.resource::<Rules>().waits_for);
        let room = worst_zone
            .filter(|zone| zone.kind == "zone")
            .map_or(f64::MAX, |zone| zone.utilisation.recip() - 1.0);
        let mut gains = vec![
            (Bottleneck::FleetSize, (1.0 - for_ports) * more_robots.min(room)),
            (Bottleneck::Ports, loading.max(unloading).max(for_ports * (factor - 1.0))),
            (
                if worst_zone.is_some() { Bottleneck::Zone } else { Bottleneck::Congestion },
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
                let (load, _) = busiest(floor, log, &busy, kind);
                format!("ports: {load}{when}; add {} ports or speed them up", kind.name())
            }
            Bottleneck::Zone
                if let Some(ResourceUse { resource, kind, utilisation, wait_mean_s, .. }) = worst_zone =>
            {
                format!(
                    "zone: {kind} `{resource}` is taken {:.0}% of the time, and a robot waits {wait_mean_s:.0} s for it; \
                     make it quicker, or open another way",
                    100.0 * utilisation
                )
            }
            Bottleneck::Lift
                if let Some(ResourceUse { resource, utilisation, wait_mean_s, .. }) = worst_lift(world) =>
            {
                format!(
                    "lift: `{resource}` is taken {:.0}% of the time, and a robot waits {wait_mean_s:.0} s for it{when}; \
 add a lift, or make it quicker",
                    100.0 * utilisation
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

/// The one that is waited for longest, if zones are the cause of most of the time that is lost to other robots.
fn worst_zone<'a>(zones: &'a [ResourceUse], whole: &Period) -> Option<&'a ResourceUse> {
    let are_to_blame =
        2.0 * zones.iter().map(ResourceUse::waited_s).sum::<f64>() > whole.lost_s + whole.queued_s;
    zones.iter().max_by(|a, b| a.waited_s().total_cmp(&b.waited_s())).filter(|_| are_to_blame)
}

fn worst_lift(world: &World) -> Option<ResourceUse> {
    let lifts = resource_use(world).into_iter().filter(|resource| resource.kind == ResourceUse::LIFT);
    lifts.max_by(|a, b| a.waited_s().total_cmp(&b.waited_s()))
}

/// By what factors the robots at work grow, if the fleet grows by a factor or if they charge that much faster. Chargers
/// can keep only so many at work.
fn working_fleets(summary: &Summary, factor: f64) -> [f64; 2] {
    let Some(utilisation) = summary.charger_utilisation else { return [factor, 1.0] };
    let working = 1.0 - summary.charging_share - summary.awaiting_charger_share;
    let unqueued = 1.0 - summary.charging_share / factor;
    [factor.min(utilisation.recip()), (unqueued / working.max(f64::MIN_POSITIVE)).min(factor / utilisation)]
}

/// Whether the slowest twentieth of the packages are those that have waited for a break's end, and most others are quicker.
fn is_tail_of_break(summary: &Summary, closed_share: f64, break_s: f64) -> bool {
    let Some((median_s, p95_s)) = summary.latency_median_s.zip(summary.latency_p95_s) else { return false };
    // With even demand, the break alone keeps a twentieth waiting for so long.
    let least_s = (1.0 - 0.05 / closed_share) * break_s;
    median_s < least_s && (least_s..=break_s).contains(&p95_s)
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
        .filter(|((port, _), _)| port.kind.serves(kind))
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

/// The verdict where a station that is fed from the stock has stopped, and orders have waited for that.
pub(crate) fn want_of_stock(station: &str) -> (Bottleneck, String) {
    let words = "and orders have had to wait for stock; start with more, or put more away";
    (Bottleneck::Storage, format!("storage: `{station}` stops, {words}"))
}
