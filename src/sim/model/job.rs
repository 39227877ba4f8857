//! A robot's job: the steps that it has to take. Each is to go somewhere, and do some work there.

use std::any::Any;
use std::collections::VecDeque;
use std::fmt::Debug;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::activity::Activity;
use super::order_id::OrderId;
use super::place::Berth;
use super::robot::{Body, Pose, RobotId};
use crate::floor::{Cell, Direction, DistanceTable};

/// What a robot does once it has arrived.
#[derive(Clone, Debug)]
pub(crate) enum Work {
    /// It takes on its order's load.
    Pick,
    /// It sets down what it carries.
    Drop,
    /// It only stands there.
    Wait,
    Feature(Arc<dyn FeatureWork>),
    /// It is for no order, and its time counts as this. The feature that has added it begins its [`Dwell`].
    Errand(Activity),
    /// A stop on a round. It is for no order: the feature that has added it begins its [`Dwell`], and then adds the steps of the
    /// loads there.
    Call,
}

/// Work of a feature's own. The feature settles the step's cell with [`Job::redirect`], begins its [`Dwell`], and
/// hears of its end as a `FinishedStep`.
pub(crate) trait FeatureWork: Any + Debug + Send + Sync {
    fn duration_s(&self) -> f64;

    fn leaves_laden(&self, was_laden: bool) -> bool;
}

impl Work {
    /// The feature's own work, if this is of that kind.
    pub(crate) fn of_kind<T: FeatureWork>(&self) -> Option<&T> {
        let Self::Feature(work) = self else { return None };
        (&**work as &dyn Any).downcast_ref()
    }

