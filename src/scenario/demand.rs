//! Demand as planners state it: loads an hour from port to port, a profile by hour, and growth.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::fleet::FleetSettings;
use super::limits::refuse;
use super::ports::check_ends;
use super::{InputError, LONGEST_S, ListedOrder, Scenario, Settings, Source, Types, stop_named, within};
use crate::floor::{Cell, Floor};

pub(crate) const HOUR_S: f64 = 3600.0;
pub(crate) const DAY_S: f64 = 24.0 * HOUR_S;

/// About a gigabyte.
pub(crate) const MOST_ORDERS: usize = 10_000_000;

/// How urgent an order is, and whom it is for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Terms {
    /// The lowest goes first, and none last.
    pub(crate) priority: Option<u32>,
    /// How long after its release it is due.
    pub(crate) due_s: Option<f64>,
    /// Those that it names as able to do it.
    pub(crate) types: Types,
}

/// A row of `tasks.flows`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FlowSettings {
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) per_hour: f64,
    pub(crate) priority: Option<u32>,
    pub(crate) due_s: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) types: Vec<String>,
}

/// Loads that come at random between two ports.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flow {
    pub(crate) stops: [Cell; 2],
    pub(crate) per_hour: f64,
    pub(crate) terms: Terms,
}

impl FlowSettings {
    pub(crate) fn on(&self, floor: &Floor, fleet: &FleetSettings) -> Result<Flow, InputError> {
        if self.per_hour != 0.0 {
            within("per_hour", Some(self.per_hour), &(1e-6..=1e7))?;
        }
        within("due_s", self.due_s, &(0.001..=LONGEST_S))?;
        let terms =
            Terms { priority: self.priority, due_s: self.due_s, types: fleet.types_allowed(&self.types)? };
        let stops = [stop_named(floor, &self.from)?, stop_named(floor, &self.to)?];
        if self.per_hour > 0.0 {
            check_ends(stops)?;
        }
        Ok(Flow { stops, per_hour: self.per_hour, terms })
    }
}

pub(super) fn flows(
    Settings { tasks, fleet, .. }: &Settings,
    floor: &Floor,
) -> Result<Vec<Flow>, InputError> {
    let flow = |(row, flow): (usize, &FlowSettings)| {
        flow.on(floor, fleet).map_err(|error| error.about_key(&format!("tasks.flows[{row}]")))
    };
    let flows: Vec<Flow> = tasks.flows.iter().enumerate().map(flow).collect::<Result<_, _>>()?;
    if !flows.is_empty() {
        check_any_flow(&flows).map_err(|error| error.about_key("tasks.flows"))?;
    }
    Ok(flows)
}

pub(crate) fn check_any_flow(flows: &[Flow]) -> Result<(), InputError> {
    let error = || InputError::new("the table has no loads", "give some pair of ports a rate above 0");
    flows.iter().any(|flow| flow.per_hour > 0.0).then_some(()).ok_or_else(error)
}

pub(super) fn check(settings @ Settings { tasks, .. }: &Settings) -> Result<(), InputError> {
    within("tasks.growth", tasks.growth, &(0.001..=1000.0))?;
    within("tasks.due_s", tasks.due_s, &(0.001..=LONGEST_S))?;
    for (hour, &factor) in tasks.profile.iter().flatten().enumerate().filter(|(_, factor)| **factor != 0.0) {
        within(&format!("tasks.profile[{hour}]"), Some(factor), &(0.001..=1000.0))?;
    }
    let (is_table, has_flows) = (tasks.source == Source::Table, !tasks.flows.is_empty());
    let is_random = is_table || tasks.source == Source::Poisson;
    refuse(
        tasks.profile.as_ref().is_some_and(|profile| profile.iter().all(|&factor| factor == 0.0)),
        "tasks.profile",
        "the profile has no hour with any demand",
        "give some hour a factor above 0",
    )?;
    refuse(
        tasks.profile.is_some() && !is_random,
        "tasks.profile",
        "only demand that is given as a rate has a profile",
        "set tasks.source to \"poisson\" or \"table\", or remove tasks.profile",
    )?;
    refuse(
        tasks.growth.is_some() && !is_random && tasks.source != Source::File,
        "tasks.growth",
        "this task source has no demand that could grow",
        "set tasks.source to \"poisson\", \"table\" or \"file\", or remove tasks.growth",
    )?;
    refuse(
        tasks.span_s.is_some() && tasks.source != Source::File,
        "tasks.span_s",
        "only an order list has a span",
        "set tasks.source = \"file\", or remove tasks.span_s",
    )?;
    refuse(has_flows && !is_table, "tasks.flows", "only a table has flows", "set tasks.source = \"table\"")?;
    refuse(
        is_table && has_flows == tasks.file.is_some() && (has_flows || !settings.has_other_orders()),
        "tasks.source",
        "a table is given in a file or in the scenario",
        "set exactly one of tasks.file and tasks.flows",
    )
}

