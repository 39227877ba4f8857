//! The robots, the ports, the demand and the floor, in a reader's words.

use crate::experiment::report::chart::largest;
use crate::floor::network::Tracks;
use crate::floor::{Floor, PortKind};
use crate::scenario::{Build, Distribution, Model, PortTime, Scenario, Settings, Source};
use crate::words::{self, count, duration, percent};

pub(super) fn floor(scenario: &Scenario) -> String {
    scenario.floor.grid.graph().map_or_else(|| cells(&scenario.floor), |tracks| graph(scenario, tracks))
}

fn cells(floor: &Floor) -> String {
    let (.., size) = floor.grid.level_given([0, 0]).unwrap_or_default();
    let [width, height] = size.map(|cells| words::figure(f64::from(cells) * floor.cell_m));
    format!("{width} × {height} m, in cells of {} m", floor.cell_m)
}

/// Of the part that is in use.
fn graph(Scenario { floor, attachments, .. }: &Scenario, tracks: &Tracks) -> String {
    let file = attachments.iter().find(|attachment| attachment.key == "floor.graph");
    let length_m = |ways: usize| {
        let has_ways = |is_driven: [bool; 2]| is_driven.into_iter().filter(|&is| is).count() >= ways;
        let segments = tracks.segments.iter().filter(|segment| has_ways(segment.is_driven));
        segments.map(|segment| segment.length * floor.cell_m).sum::<f64>()
    };
    let is_one_way: Vec<bool> = tracks.lines().iter().map(|line| line.is_one_way).collect();
    let ways = match (is_one_way.contains(&true), is_one_way.contains(&false)) {
        (true, true) => format!("{} m of them two-way", words::figure(length_m(2))),
        (true, false) => "all one-way".to_owned(),
        (false, _) => "all two-way".to_owned(),
    };
    let mut words = format!(
        "the route graph {}: {} and {} m of lanes in use, {ways}",
        file.map_or("", |file| &file.file_name),
        count(tracks.node_names().count(), "node"),
        words::figure(length_m(1))
    );
    words.extend(floor.grid.levels().map(|levels| format!(", on {}", count(levels.list.len(), "level"))));
    let blocks = tracks.block_count();
    words.extend((blocks > 0).then(|| format!("; {} for one vehicle at a time", count(blocks, "block"))));
    words
}

/// Those of a route graph's file, which all take the same time.
pub(super) fn doors(Floor { grid, .. }: &Floor) -> String {
    let doors = grid.graph().map_or(&[][..], |tracks| &tracks.doors);
    let mut zones = grid.zones().into_iter().flat_map(|zones| &zones.list);
    let door = zones.find_map(|zone| zone.door.filter(|_| doors.iter().any(|(name, _)| *name == zone.name)));
    door.map(|door| {
        format!("{} in the graph, with {} to open", count(doors.len(), "door"), duration(door.open_s))
    })
    .unwrap_or_default()
}

/// On a network, with how it steers.
fn shape(build: &Build) -> String {
    let shape = build.shape(1.0);
    let size = |[length_m, width_m]: [f64; 2]| format!("{length_m} m long and {width_m} m wide");
    let [unladen, laden] = shape.sizes;
    let mut parts = vec![if shape.is_disc { format!("a disc {} m wide", unladen[1]) } else { size(unladen) }];
    parts.extend((laden != unladen).then(|| format!("{} when laden", size(laden))));
    let side = if shape.pivot > 0.0 { "ahead of" } else { "behind" };
    parts.extend(
        (shape.pivot != 0.0)
            .then(|| format!("turning about a point {} m {side} its centre", shape.pivot.abs())),
    );
    parts.extend((shape.trailer > 0.0).then(|| format!("with {} m of trailers", shape.trailer)));
    parts.extend((shape.gap > 0.0).then(|| format!("keeping a gap of {} m", shape.gap)));
    parts.extend((!shape.turns_on_spot).then(|| "never turning on the spot".to_owned()));
    parts.extend(match (shape.can_reverse, shape.chooses_to_reverse) {
        (false, _) => Some("never reversing".to_owned()),
        (true, true) => Some(format!("reversing at {} m/s", build.reverse_mps())),
        (true, false) => None,
    });
    let outline = parts.remove(0);
    if parts.is_empty() { outline } else { format!("{outline} ({})", parts.join(", ")) }
}

