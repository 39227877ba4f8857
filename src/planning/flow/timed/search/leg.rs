//! A stage of a plan, with all that the search asks of it at every node.

use crate::floor::{Cell, Direction, Grid, MobilityClass, most};
use crate::planning::flow::timed::cost_to_go::CostToGo;
use crate::planning::flow::timed::profile::{FOREVER, Profile, Time};
use crate::planning::flow::timed::query::{Bottleneck, PlanQuery, Scene, Stage};
use crate::planning::flow::timed::traffic::Cost;
use crate::planning::flow::timed::tuning::*;

#[derive(Clone, Copy)]
pub(super) struct Leg<'a> {
    pub(super) stage: &'a Stage,
    pub(super) profile: &'a Profile,
    pub(super) goal: Option<Cell>,
    to_go: Option<&'a CostToGo>,
    pub(super) may_park: bool,
    pub(super) waiting_cost: Cost,
    /// Whether it must keep out of any free cell.
    pub(super) is_choosy: bool,
    /// What the estimate counts for in a priority, beyond once.
    extra_weight: Cost,
    /// Before then the robot can neither be at the goal, for those before it there, nor end its plan.
    soonest_end: Time,
    pub(super) queue: Option<Queue<'a>>,
    ready: Time,
}

/// The robots that lose what time this one loses on its way to a bottleneck.
#[derive(Clone, Copy)]
pub(super) struct Queue<'a> {
    pub(super) bottleneck: &'a Bottleneck,
    /// The soonest that it can be there, for those before it, and the estimate from there on.
    slot: Time,
    to_go: Cost,
}

impl<'a> Leg<'a> {
    pub(super) fn new(scene: Scene<'a>, query: &'a PlanQuery, number: usize) -> Self {
        let (stage, is_first) = (&query.stages[number.min(query.stages.len() - 1)], number == 0);
        let bottleneck = query.bottleneck.as_ref().filter(|_| is_first);
        Self {
            stage,
            profile: &scene.table.profiles[stage.profile],
            goal: stage.goal(),
            to_go: stage.goal.as_deref(),
            may_park: stage.may_park(),
            waiting_cost: stage.waiting_cost(),
            is_choosy: stage.is_held
                || stage.class != MobilityClass::UNRESTRICTED
                || (stage.is_laden && scene.table.grid.has_unladen_only_cells()),
            extra_weight: if is_first { ESTIMATE_WEIGHT - 1.0 } else { 0.0 },
            soonest_end: is_first.then(|| soonest_end(scene, query)).flatten().unwrap_or(-FOREVER),
            queue: bottleneck.map(|bottleneck| Queue::new(scene, query, bottleneck)),
            ready: query.ready,
        }
    }

    /// The estimates for a robot at rest, and at full speed.
    #[inline(always)]
    pub(super) fn resting(&self, grid: &Grid, cell: Cell, heading: Direction) -> Cost {
        self.to_go.map_or(0.0, |to_go| to_go.resting(grid, cell, heading))
    }

    #[inline(always)]
    pub(super) fn cruising(&self, grid: &Grid, cell: Cell, way: Direction) -> Cost {
        most(self.to_go.map_or(0.0, |to_go| to_go.cruising(grid, cell, way)), self.profile.stop as Cost)
    }

    /// The time to drive from a cell to the bottleneck. `None` once the robot has passed that, which has then been paid for.
    #[inline(always)]
    pub(super) fn time_to_queue(&self, cell: Cell) -> Option<Time> {
        match self.queue {
            Some(Queue { bottleneck, .. }) => bottleneck.time_from(cell, self.profile),
            None => None,
        }
    }

    /// The least that a plan through a node can cost, and the node's priority. The node is reached at a `time`, and from it
    /// the robot cannot be at the bottleneck before it is `due` there.
    #[inline(always)]
    pub(super) fn rank(&self, cost: Cost, time: Time, to_go: Cost, due: Option<Time>) -> [Cost; 2] {
        let mut least = cost + self.stage.beyond + most(to_go, (self.soonest_end - time) as Cost);
        let mut extra = self.extra_weight * to_go;
        if let (Some(due), Some(Queue { bottleneck, slot, to_go: beyond })) = (due, self.queue) {
            let (due, slot) = ((due - self.ready) as Cost, (slot - self.ready) as Cost);
            let likely = due + QUEUE_WEIGHT * most(to_go - beyond, 0.0);
            least += bottleneck.rate * most(due, slot);
            extra += bottleneck.rate * (most(likely, slot) - most(due, slot));
        }
        [least, most(least + extra, 0.0)]
    }
}

impl<'a> Queue<'a> {
    fn new(scene: Scene, query: &PlanQuery, bottleneck: &'a Bottleneck) -> Self {
        let (stage, is_port) = (&query.stages[0], bottleneck.beyond == 0);
        let (profile, passage) = (&scene.table.profiles[stage.profile], bottleneck.passage);
        let slot = bottleneck.time_from(query.start, profile).and_then(|driving| {
            let mut intervals = scene.table.safe_intervals(
                bottleneck.cell,
                query.ready - profile.stop + driving + passage,
                FOREVER,
            );
            let free = intervals.find(|free| free.from + passage <= free.until)?;
            Some(free.from + if is_port { profile.arrival(1) - profile.claim(1) } else { passage })
        });
        let resting =
            stage.goal.as_ref().map_or(0.0, |to_go| to_go.least(&scene.table.grid, bottleneck.cell));
        Self {
            bottleneck,
            slot: slot.unwrap_or(0),
            to_go: resting - if is_port { 0.0 } else { profile.stop as Cost },
        }
    }
}

fn soonest_end(scene: Scene, query: &PlanQuery) -> Option<Time> {
    let (stage, horizon) = (&query.stages[0], scene.now + query.horizon);
    let (goal, profile) = (stage.goal().filter(|_| !stage.may_park())?, &scene.table.profiles[stage.profile]);
    let mut intervals = scene.table.safe_intervals(goal, query.ready + stage.dwell, FOREVER);
    let free = intervals.find(|free| free.from + stage.dwell + profile.arrival(1) <= free.until);
    Some(free.map_or(horizon, |free| (free.from + profile.arrival(1) - profile.claim(1)).min(horizon)))
}
