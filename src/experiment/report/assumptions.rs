//! What the figures rest on, in a reader's words: the robots, the ports, the demand and the floor.

use maud::{Markup, html};

use super::heat_map;
use super::html::{figure, grid, join, note, section};
use crate::floor::PortKind;
use crate::formats::words::{self, count, duration, percent};
use crate::scenario::{
    BreakSettings, Build, Distribution, Model, PortTime, PutRule, Scenario, Settings, Source, TakeRule,
    ZoneSettings,
};

/// `has_one_fleet` tells that the page is about the scenario's own number of robots. A `name` tells it from others.
pub(super) fn describe(scenario: &Scenario, has_one_fleet: bool, name: Option<&str>) -> Markup {
    let Scenario { settings, floor, .. } = scenario;
    let size =
        [floor.grid.width(), floor.grid.height()].map(|cells| words::figure(f64::from(cells) * floor.cell_m));
    let rows = [
        ("Fleet", if has_one_fleet { count(settings.fleet.robots, "robot") } else { String::new() }),
        ("Robots", robots(settings)),
        ("Mishaps", mishaps(settings)),
        ("Batteries", batteries(scenario).unwrap_or_default()),
        ("Storage", storage(scenario).unwrap_or_default()),
        ("Pods", pods(scenario).unwrap_or_default()),
        (
            "Loading",
            station(scenario, PortKind::Loading).unwrap_or_else(|| ports(scenario, PortKind::Loading)),
        ),
        (
            "Unloading",
            station(scenario, PortKind::Unloading).unwrap_or_else(|| ports(scenario, PortKind::Unloading)),
        ),
        ("Breaks", settings.ports.breaks.iter().map(rest).collect::<Vec<_>>().join("; ")),
        ("Demand", demand(scenario)),
        ("Floor", format!("{} × {} m, in cells of {} m", size[0], size[1], floor.cell_m)),
        ("Zones", settings.zones.iter().map(ZoneSettings::label).collect::<Vec<_>>().join("; ")),
        ("Run", run(settings)),
    ];
    let table = html! {
        table.assumptions { @for (name, words) in rows.iter().filter(|(_, words)| !words.is_empty()) { tr { th { (name) } td { (words) } } } }
    };
    // A stored scenario calls its files by where they are kept.
    let notes = scenario.notes.iter().map(|words| {
        note(
            words
                .rsplit_once("/inputs/")
                .and_then(|(_, rest)| Some(rest.split_once('/')?.1))
                .unwrap_or(words),
        )
    });
    section(
        &name.map_or("Assumptions".to_owned(), |name| format!("Assumptions: {name}")),
        join([grid([figure("The site", table), heat_map::plan(floor)]), join(notes)]),
    )
}

fn robots(Settings { fleet, motion, .. }: &Settings) -> String {
    if motion.model == Model::Grid {
        return format!(
            "one cell a second, in step; {}",
            if motion.turning { "a quarter turn takes a second" } else { "turning takes no time" }
        );
    }
    let builds = fleet.builds();
    let total: f64 = builds.iter().map(|build| build.share).sum();
    let one = |build: &Build| {
        let share = (builds.len() > 1).then(|| format!("{}: ", percent(build.share / total)));
        format!(
            "{}{} m wide, {} m/s empty and {} m/s laden, {}, {}",
            share.unwrap_or_default(),
            words::figure(2.0 * build.radius_m),
            words::figure(build.unladen_mps),
            words::figure(build.laden_mps),
            build
                .accel_mps2
                .map_or("at full speed at once".to_owned(), |accel| format!("speeding up at {accel} m/s²")),
            if build.turn_s > 0.0 {
                format!("{} s for a quarter turn", build.turn_s)
            } else {
                "turning in no time".to_owned()
            }
        )
    };
    builds.iter().map(one).collect::<Vec<_>>().join("; ")
}

fn mishaps(Settings { fleet, .. }: &Settings) -> String {
    let kinds = [
        ("stalls", 3600.0 * fleet.delay_probability, fleet.delay_s),
        ("breakdowns", fleet.breakdowns_per_hour, fleet.repair_s),
    ];
    let happening = kinds.iter().filter(|(_, per_hour, _)| *per_hour > 0.0);
    let each = happening.map(|&(name, per_hour, time_s)| {
        format!("{} {name} an hour for each robot, of {}", words::figure(per_hour), duration(time_s))
    });
    each.collect::<Vec<_>>().join("; ")
}

fn batteries(Scenario { settings, floor, .. }: &Scenario) -> Option<String> {
    let battery = settings.battery?;
    let [capacity, unladen, laden, idle, charge] =
        [battery.capacity_wh, battery.unladen_w, battery.laden_w, battery.idle_w, battery.charge_w]
            .map(words::figure);
    let mut words = format!(
        "{capacity} Wh, drawing {unladen} W empty, {laden} W laden and {idle} W standing; {} of {charge} W; charged from {} to {}",
        count(floor.port_cells(PortKind::Charging).len(), "charger"),
        percent(battery.charge_below),
        percent(battery.charge_to)
    );
    words.extend(battery.when_idle.then_some(", and when idle"));
    words.extend(battery.recall_from.map(|level| format!("; called back from {}", percent(level))));
    words.extend(battery.swap_s.map(|swap_s| format!("; changed in {} if flat", duration(swap_s))));
    Some(words)
}

