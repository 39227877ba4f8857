//! A run's summary, for people.

use std::path::Path;

use crate::formats::words;
use crate::sim::Summary;

pub(super) fn describe(summary: &Summary, folder: &Path) -> String {
    let Summary { scenario, robots, planner, controller, seed, sim_time_s, .. } = summary;
    let rows = [
        ("packages per minute", format!("{:.1}  ({} packages)", summary.ppm, summary.packages)),
        ("picking", picking(summary).unwrap_or_default()),
        ("collisions", format!("{}  (and {} with walls)", summary.collisions, summary.wall_collisions)),
        (
            "efficiency",
            if summary.packages > 0 {
                format!("{:.2}", summary.efficiency)
            } else {
                "no task finished".to_owned()
            },
        ),
        ("package time", package_time(summary)),
        ("on time", summary.on_time_share.map(words::percent).unwrap_or_default()),
        ("driven per package", format!("{:.1} m", summary.distance_per_package_m)),
        ("backlog", backlog(summary)),
        (
            "port utilisation",
            format!(
                "{} loading, {} unloading",
                percent(summary.loading_utilisation),
                percent(summary.unloading_utilisation)
            ),
        ),
        ("storage", storage(summary).unwrap_or_default()),
        ("batteries", batteries(summary).unwrap_or_default()),
        ("runtime", runtime(summary)),
        ("robot time", robot_time(summary)),
        ("held back", held_back(summary)),
        ("bottleneck", summary.verdict.clone()),
        ("results", folder.display().to_string()),
    ];
    let rows: Vec<String> = rows
        .iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(label, value)| format!("  {label:<21}{value}"))
        .collect();
    let warmup = if summary.warmup_s > 0.0 {
        format!(", the first {} left out", summary.warmup_s)
    } else {
        String::new()
    };
    let noun = if *robots == 1 { "robot" } else { "robots" };
    format!(
        "{scenario}: {robots} {noun}, {planner}, {controller}, seed {seed}, {sim_time_s} s simulated{warmup}\n{}",
        rows.join("\n")
    )
}

fn package_time(summary: &Summary) -> String {
    match summary.latency_median_s.zip(summary.latency_p95_s) {
        Some((median_s, p95_s)) => format!("{median_s:.1} s median, {p95_s:.1} s at the 95th percentile"),
        None => "no task finished".to_owned(),
    }
}

fn backlog(summary: &Summary) -> String {
    let verdict = if summary.demand_exceeds_capacity { " and growing: demand exceeds capacity" } else { "" };
    let unreleased =
        (summary.unreleased > 0).then(|| format!(", and {} not yet released", summary.unreleased));
    let has_peaked = summary.peak_backlog > summary.backlog + summary.robots as u64;
    let peak = has_peaked.then(|| format!("; {} at the peak", summary.peak_backlog));
    format!(
        "{} waiting{verdict}{}{}",
        summary.backlog,
        unreleased.unwrap_or_default(),
        peak.unwrap_or_default()
    )
}

fn picking(summary: &Summary) -> Option<String> {
    let [units, lines, orders, each, driven_m] = [
        summary.items_per_hour?,
        summary.lines_per_hour?,
        60.0 * summary.ppm,
        summary.items_per_visit?,
        summary.distance_per_item_m?,
    ]
    .map(words::figure);
    Some(format!(
        "{units} units, {lines} lines and {orders} orders an hour\n{:23}{each} units a pod visit, {driven_m} m a unit, pickers idle {}",
        "",
        percent(summary.picker_idle_share?)
    ))
}

fn storage(summary: &Summary) -> Option<String> {
    let [fill, peak] = [summary.fill_share?, summary.peak_fill_share?].map(words::percent);
    let waits = [(summary.waited_for_stock?, "stock"), (summary.waited_for_room?, "room")];
    let waits = waits.iter().filter(|(orders, _)| *orders > 0);
    Some(format!(
        "{fill} full, {peak} at the peak; {}{}",
        words::count(summary.shifts? as usize, "shift"),
        waits
            .map(|&(orders, what)| format!("; {} waited for {what}", words::count(orders as usize, "order")))
            .collect::<String>()
    ))
}

fn batteries(summary: &Summary) -> Option<String> {
    let energy =
        summary.energy_per_package_wh.map(|energy_wh| format!("{} Wh a package; ", words::figure(energy_wh)));
    Some(format!(
        "{}{} in use for {} of the time; {} ran flat",
        energy.unwrap_or_default(),
        words::count(summary.chargers?, "charger"),
        percent(summary.charger_utilisation?),
        summary.depleted
    ))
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

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

fn robot_time(summary: &Summary) -> String {
    let mut shares = vec![
        ("driving laden", summary.driving_laden_share),
        ("driving unladen", summary.driving_unladen_share),
        ("blocked", summary.blocked_share),
        ("queueing", summary.queueing_share),
        (
            if summary.fill_share.is_some() || summary.items.is_some() { "handling" } else { "at a port" },
            summary.at_port_share,
        ),
        ("idle", summary.idle_share),
    ];
    if summary.chargers.is_some() {
        shares.extend([
            ("charging", summary.charging_share),
            ("awaiting charger", summary.awaiting_charger_share),
        ]);
    }
    shares.extend((summary.stalled_share > 0.0).then_some(("stalled", summary.stalled_share)));
    let width = shares.iter().map(|(name, _)| name.len() + 1).max().unwrap_or(0);
    let line = |&(name, share): &(&str, f64)| {
        format!("{:>4} {name:<width$}{}", percent(share), "█".repeat((30.0 * share).round() as usize))
            .trim_end()
            .to_owned()
    };
    shares.iter().map(line).collect::<Vec<_>>().join(&format!("\n{:23}", ""))
}
