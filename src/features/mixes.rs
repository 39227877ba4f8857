//! Which features do not go together, and why. All other mixes work.

use self::Part::*;
use super::zones;
use crate::scenario::{Between, Controller, InputError, Model, Settings, Source, refuse};

/// Something that a scenario may use.
#[derive(Clone, Copy)]
pub(super) enum Part {
    /// By its name.
    Section(&'static str),
    ClosedZones,
    Handover,
    Stalls,
    /// A source that deals goals by a benchmark's rule.
    Benchmark,
    /// Any source but a rate, a list, or work without end.
    SourceWithoutLines,
    SeveralItems,
    BetweenCells,
    WeightsOrSpan,
    PortTimes,
    Grid,
    /// Any but `strict`.
    FreeController,
    PassThrough,
    /// A type that carries several loads.
    SeveralLoads,
    /// A route graph, a vehicle with a shape, or the planner `shortest-route`.
    Network,
}

impl Part {
    fn is_in(self, settings @ Settings { ports, fleet, tasks, motion, controller, .. }: &Settings) -> bool {
        match self {
            Section(name) => settings.sections().any(|section| section.name() == name),
            ClosedZones => zones::of(settings).iter().any(|zone| !zone.closed_to.is_empty()),
            Handover => tasks.has_handovers(),
            Stalls => fleet.delay_probability + fleet.breakdowns_per_hour > 0.0,
            Benchmark => !tasks.source.is_timed() && tasks.source != Source::Saturated,
            SourceWithoutLines => !matches!(tasks.source, Source::Saturated | Source::Poisson | Source::File),
            SeveralItems => tasks.items > 1,
            BetweenCells => tasks.between == Some(Between::Cells),
            WeightsOrSpan => !tasks.weights.is_empty() || tasks.span_s.is_some(),
            PortTimes => !ports.times.is_empty(),
            Grid => motion.model == Model::Grid,
            FreeController => controller.name != Controller::Strict,
            PassThrough => motion.pass_through,
            SeveralLoads => fleet.carries_several(),
            Network => settings.has_network(),
        }
    }
}

/// A part, those that it cannot go with, the key to blame, the cause and the fix.
type Clash = (Part, &'static [Part], &'static str, &'static str, &'static str);

pub(super) const OF_KEYS: &[Clash] = &[
    (
        Network,
        &[Benchmark],
        "tasks.source",
        "a benchmark's rule is for discs on a grid, and cannot go with a route graph, a vehicle's shape or `shortest-route`",
        "use another tasks.source",
    ),
    (
        Network,
        &[Grid],
        "motion.model",
        "route graphs, vehicles with a shape and `shortest-route` need continuous motion",
        "remove motion.model",
    ),
    (
        Network,
        &[FreeController],
        "controller.name",
        "only the controller `strict` drives on route graphs, with a vehicle's shape or under `shortest-route`",
        "remove controller.name",
    ),
    (
        Network,
        &[Handover],
        "tasks.gather",
        "a handover is between discs on neighbouring cells, and cannot go with a route graph, a vehicle's shape or `shortest-route`",
        "set tasks.gather = \"direct\"",
    ),
    (
        Section("zones"),
        &[Grid, FreeController],
        "zones[0]",
        "only the controller `strict` in continuous motion keeps to zones",
        "remove motion.model and controller.name, or the zones",
    ),
    (
        ClosedZones,
        &[Handover],
        "zones",
        "robots of any types may have to meet for a handover, so no cell can be closed to one",
        "set tasks.gather = \"direct\", or remove closed_to",
    ),
    (
        Section("league"),
        &[Stalls],
        "fleet",
        "under the rules of 2026, robots have the League's delays and no others",
        "use league.delay_chance",
    ),
    (
        Handover,
        &[PassThrough],
        "motion.pass_through",
        "robots that pass through each other cannot meet to hand over",
        "remove motion.pass_through, or set tasks.gather = \"direct\"",
    ),
    (
        Section("battery"),
        &[Benchmark],
        "battery",
        "a benchmark's rule leaves robots no time to charge",
        "use another tasks.source, or remove the section",
    ),
    (
        Section("lifts"),
        &[FreeController],
        "lifts[0]",
        "only the controller `strict` keeps robots in line for a lift",
        "remove controller.name",
    ),
    (
        Section("lifts"),
        &[PassThrough],
        "motion.pass_through",
        "robots that pass through each other would not wait for a lift",
        "remove motion.pass_through",
    ),
    (
        Section("lifts"),
        &[Benchmark],
        "lifts[0]",
        "a benchmark's rule knows only one level",
        "use another tasks.source",
    ),
    (
        SeveralLoads,
        &[Benchmark],
        "fleet",
        "a benchmark's rule gives a robot one task at a time",
        "use another tasks.source, or remove the capacity",
    ),
    (
        Handover,
        &[SeveralLoads, Section("milk_runs")],
        "tasks.gather",
        "a robot that takes on other loads along its way would keep its partner for a handover waiting",
        "set tasks.gather = \"direct\"",
    ),
    (
        Section("milk_runs"),
        &[Benchmark, BetweenCells],
        "milk_runs[0]",
        "a milk run carries loads between ports, and this source has none",
        "use another tasks.source, or remove tasks.between",
    ),
    (
        Section("line"),
        &[Benchmark],
        "line",
        "a benchmark's rule takes no other orders",
        "remove tasks.source",
    ),
];

/// Of the features that a floor brings with it. A section for one that the floor lacks has been refused by then.
pub(super) const ON_A_FLOOR: &[Clash] = &[
    (
        Section("picking"),
        &[Network],
        "floor",
        "pods are not modelled with a vehicle's shape or under `shortest-route`",
        "study pods with discs and another planner",
    ),
    (
        Section("picking"),
        &[SourceWithoutLines],
        "tasks.source",
        "this source makes no orders with lines",
        "set tasks.source = \"picking\"",
    ),
    (
        Section("picking"),
        &[Section("storage")],
        "floor",
        "the floor has both pods and pallet storage",
        "study each on a floor of its own",
    ),
    (
        Section("picking"),
        &[SeveralItems, WeightsOrSpan],
        "tasks",
        "tasks.items, tasks.weights and tasks.span_s do not apply to pods",
        "remove them; picking.lines gives the size of orders",
    ),
    (
        Section("picking"),
        &[SeveralLoads, Section("milk_runs"), Section("line")],
        "floor",
        "a robot carries one pod at a time, and only to a picker",
        "study pods on a floor of their own",
    ),
    (
        Section("picking"),
        &[PortTimes],
        "ports.times",
        "a station has the times in [picking]",
        "remove ports.times",
    ),
    (
        Section("picking"),
        &[FreeController],
        "controller.name",
        "only `strict` keeps laden robots clear of pods",
        "use `strict`",
    ),
    (
        Section("storage"),
        &[Benchmark],
        "tasks.source",
        "a benchmark's rule knows nothing of storage",
        "use another source, or draw the storage as walls",
    ),
    (
        Section("storage"),
        &[SeveralItems, BetweenCells],
        "tasks",
        "with storage, each generated order is one pallet to or from a port",
        "remove tasks.items and tasks.between",
    ),
    (
        Section("storage"),
        &[FreeController],
        "controller.name",
        "only `strict` keeps others out of a lane that a robot is in",
        "use the controller `strict`, or draw the storage as walls",
    ),
];

pub(super) fn check(clashes: &[Clash], settings: &Settings) -> Result<(), InputError> {
    clashes.iter().try_for_each(|&(part, others, key, cause, fix)| {
        refuse(part.is_in(settings) && others.iter().any(|other| other.is_in(settings)), key, cause, fix)
    })
}