fn storage(Scenario { settings, floor, inventory, .. }: &Scenario) -> Option<String> {
    let storage = settings.storage.as_ref()?;
    Some(format!(
        "{} places, {} full at the start; {} to handle a pallet and {} for each in its way; put away {}, and the {} taken first",
        words::figure(floor.places() as f64),
        percent(inventory.stock().iter().sum::<usize>() as f64 / floor.places() as f64),
        duration(storage.handling_s),
        duration(storage.shift_s),
        if storage.put == PutRule::Nearest { "nearby" } else { "by turnover" },
        if storage.take == TakeRule::Nearest { "nearest" } else { "oldest" }
    ))
}

fn pods(Scenario { settings, floor, inventory, .. }: &Scenario) -> Option<String> {
    let picking = settings.picking.as_ref()?;
    Some(format!(
        "{} on {}, each for {} of {}; {} to lift one or set it down. A package is a customer's order",
        picking.pods?,
        count(floor.grid.pod_places().count(), "place"),
        count(picking.pod_units as usize, "unit"),
        count(inventory.names.len(), "SKU"),
        duration(picking.lift_s)
    ))
}

fn station(Scenario { settings, floor, .. }: &Scenario, kind: PortKind) -> Option<String> {
    let (picking, stations) = (settings.picking.as_ref()?, floor.port_cells(kind).len());
    Some(match kind {
        PortKind::Loading if !picking.refill || stations == 0 => {
            "no replenishment, so the stock only falls".to_owned()
        }
        PortKind::Loading => format!(
            "{}, at {} a bundle",
            count(stations, "replenishment station"),
            duration(picking.refill_s)
        ),
        _ => format!(
            "{}, with {} at once and {} a unit",
            count(stations, "pick station"),
            count(picking.station_orders, "order"),
            duration(picking.pick_s)
        ),
    })
}

fn ports(Scenario { settings, floor, port_times, .. }: &Scenario, kind: PortKind) -> String {
    const MOST_TIMES: usize = 6;
    let usual = PortTime::Fixed(if kind == PortKind::Loading {
        settings.ports.load_s
    } else {
        settings.ports.unload_s
    });
    let mut times: Vec<(PortTime, Vec<&str>)> = Vec::new();
    for (port, name) in floor.port_names().enumerate().filter(|&(port, _)| floor.ports[port].kind == kind) {
        let own = port_times.get(port).copied().flatten().unwrap_or(usual);
        match times.iter_mut().find(|(time, _)| *time == own) {
            Some((_, names)) => names.push(name),
            None => times.push((own, vec![name])),
        }
    }
    let group = |(own, names): &(PortTime, Vec<&str>)| {
        format!(
            "{} at {}",
            time(*own),
            if names.len() <= 3 { names.join(", ") } else { count(names.len(), "port") }
        )
    };
    let more = (times.len() > MOST_TIMES).then(|| "other times elsewhere".to_owned());
    let groups: Vec<String> = times.iter().take(MOST_TIMES).map(group).chain(more).collect();
    if groups.is_empty() { time(usual) } else { groups.join("; ") }
}

fn time(time: PortTime) -> String {
    match time {
        PortTime::Fixed(time_s) => duration(time_s),
        PortTime::Drawn(Distribution::Exponential { mean_s }) => {
            format!("{mean_s} s on average (exponential)")
        }
        PortTime::Drawn(Distribution::Lognormal { mean_s, sd_s }) => {
            format!("{mean_s} ± {sd_s} s (lognormal)")
        }
        PortTime::Drawn(Distribution::Uniform { min_s, max_s }) => format!("{min_s} to {max_s} s"),
        PortTime::Drawn(Distribution::Triangular { min_s, mode_s, max_s }) => {
            format!("{min_s} to {max_s} s, most often {mode_s} s")
        }
    }
}

fn rest(BreakSettings { ports, at_s, for_s, every_s }: &BreakSettings) -> String {
    let (who, again) = (
        if ports.is_empty() { "all ports".to_owned() } else { ports.join(", ") },
        every_s.map(|every_s| format!(" and then every {}", duration(every_s))),
    );
    format!("{who} for {}, after {}{}", duration(*for_s), duration(*at_s), again.unwrap_or_default())
}

fn demand(scenario: &Scenario) -> String {
    let tasks = &scenario.settings.tasks;
    let per_hour = 60.0 * scenario.loads_per_minute().unwrap_or(0.0);
    let mut words = match tasks.source {
        Source::Poisson | Source::Table => format!("{} loads an hour, at random", words::figure(per_hour)),
        Source::File => format!("a list of {}", count(scenario.orders.len(), "order")),
        Source::Saturated => "without limit: a package is ready whenever a robot is".to_owned(),
        Source::Submitted => "orders from a program".to_owned(),
        _ => "a benchmark's rule, by which robots always have a goal".to_owned(),
    };
    if let Some(profile) = &tasks.profile {
        let peak = profile.iter().copied().fold(0.0, f64::max);
        words += &format!(
            ", with a profile of {} that peaks at {}",
            count(profile.len(), "hour"),
            words::figure(peak * per_hour)
        );
    }
    words.extend(tasks.growth.map(|growth| format!("; that includes growth by a factor of {growth}")));
    words.extend(tasks.due_s.map(|due_s| format!("; due within {}", duration(due_s))));
    words
}

fn run(settings: &Settings) -> String {
    let length = settings.duration_s.map_or("until the list is done".to_owned(), duration);
    let warmup = (settings.warmup_s > 0.0)
        .then(|| format!(", of which the first {} is left out", duration(settings.warmup_s)));
    format!("{length}{}", warmup.unwrap_or_default())
}