    fn leaves_laden(&self, was_laden: bool) -> bool {
        match self {
            Self::Pick => true,
            Self::Drop => false,
            Self::Wait | Self::Errand(_) | Self::Call => was_laden,
            Self::Feature(work) => work.leaves_laden(was_laden),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct JobStep {
    pub(crate) work: Work,
    pub(crate) cell: Cell,
    pub(crate) table: Arc<DistanceTable>,
    /// If a place serves it.
    pub(crate) berth: Option<Berth>,
    pub(crate) dwell_s: f64,
    /// The part of that which it spends driving.
    pub(crate) driving_s: f64,
    pub(crate) order: OrderId,
    /// Which of its order's stops it is.
    pub(crate) index: usize,
    pub(crate) is_last: bool,
    /// Its cell is only where to head for. The robot does not stop there until the step is redirected.
    pub(crate) is_tentative: bool,
    /// The robot waits on the cell until a system begins its [`Dwell`].
    pub(crate) is_gated: bool,
    /// Whether the robot is laden on its way here, and until the work ends. [`Job::add`] sets it.
    pub(crate) is_laden: bool,
    /// It is done in one visit with the step before it.
    pub(crate) follows: bool,
}

impl JobStep {
    /// For no order. The feature that adds it begins its [`Dwell`].
    pub(crate) fn at_berth(work: Work, table: Arc<DistanceTable>, berth: Berth, dwell_s: f64) -> Self {
        Self {
            work,
            cell: table.goal(),
            table,
            berth: Some(berth),
            dwell_s,
            driving_s: 0.0,
            order: OrderId::NONE,
            index: 0,
            is_last: false,
            is_tentative: false,
            is_gated: true,
            is_laden: false,
            follows: false,
        }
    }

    pub(crate) fn is_call(&self) -> bool {
        matches!(self.work, Work::Call)
    }

    pub(crate) fn is_errand(&self) -> bool {
        matches!(self.work, Work::Errand(_))
    }

    pub(crate) fn is_begun_by_feature(&self) -> bool {
        self.is_gated
            && (self.berth.is_none() || matches!(self.work, Work::Errand(_) | Work::Feature(_) | Work::Call))
    }

    /// What its dwell counts as.
    pub(crate) fn activity(&self) -> Activity {
        if let Work::Errand(activity) = self.work { activity } else { Activity::AtPort }
    }
}

/// The steps left of the orders that a robot holds.
#[derive(Component, Clone, Debug, Default)]
pub(crate) struct Job {
    steps: VecDeque<JobStep>,
    steps_done: u64,
    redirections: u32,
    revision: u32,
    /// Of the first step. Every phase asks for these, and in a large fleet `steps` is out of cache.
    next_cell: Option<Cell>,
    is_laden: bool,
    ends_laden: bool,
    /// The work of the first step is done, though its dwell is not over.
    pub(crate) has_worked: bool,
    /// If a feature keeps the robot from taking orders: what its time counts as once it has done those that it has.
    pub(crate) off_duty: Option<Activity>,
    pub(crate) availability: Availability,
    /// The number of a step that is on another level, and the way to the landing of the lift that the robot takes for it.
    via: Option<(u64, Arc<DistanceTable>)>,
}

/// What a dispatcher that does not see the fleet as it is may take a job to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Availability {
    /// As its steps say.
    #[default]
    Seen,
    /// Its order must not be moved to another robot.
    Bound,
    /// The route covers every step, so the robot may have its next order.
    Covered,
    /// A feature gives it all its work.
    Reserved,
}

impl Job {
    pub(crate) fn steps(&self) -> &VecDeque<JobStep> {
        &self.steps
    }

    /// How many steps the robot has finished, or been relieved of, since the start.
    pub(crate) fn steps_done(&self) -> u64 {
        self.steps_done
    }

    /// Changes whenever a step moves to another cell.
    pub(crate) fn redirections(&self) -> u32 {
        self.redirections
    }

    /// Changes whenever a step comes, goes or moves.
    pub(crate) fn revision(&self) -> u32 {
        self.revision
    }

    pub(crate) fn add(&mut self, step: JobStep) {
        let step = JobStep { is_laden: self.ends_laden, ..step };
        self.ends_laden = step.work.leaves_laden(step.is_laden);
        self.steps.push_back(step);
        self.note_next();
    }

    pub(crate) fn finish_step(&mut self) -> Option<JobStep> {
        let step = self.steps.pop_front()?;
        (self.steps_done, self.has_worked) = (self.steps_done + 1, false);
        self.note_next();
        Some(step)
    }

    /// Settles the step that comes after this many more on the table's goal.
    pub(crate) fn redirect(
        &mut self,
        steps: usize,
        table: Arc<DistanceTable>,
        berth: Option<Berth>,
    ) -> &JobStep {
        let visit = 1 + self.steps.range(steps + 1..).take_while(|step| step.follows).count();
        for step in self.steps.range_mut(steps..steps + visit) {
            (step.cell, step.table, step.berth, step.is_tentative) =
                (table.goal(), Arc::clone(&table), berth, false);
        }
        self.redirections = self.redirections.wrapping_add(1);
        self.note_next();
        &self.steps[steps]
    }

    /// Tells planners how long the dwell of the step after this many more is now likely to be.
    pub(crate) fn expect(&mut self, steps: usize, dwell_s: f64) {
        self.steps[steps].dwell_s = dwell_s;
    }

    /// Begins the dwell of the first step, now that its length is known.
    pub(crate) fn begin(&mut self, dwell_s: f64, driving_s: f64) -> Dwell {
        (self.steps[0].dwell_s, self.steps[0].driving_s) = (dwell_s, driving_s);
        Dwell::Lasting { left_s: dwell_s }
    }

    /// Puts a step among the others, after the first. The robot has so many orders `aboard`.
    pub(crate) fn insert(&mut self, at: usize, step: JobStep, aboard: usize) {
        self.steps.insert(at, step);
        let mut before: Option<(Arc<DistanceTable>, Berth)> = None;
        for step in &mut self.steps {
            let visit = before
                .filter(|(_, berth)| step.berth.is_some_and(|own| own.port == berth.port) && !step.is_call());
            step.follows = visit.is_some();
            if let Some((table, berth)) = visit {
                (step.cell, step.table, step.berth) = (table.goal(), table, Some(berth));
            }
            before = step.berth.map(|berth| (Arc::clone(&step.table), berth));
        }
        self.count_loads(aboard);
    }

    /// Drops the steps after the first that are not to be kept.
    pub(crate) fn retain(&mut self, mut is_kept: impl FnMut(usize, &JobStep) -> bool, aboard: usize) {
        let mut places = 0..;
        self.steps.retain(|step| places.next().is_some_and(|at| at == 0 || is_kept(at, step)));
        let mut before = None;
        self.steps.iter_mut().for_each(|step| step.follows &= before.replace(step.cell) == Some(step.cell));
        self.count_loads(aboard);
    }

    fn count_loads(&mut self, mut loads: usize) {
        for step in &mut self.steps {
            step.is_laden = loads > 0;
            loads = match &step.work {
                Work::Pick => loads + 1,
                Work::Drop => loads.saturating_sub(1),
                work => {
                    if work.leaves_laden(step.is_laden) {
                        loads.max(1)
                    } else {
                        0
                    }
                }
            };
        }
        (self.ends_laden, self.redirections) = (loads > 0, self.redirections.wrapping_add(1));
        self.note_next();
    }

    /// The dwells that follow that of the step after this many more, in the same visit.
    #[inline]
    pub(crate) fn following_s(&self, steps: usize) -> f64 {
        self.steps
            .iter()
            .skip(steps + 1)
            .take_while(|step| step.follows)
            .fold(0.0, |sum_s, step| sum_s + step.dwell_s)
    }

    /// Sends the robot to a lift's landing on its way to the step with this number, or no longer.
    pub(crate) fn go_via(&mut self, via: Option<(u64, Arc<DistanceTable>)>) {
        let key = |via: &Option<(u64, Arc<DistanceTable>)>| {
            via.as_ref().map(|(number, table)| (*number, table.goal()))
        };
        if key(&via) != key(&self.via) {
            (self.via, self.redirections) = (via, self.redirections.wrapping_add(1));
            self.note_next();
        }
    }

    /// The landing that the robot is bound for, on its way to the step after this many more.
    #[inline]
    pub(crate) fn via(&self, steps: usize) -> Option<&Arc<DistanceTable>> {
        self.via
            .as_ref()
            .filter(|(number, _)| *number == self.steps_done + steps as u64)
            .map(|(_, table)| table)
    }

    /// The way that it drives towards that step: to the landing, or else to the step itself.
    #[inline]
    pub(crate) fn way(&self, steps: usize) -> Option<&Arc<DistanceTable>> {
        self.steps.get(steps).map(|step| self.via(steps).unwrap_or(&step.table))
    }

    pub(crate) fn clear(&mut self) {
        self.ends_laden = self.is_laden;
        while self.finish_step().is_some() {}
    }

    fn note_next(&mut self) {
        self.revision = self.revision.wrapping_add(1);
        self.next_cell = self.steps.front().map(|step| step.cell);
        self.is_laden = self.steps.front().map_or(self.ends_laden, |step| step.is_laden);
    }

    pub(crate) fn is_laden_now(&self) -> bool {
        self.is_laden_after(usize::from(self.has_worked))
    }

    /// Whether the robot will be laden once it has done the work of this many more steps.
    pub(crate) fn is_laden_after(&self, steps: usize) -> bool {
        if steps == 0 {
            self.is_laden
        } else {
            self.steps.get(steps).map_or(self.ends_laden, |step| step.is_laden)
        }
    }

    /// The step that comes after this many more, if it is at `cell`.
    pub(crate) fn step_at(&self, steps: usize, cell: Cell) -> Option<&JobStep> {
        if steps == 0 && self.next_cell != Some(cell) {
            return None;
        }
        self.steps.get(steps).filter(|step| step.cell == cell && !step.is_tentative)
    }

    /// The step that comes after this many more, if a robot with this pose is standing on its cell.
    pub(crate) fn step_under(&self, steps: usize, pose: &Pose) -> Option<&JobStep> {
        self.step_at(steps, pose.cell).filter(|_| pose.along == 0.0)
    }
}

/// How far a robot has got with the work of its next step.
#[derive(Component, Clone, Copy, Debug, Default)]
pub(crate) enum Dwell {
    #[default]
    NotBegun,
    Lasting {
        left_s: f64,
    },
    /// It ended in this tick. The robot may have driven on since.
    Ended(Departure),
}

/// The steps that have ended in this tick.
#[derive(Resource, Debug, Default)]
pub(crate) struct StepLog(pub(crate) Vec<StepTimes>);

/// Where the time of one step went.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepTimes {
    pub(crate) robot: RobotId,
    pub(crate) order: OrderId,
    pub(crate) berth: Option<Berth>,
    pub(crate) is_last: bool,
    /// As in [`JobStep`].
    pub(crate) follows: bool,
    /// When it ended, and how long it took in all.
    pub(crate) at_s: f64,
    pub(crate) spent_s: f64,
    /// Driving as on an empty floor, and stalls.
    pub(crate) free_s: f64,
    pub(crate) served_s: f64,
    pub(crate) queued_s: f64,
    /// The part of that which was for its port, and not for a lift.
    pub(crate) waited_s: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Departure {
    pub(crate) at_s: f64,
    pub(crate) cell: Cell,
    pub(crate) heading: Direction,
    /// What it had gained already on a robot that stood there, by being under way.
    pub(crate) head_start_s: f64,
}

impl Departure {
    /// Of a robot that had nothing to do.
    pub(crate) fn from_idling(at_s: f64, pose: &Pose, body: &Body) -> Self {
        Self { at_s, cell: pose.cell, heading: pose.heading, head_start_s: pose.head_start_s(body) }
    }
}