pub(super) fn robots(settings @ Settings { fleet, motion, .. }: &Settings, has_one_fleet: bool) -> String {
    if motion.model == Model::Grid && !fleet.carries_several() {
        let turning = if motion.turning { "a quarter turn takes a second" } else { "turning takes no time" };
        return format!("one cell a second, in step; {turning}");
    }
    let builds = fleet.builds();
    let total: f64 = builds.iter().map(|build| build.share).sum();
    let one = |build: &Build| {
        let name = fleet.types.get(build.kind as usize).and_then(|kind| kind.name.as_ref());
        let name = name.map(|name| format!(" {name}")).unwrap_or_default();
        let share = match builds.len() {
            1 => (!name.is_empty()).then(|| format!("{}: ", name.trim_start())),
            _ if has_one_fleet => {
                Some(format!("{}{name}: ", fleet.roster().filter(|own| own.kind == build.kind).count()))
            }
            _ => Some(format!("{}{name}: ", percent(build.share / total))),
        };
        let [width, empty, laden] =
            [2.0 * build.radius_m, build.unladen_mps, build.laden_mps].map(words::figure);
        let body = if settings.has_network() { shape(build) } else { format!("{width} m wide") };
        let start = build.accel_mps2.map(|accel| format!("speeding up at {accel} m/s²"));
        let turn = (build.turn_s > 0.0).then(|| format!("{} s for a quarter turn", build.turn_s));
        let mut words = match motion.model {
            Model::Grid => format!("{}one cell a second, in step", share.unwrap_or_default()),
            Model::Continuous => format!(
                "{}{body}, {empty} m/s empty and {laden} m/s laden, {}, {}",
                share.unwrap_or_default(),
                start.as_deref().unwrap_or("at full speed at once"),
                turn.as_deref().unwrap_or("turning in no time")
            ),
        };
        words.extend((build.capacity > 1).then(|| format!(", with room for {} loads", build.capacity)));
        let times =
            [("to load", build.load_s), ("to unload", build.unload_s), ("to handle stock", build.handling_s)];
        words.extend(
            times.into_iter().filter_map(|(work, time_s)| Some(format!(", {} {work}", duration(time_s?)))),
        );
        words.extend(build.cost.map(|cost| format!(", at a cost of {}", words::figure(cost))));
        words
    };
    builds.iter().map(one).collect::<Vec<_>>().join("\n")
}

pub(super) fn ports(Scenario { settings, floor, port_times, .. }: &Scenario, kind: PortKind) -> String {
    const MOST_TIMES: usize = 6;
    let usual_s = if kind == PortKind::Loading { settings.ports.load_s } else { settings.ports.unload_s };
    let usual = PortTime::Fixed(usual_s);
    let mut times: Vec<(PortTime, Vec<&str>)> = Vec::new();
    for (port, name) in
        floor.port_names().enumerate().filter(|&(port, _)| floor.ports[port].kind.serves(kind))
    {
        let own = port_times.get(port).copied().flatten().unwrap_or(usual);
        match times.iter_mut().find(|(time, _)| *time == own) {
            Some((_, names)) => names.push(name),
            None => times.push((own, vec![name])),
        }
    }
    let group = |(own, names): &(PortTime, Vec<&str>)| {
        let ports = if names.len() <= 3 { names.join(", ") } else { count(names.len(), "port") };
        format!("{} at {ports}", time(*own))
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

pub(super) fn demand(scenario: &Scenario) -> String {
    let tasks = &scenario.settings.tasks;
    let per_hour = 60.0 * scenario.loads_per_minute().unwrap_or(0.0);
    let mut words = match tasks.source {
        Source::Table if scenario.flows.is_empty() => "only what the line calls for".to_owned(),
        Source::Poisson | Source::Table => format!("{} packages an hour, at random", words::figure(per_hour)),
        Source::File => format!("a list of {}", count(scenario.orders.len(), "order")),
        Source::Saturated => "without limit: a package is ready whenever a robot is".to_owned(),
        Source::Submitted => "orders from a program".to_owned(),
        _ => "a benchmark's rule, by which robots always have a goal".to_owned(),
    };
    if let Some(profile) = &tasks.profile {
        let peak = words::figure(largest(profile.iter().copied()) * per_hour);
        words += &format!(", with a profile of {} that peaks at {peak}", count(profile.len(), "hour"));
    }
    words.extend(
        tasks
            .growth
            .filter(|&growth| growth != 1.0)
            .map(|growth| format!("; that includes growth by a factor of {growth}")),
    );
    words.extend(tasks.due_s.map(|due_s| format!("; due within {}", duration(due_s))));
    words
}

pub(super) fn run(settings: &Settings) -> String {
    let length = settings.duration_s.map_or("until the list is done".to_owned(), duration);
    let warmup = (settings.warmup_s > 0.0)
        .then(|| format!(", of which the first {} is left out", duration(settings.warmup_s)));
    format!("{length}{}", warmup.unwrap_or_default())
}
