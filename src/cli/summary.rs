//! A run's summary, for people.

use std::path::Path;

use crate::features;
use crate::floor::{Floor, PortKind};
use crate::sim::Summary;
use crate::words;

const NO_TASK: &str = "no task finished";

pub(super) fn describe(summary: &Summary, floor: &Floor, folder: &Path) -> String {
    let Summary { scenario, robots, planner, controller, seed, sim_time_s, .. } = summary;
    let rate = [("packages per minute", format!("{:.1}  ({} packages)", summary.ppm, summary.packages))];
    let of_features = |lead| features::results(lead).filter_map(|feature| (feature.result)(summary));
    let efficiency = (summary.packages > 0).then(|| format!("{:.2}", summary.efficiency));
    let [loading, unloading] =
        [summary.loading_utilisation, summary.unloading_utilisation].map(words::whole_percent);
    let mut stations = floor.ports.iter().filter(|port| !port.is_charger());
    let utilisation = match floor.has_ports() && stations.all(|port| port.kind == PortKind::Transfer) {
        true => format!("{loading} at transfer stations"),
        false => format!("{loading} loading, {unloading} unloading"),
    };
    let walls =
        floor.grid.graph().is_none().then(|| format!("  (and {} with walls)", summary.wall_collisions));
    let figures = [
        ("collisions", format!("{}{}", summary.collisions, walls.unwrap_or_default())),
        ("efficiency", efficiency.unwrap_or(NO_TASK.to_owned())),
        ("package time", package_time(summary)),
        ("on time", summary.on_time_share.map(words::exact_percent).unwrap_or_default()),
        ("driven per package", format!("{:.1} m", summary.distance_per_package_m)),
        ("backlog", backlog(summary)),
        ("port utilisation", utilisation),
    ];
    let causes = [
        ("runtime", runtime(summary)),
        ("robot time", robot_time(summary)),
        ("held back", held_back(summary)),
        ("bottleneck", summary.verdict.clone()),
        ("results", folder.display().to_string()),
    ];
    let rows =
        rate.into_iter().chain(of_features(true)).chain(figures).chain(of_features(false)).chain(causes);
    let rows: Vec<String> = rows
        .filter(|(_, value)| !value.is_empty())
        .map(|(label, value)| format!("  {label:<21}{}", value.replace('\n', &format!("\n{:23}", ""))))
        .collect();
    let mut heading = format!(
        "{scenario}: {}, {planner}, {controller}, seed {seed}, {sim_time_s} s simulated",
        words::count(*robots, "robot")
    );
    heading.extend((summary.warmup_s > 0.0).then(|| format!(", the first {} left out", summary.warmup_s)));
    format!("{heading}\n{}", rows.join("\n"))
}

fn package_time(summary: &Summary) -> String {
    match summary.latency_median_s.zip(summary.latency_p95_s) {
        Some((median_s, p95_s)) => format!("{median_s:.1} s median, {p95_s:.1} s at the 95th percentile"),
        None => NO_TASK.to_owned(),
    }
}

fn backlog(summary: &Summary) -> String {
    let Summary { backlog, unreleased, peak_backlog, robots, .. } = *summary;
    let mut words = format!("{backlog} waiting");
    words.extend(summary.demand_exceeds_capacity.then_some(" and growing: demand exceeds capacity"));
    words.extend((unreleased > 0).then(|| format!(", and {unreleased} not yet released")));
    words.extend((peak_backlog > backlog + robots as u64).then(|| format!("; {peak_backlog} at the peak")));
    words
}

/// Empty unless the floor has a robot too many for half the time.
fn held_back(summary: &Summary) -> String {
    let robots = summary.held_back_share * summary.robots as f64;
    if robots < 0.5 {
        return String::new();
    }
    format!(
        "{robots:.1} robots on average: the floor cannot use them all at once, so they wait aside in turns"
    )
}

fn runtime(summary: &Summary) -> String {
    let Summary {
        runtime_s,
        setup_time_s,
        assignment_time_s,
        planner_time_s,
        replans,
        planner_fallbacks,
        ..
    } = summary;
    let rest_s = (runtime_s - setup_time_s - assignment_time_s - planner_time_s).max(0.0);
    let share = match planner_fallbacks {
        0 => String::new(),
        _ => format!(" for {:.1}% of steps", 100.0 * summary.fallback_share),
    };
    format!(
        "{runtime_s:.3} s  (setup {setup_time_s:.3}, assignment {assignment_time_s:.3}, planner {planner_time_s:.3}, simulation {rest_s:.3}); \
         {replans} replans, {planner_fallbacks} fallbacks{share}"
    )
}

fn robot_time(summary: &Summary) -> String {
    let handles_goods = summary.fill_share.is_some() || summary.items.is_some();
    let mut shares = vec![
        ("driving laden", summary.driving_laden_share),
        ("driving unladen", summary.driving_unladen_share),
        ("blocked", summary.blocked_share),
        ("queueing", summary.queueing_share),
        (if handles_goods { "handling" } else { "at a port" }, summary.at_port_share),
        ("idle", summary.idle_share),
    ];
    if summary.chargers.is_some() {
        shares.extend([
            ("charging", summary.charging_share),
            ("awaiting charger", summary.awaiting_charger_share),
        ]);
    }
    shares.extend(summary.lift_rides.map(|_| ("in a lift", summary.riding_share)));
    shares.extend((summary.stalled_share > 0.0).then_some(("stalled", summary.stalled_share)));
    let width = shares.iter().map(|(name, _)| name.len() + 1).max().unwrap_or(0);
    let line = |&(name, share): &(&str, f64)| {
        format!(
            "{:>4} {name:<width$}{}",
            words::whole_percent(share),
            "█".repeat((30.0 * share).round() as usize)
        )
        .trim_end()
        .to_owned()
    };
    shares.iter().map(line).collect::<Vec<_>>().join("\n")
}
