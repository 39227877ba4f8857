//! The columns of a run's summary.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::sim::model::{Bottleneck, Status};

/// The row of `summary.csv`. `docs/reference/outputs.md` defines each column.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// The scenario's name.
    pub scenario: String,
    /// The planner's name.
    pub planner: String,
    /// The controller's name.
    pub controller: String,
    /// The size of the fleet.
    pub robots: usize,
    /// The run's seed.
    pub seed: u64,
    /// The time simulated.
    pub sim_time_s: f64,
    /// Finished tasks.
    pub packages: u64,
    /// Packages per minute.
    pub ppm: f64,
    /// Contacts between two robots.
    pub collisions: u64,
    /// Contacts between a robot and a wall.
    pub wall_collisions: u64,
    /// Wall time of the simulation, without reading and writing files.
    pub runtime_s: f64,
    /// The part of `runtime_s` spent in the planner's steps.
    pub planner_time_s: f64,
    /// How often the planner planned afresh.
    pub replans: u64,
    /// How many of the replans a fallback had to stand in for.
    pub planner_fallbacks: u64,
    /// The finished tasks' time on an empty floor, over the time that they took.
    pub efficiency: f64,
    /// Whether the same scenario gives this same run again.
    pub reproducible: bool,
    /// A fingerprint of every position at every tick, and of every stop served.
    pub state_hash: String,
    /// The version that made the run.
    pub waresim_version: String,
    /// The commit that made the run.
    pub waresim_commit: String,
    /// How the run ended.
    pub status: Status,
    /// Why it ended early, if it did.
    pub message: String,
    /// What most kept the floor from moving more.
    pub bottleneck: Bottleneck,
    /// The share of robot time spent driving with a load.
    pub driving_laden_share: f64,
    /// The share of robot time spent driving to one.
    pub driving_unladen_share: f64,
    /// The share of robot time spent standing for others.
    pub blocked_share: f64,
    /// The share of robot time spent waiting for a port or a partner.
    pub queueing_share: f64,
    /// The share of robot time spent being served.
    pub at_port_share: f64,
    /// The share of robot time spent stalled or broken down.
    pub stalled_share: f64,
    /// The share of robot time spent with no order.
    pub idle_share: f64,
    /// The mean share of time for which a loading port was serving.
    pub loading_utilisation: f64,
    /// The same for the unloading ports.
    pub unloading_utilisation: f64,
    /// The same for the busiest port.
    pub busiest_port_utilisation: f64,
    /// All driving, over `packages`.
    pub distance_per_package_m: f64,
    /// The packages of the robot that finished fewest.
    pub fewest_by_one_robot: u64,
    /// The time left out.
    pub warmup_s: f64,
    /// Orders released.
    pub released: u64,
    /// Orders released and not yet loaded, at the end.
    pub backlog: u64,
    /// Whether more orders wait for a robot than chance explains.
    pub demand_exceeds_capacity: bool,
    /// The median time from release to delivery.
    pub latency_median_s: Option<f64>,
    /// Its 95th percentile.
    pub latency_p95_s: Option<f64>,
    /// The part of `runtime_s` before the first step.
    pub setup_time_s: f64,
    /// The planner's own counts.
    pub planner_counters: BTreeMap<String, u64>,
    /// The share of plan steps in which a fallback moved the fleet.
    pub fallback_share: f64,
    /// The share of robot time in which the planner kept robots parked, or without a task, until their turn.
    pub held_back_share: f64,
    /// The orders of a list whose time had not come when the run ended.
    pub unreleased: u64,
    /// The scenario's `tasks.source`.
    pub task_source: String,
    /// The mean time from release to delivery.
    pub latency_mean_s: Option<f64>,
    /// Of the orders that have a due time and are delivered or overdue, the share that was on time.
    pub on_time_share: Option<f64>,
    /// The most orders that waited for a robot at once.
    pub peak_backlog: u64,
    /// The share of time for which the busiest port was serving or changing robots.
    pub busiest_port_occupancy: f64,
    /// A limit that is nearly as close as `bottleneck`, if there is one.
    pub close_second: Option<Bottleneck>,
    /// The two in a sentence.
    pub verdict: String,
    /// The share of robot time spent on a charger.
    pub charging_share: f64,
    /// The share of robot time spent waiting for one.
    pub awaiting_charger_share: f64,
    /// How often a robot ran flat.
    pub depleted: u64,
    /// With batteries: the chargers in use.
    pub chargers: Option<usize>,
    /// The share of their time for which they were charging.
    pub charger_utilisation: Option<f64>,
    /// All that robots drew from their batteries, over `packages`.
    pub energy_per_package_wh: Option<f64>,
    /// With storage: the share of its places that were taken at the end.
    pub fill_share: Option<f64>,
    /// The most that were at once.
    pub peak_fill_share: Option<f64>,
    /// The pallets that were moved aside to reach others.
    pub shifts: Option<u64>,
    /// The retrievals that had to wait for stock.
    pub waited_for_stock: Option<u64>,
    /// The put-aways that had to wait for room.
    pub waited_for_room: Option<u64>,
    /// Of those two, the orders that were still waiting at the end.
    pub unserved: Option<u64>,
    /// With pods: the units that were picked.
    pub items: Option<u64>,
    /// The lines of the orders that are done.
    pub lines: Option<u64>,
    /// How often a pod came to a picker.
    pub pod_visits: Option<u64>,
    /// `items` an hour.
    pub items_per_hour: Option<f64>,
    /// `lines` an hour.
    pub lines_per_hour: Option<f64>,
    /// `items` over `pod_visits`.
    pub items_per_visit: Option<f64>,
    /// The share of the pickers' time in which they had nothing to pick.
    pub picker_idle_share: Option<f64>,
    /// All driving, over `items`.
    pub distance_per_item_m: Option<f64>,
    /// The units that were added to pods.
    pub refilled_items: Option<u64>,
    /// The part of `runtime_s` in which orders were released and assigned, their distance tables built, and queues and
    /// rescues seen to.
    pub assignment_time_s: f64,
    /// Whether the figures would hold in a run of any length.
    pub is_steady: bool,
    /// If not: why, and what to do about it.
    pub unsteady_cause: String,
    /// How long the slowest state of the site takes to turn over, if it has any.
    pub turnover_s: Option<f64>,
    /// With batteries: the mean power that the whole fleet drew from them.
    pub fleet_draw_w: Option<f64>,
    /// The longest that a robot with work stood, other than being served, charged or repaired.
    pub longest_stand_s: f64,
    /// If one stood for long: which, where, when and why.
    pub standstill: String,
    /// Which of the planner's engines ran, if it has several: for `flow`, `timed` or `lockstep`.
    pub engine: String,
    /// The share of robot time spent in a lift, or getting in or out.
    pub riding_share: f64,
    /// With lifts: the rides that robots have taken.
    pub lift_rides: Option<u64>,
    /// The share of time for which the busiest lift was at work or out of order.
    pub lift_utilisation: Option<f64>,
    /// The mean wait for a ride.
    pub lift_wait_mean_s: Option<f64>,
    /// How often a lift broke down.
    pub lift_breakdowns: Option<u64>,
    /// With a line to feed: the working time in which its stations had no bin, summed over the stations.
    pub line_stop_s: Option<f64>,
    /// How often a station stopped.
    pub line_stops: Option<u64>,
    /// With milk runs: the mean time of a round.
    pub round_mean_s: Option<f64>,
    /// How often a load was left at a stop for want of room.
    pub left_behind: Option<u64>,
    /// With several types of robot: `packages`, by the name of the type that delivered them.
    pub packages_by_type: Option<BTreeMap<String, u64>>,
}
