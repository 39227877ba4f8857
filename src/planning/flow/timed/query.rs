//! What one robot is planned for, and what a plan for that costs.
//!
//! A plan has stages. In the first the robot heads for its goal, or waits for its turn there. Beyond the goal it is
//! planned only until it is out of the way of the next. With no goal left, it looks for a place to park.

use std::sync::Arc;

use smallvec::SmallVec;

use super::cost_to_go::CostToGo;
use super::plan::Plan;
use super::profile::{Profile, Time};
use super::reservations::Reservations;
use super::traffic::{Cost, Traffic};
use super::tuning::*;
use crate::floor::capacity::{GateId, Gates};
use crate::floor::{Cell, Direction, DistanceTable, Grid, MobilityClass};

/// What all robots are planned against.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub(super) table: &'a Reservations,
    pub(super) traffic: &'a Traffic,
    pub(super) gates: &'a Gates,
    pub(super) now: Time,
}

pub(super) struct Stage {
    /// `None` in the last stage.
    pub(super) goal: Option<Arc<CostToGo>>,
    pub(super) dwell: Time,
    pub(super) profile: usize,
    pub(super) is_laden: bool,
    pub(super) class: MobilityClass,
    /// It may drive towards the goal but not to it.
    pub(super) is_held: bool,
    /// A gate that it may not enter.
    pub(super) closed: Option<GateId>,
    /// The least cost of what follows the arrival at the goal.
    pub(super) beyond: Cost,
}

impl Stage {
    pub(super) fn idle(profile: usize, is_laden: bool, class: MobilityClass) -> Self {
        Self { goal: None, dwell: 0, profile, is_laden, class, is_held: false, closed: None, beyond: 0.0 }
    }

    #[inline(always)]
    pub(super) fn goal(&self) -> Option<Cell> {
        self.goal.as_ref().map(|to_go| to_go.goal)
    }

    #[inline(always)]
    pub(super) fn admits(&self, grid: &Grid, cell: Cell) -> bool {
        (!grid.is_unladen_only(cell) || !self.is_laden || self.goal() == Some(cell))
            && grid.is_open_to(self.class, cell)
    }

    #[inline(always)]
    pub(super) fn may_park(&self) -> bool {
        self.is_held || self.goal.is_none()
    }

    /// What a unit of waiting costs the robot itself.
    #[inline(always)]
    pub(super) fn waiting_cost(&self) -> Cost {
        if self.may_park() { IDLE_WAITING_COST } else { 1.0 }
    }

    #[inline(always)]
    pub(super) fn resting(&self, grid: &Grid, cell: Cell, heading: Direction) -> Cost {
        self.goal.as_ref().map_or(0.0, |to_go| to_go.resting(grid, cell, heading))
    }

    #[inline(always)]
    pub(super) fn cruising(&self, grid: &Grid, cell: Cell, way: Direction) -> Cost {
        self.goal.as_ref().map_or(0.0, |to_go| to_go.cruising(grid, cell, way))
    }
}

/// A port or a gate on the way at which others queue behind the robot, so that they lose what time it loses.
pub(super) struct Bottleneck {
    pub(super) cell: Cell,
    /// To the first goal, and the moves from the bottleneck to there.
    pub(super) distances: Arc<DistanceTable>,
    pub(super) beyond: u32,
    /// How long the robot needs the cell.
    pub(super) passage: Time,
    /// The cost of each unit of time until the robot is there.
    pub(super) rate: Cost,
}

impl Bottleneck {
    /// The time to drive to it at full speed, unless the cell is past it.
    #[inline(always)]
    pub(super) fn time_from(&self, cell: Cell, profile: &Profile) -> Option<Time> {
        let moves = self.distances.distance(cell).checked_sub(self.beyond).filter(|&moves| moves > 0)?;
        Some(Time::from(moves) * profile.cell)
    }

    /// When a robot that meets it so many cells into a run has arrived at a port, or has passed a gate's first cell.
    #[inline(always)]
    pub(super) fn reached(&self, profile: &Profile, cells: u32) -> Time {
        if self.beyond == 0 { profile.arrival(cells) } else { profile.clear(cells) }
    }
}

/// What is asked of one search.
pub(super) struct PlanQuery {
    pub(super) robot: usize,
    /// Where its committed moves end, the way it faces there, and when it would be ready if it stopped there.
    pub(super) start: Cell,
    pub(super) heading: Direction,
    pub(super) ready: Time,
    pub(super) stages: SmallVec<[Stage; 3]>,
    pub(super) bottleneck: Option<Bottleneck>,
    /// Once out of goals it waits where it is, as for a partner, and does not look for a better place.
    pub(super) stays_near: bool,
    /// How long it is planned for if it reaches no goal, and how long beyond the first goal if it does.
    pub(super) horizon: Time,
    pub(super) exit: Time,
    /// How long it holds the last cell of a plan, to leave it by.
    pub(super) grace: Time,
}