/// A list with `factor` times the orders, and the same mix at each time of day. An added order repeats one of the list,
/// between its release and the next. Below 1, orders are left out evenly.
pub(crate) fn grown(orders: Vec<ListedOrder>, factor: f64) -> Result<Vec<ListedOrder>, InputError> {
    /// Its multiples fall evenly and never in step with a pattern of the list, such as ports that take turns.
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    /// A longer gap is a pause, which stays empty.
    const LONGEST_GAP_S: f64 = 600.0;
    let cause = format!("the list would grow to over {MOST_ORDERS} orders");
    refuse(orders.len() as f64 * factor > MOST_ORDERS as f64, "tasks.growth", &cause, "lower tasks.growth")?;
    let copies = orders.iter().enumerate().flat_map(|(row, order)| {
        let count = factor as usize + usize::from((row as f64 * GOLDEN_RATIO).fract() < factor.fract());
        let gap_s =
            orders.get(row + 1).map_or(0.0, |next| (next.released_s - order.released_s).min(LONGEST_GAP_S));
        (0..count).map(move |copy| ListedOrder {
            released_s: order.released_s + gap_s * copy as f64 / count as f64,
            ..order.clone()
        })
    });
    Ok(copies.collect())
}

impl Scenario {
    /// Keeps the orders of `tasks.span_s`, and starts the run there with the stock that the earlier ones leave.
    pub(crate) fn cut_to_span(&mut self) -> Result<(), InputError> {
        let Some([from_s, until_s]) = self.settings.tasks.span_s else { return Ok(()) };
        let [first, end] =
            [from_s, until_s].map(|time_s| self.orders.partition_point(|order| order.released_s < time_s));
        refuse(
            first >= end || !(0.0..=LONGEST_S).contains(&from_s),
            "tasks.span_s",
            &format!("the list has no order from {from_s} s to {until_s} s"),
            &format!(
                "give two times from 0 to {} s, the earlier first",
                self.orders.last().map_or(0.0, |last| last.released_s)
            ),
        )?;
        if first > 0 {
            Arc::make_mut(&mut self.inventory).roll_forward(&self.orders[..first]);
        }
        let moved =
            |order: &ListedOrder| ListedOrder { released_s: order.released_s - from_s, ..order.clone() };
        self.orders = self.orders[first..end].iter().map(moved).collect();
        self.clock_s = self.clock_s.map(|clock_s| (clock_s + from_s) % (24.0 * HOUR_S));
        Ok(())
    }

    /// The rate of random demand in an hour whose factor is 1.
    pub(crate) fn loads_per_minute(&self) -> Option<f64> {
        let tasks = &self.settings.tasks;
        let rate = match tasks.source {
            Source::Poisson => tasks.per_minute?,
            Source::Table => self.flows.iter().map(|flow| flow.per_hour).sum::<f64>() / 60.0,
            _ => return None,
        };
        Some(rate * tasks.growth.unwrap_or(1.0))
    }

    /// Of random demand and of features' own, over all hours.
    pub(crate) fn mean_demand_per_s(&self) -> Option<f64> {
        let tasks = &self.settings.tasks;
        let own_per_s = self.own_flows.iter().map(|flow| flow.per_hour).sum::<f64>()
            * tasks.growth.unwrap_or(1.0)
            / HOUR_S;
        Some(self.loads_per_minute()? * tasks.mean_of_profile() / 60.0 + own_per_s)
    }

    /// Those of the table, and those that features call for.
    pub(crate) fn all_flows(&self) -> impl Iterator<Item = &Flow> {
        self.flows.iter().chain(&self.own_flows)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Terms> {
        self.all_flows().map(|flow| flow.terms).chain(self.orders.iter().map(|order| order.terms))
    }

    /// Whether orders have terms of their own, so that the oldest is not always first.
    pub(crate) fn ranks_orders(&self) -> bool {
        self.terms().any(|terms| terms.priority.is_some() || terms.due_s.is_some())
    }

    pub(crate) fn has_due_times(&self) -> bool {
        self.soonest_due_s().is_some()
    }

    /// The least time that any order is allowed.
    pub(crate) fn soonest_due_s(&self) -> Option<f64> {
        self.terms().filter_map(|terms| terms.due_s).chain(self.settings.tasks.due_s).reduce(f64::min)
    }
}