impl PlanQuery {
    /// What it costs to end a plan by standing in a cell for a time, without parking.
    #[inline]
    pub(super) fn lingering(&self, scene: Scene, stage: &Stage, cell: Cell, time: Time) -> Cost {
        let rules = scene.table.grid.rules_at(cell);
        let obstructs = rules.is_mouth || (1..=DEEPEST_SECTION).contains(&rules.way_out);
        let standing = match (stage.may_park(), self.stays_near) {
            (true, true) => 0.0,
            (true, false) => {
                let way_out = rules.way_out as Cost;
                let profile = &scene.table.profiles[stage.profile];
                let move_time = (profile.cell + 2 * profile.lost_in_half(cell)) as Cost;
                self.parking(scene, cell)
                    + UNPARKED_HORIZONS * self.horizon as Cost
                    + WAY_OUT_CELLS * way_out * move_time
            }
            (false, _) => (1.0 + scene.traffic.at(cell).standing) * time as Cost,
        };
        standing + if obstructs { OBSTRUCTION_HORIZONS * self.horizon as Cost } else { 0.0 }
    }

    /// Whether a cell is a drawn parking place that the robot is on, or bound for.
    #[inline(always)]
    pub(super) fn is_own_place(&self, grid: &Grid, cell: Cell) -> bool {
        (self.start == cell || self.stages[0].goal() == Some(cell)) && grid.is_parking(cell)
    }

    pub(super) fn parking(&self, scene: Scene, cell: Cell) -> Cost {
        if self.stays_near || self.is_own_place(&scene.table.grid, cell) {
            0.0
        } else {
            scene.traffic.at(cell).parking * PARKED_HORIZONS * self.horizon as Cost
        }
    }

    /// The cost on an empty floor.
    pub(super) fn least_cost(&self, scene: Scene) -> Cost {
        let (Reservations { grid, profiles, .. }, stage) = (scene.table, &self.stages[0]);
        let committed = scene.table.committed(self.robot);
        let stopping = (self.ready - scene.now) as Cost + stage.resting(grid, self.start, self.heading);
        let run = scene.table.committed_run(self.robot).filter(|run| run.cut(committed).dwell == 0);
        let driving_on = run.map_or(stopping, |run| {
            let (profile, cells) = (&profiles[run.profile], committed - run.first);
            let passing = run.departure + Time::from(cells) * profile.cell + run.lost(profile, cells);
            (passing - scene.now) as Cost + stage.cruising(grid, self.start, run.way)
        });
        stopping.min(driving_on) + stage.beyond + self.queueing(scene, self.start, self.ready)
    }

    /// What the queue behind loses if the robot is in a cell at a time, and drives to the bottleneck unhindered.
    fn queueing(&self, scene: Scene, cell: Cell, time: Time) -> Cost {
        self.bottleneck.as_ref().map_or(0.0, |bottleneck| {
            let driving = bottleneck.time_from(cell, &scene.table.profiles[self.stages[0].profile]);
            bottleneck.rate * (time + driving.unwrap_or(0) - self.ready) as Cost
        })
    }

    /// The cost of what is not yet committed of a plan, as the search counts it.
    pub(super) fn cost(&self, scene: Scene, plan: &Plan) -> Cost {
        let Reservations { grid, profiles, .. } = scene.table;
        let committed = scene.table.committed(self.robot);
        let (mut stage, mut heading, mut ready) = (0, self.heading, self.ready);
        let (mut cost, mut queueing) = ((ready - scene.now) as Cost, None);
        for run in plan.runs.iter().filter(|run| run.last() > committed) {
            let (current, profile, arrival) =
                (&self.stages[stage], &profiles[run.profile], run.arrival(profiles));
            if run.first < committed {
                cost = (arrival - scene.now) as Cost;
            } else {
                let (turn, standing) = (profile.turn(heading, run.way), scene.traffic.at(run.from).standing);
                let waiting = (run.departure - ready - turn) as Cost * (current.waiting_cost() + standing);
                cost += waiting + setting_off(profile, turn, standing) + (arrival - run.departure) as Cost;
            }
            for visit in run.first.max(committed) + 1..=run.last() {
                let cell = run.cell(grid, visit);
                cost += scene.traffic.at(cell).entering[run.way as usize];
                if let Some(bottleneck) =
                    self.bottleneck.as_ref().filter(|bottleneck| bottleneck.cell == cell)
                {
                    let there = run.departure
                        + bottleneck.reached(profile, visit - run.first)
                        + run.lost(profile, visit - run.first);
                    queueing.get_or_insert(bottleneck.rate * (there - self.ready) as Cost);
                }
            }
            (heading, ready) = (run.way, arrival);
            if current.goal() == Some(run.end(grid)) {
                (stage, ready, cost) = (stage + 1, ready + current.dwell, cost + current.dwell as Cost);
            }
        }
        let last = &self.stages[stage];
        let end = ready.max((plan.until - self.grace).min(scene.now + LONGEST_HORIZONS * self.horizon));
        let ending = match plan.is_parked() && last.may_park() {
            true => self.parking(scene, plan.end),
            false => self.lingering(scene, last, plan.end, end - ready),
        };
        let queueing = queueing.unwrap_or_else(|| self.queueing(scene, plan.end, end));
        cost + queueing + ending + last.resting(grid, plan.end, heading) + last.beyond
    }
}

/// The cost of turning in a cell and starting from it, besides the time of the run.
#[inline(always)]
pub(super) fn setting_off(profile: &Profile, turn: Time, standing: Cost) -> Cost {
    turn as Cost + standing * (turn + profile.stop) as Cost
}
