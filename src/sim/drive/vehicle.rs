//! A robot as its controller has it, and what its time counts as.

use bevy_ecs::change_detection::ContiguousMut;
use bevy_ecs::prelude::*;

use crate::floor::{Grid, Point};
use crate::planning::Admission;
use crate::sim::model::{
    Activity, Body, Dwell, Job, JobStep, Pause, Pose, Position, QueueState, RobotId, Route, Stride, Timesheet,
};

pub(super) type Vehicles<'w, 's> = Query<
    'w,
    's,
    (
        (&'static Body, &'static Job, &'static QueueState),
        (&'static mut Pose, &'static mut Position, &'static mut Route, &'static mut Dwell),
        (&'static mut Pause, &'static mut Timesheet, &'static mut Stride),
    ),
>;

/// Each component of all robots, by [`RobotId`]. To have the query hand out ten of them for each robot would take longer
/// than most robots' tick.
pub(super) struct Columns<'a> {
    pub(super) bodies: &'a [Body],
    pub(super) jobs: &'a [Job],
    queue_states: &'a [QueueState],
    pub(super) poses: &'a mut [Pose],
    pub(super) positions: &'a mut [Position],
    pub(super) routes: &'a mut [Route],
    pub(super) dwells: &'a mut [Dwell],
    pub(super) pauses: &'a mut [Pause],
    timesheets: &'a mut [Timesheet],
    strides: &'a mut [Stride],
}

impl<'a> Columns<'a> {
    #[inline(always)]
    pub(super) fn of(robots: &'a mut Vehicles) -> Self {
        /// Slices that are known to be of one length need one check of an index between them.
        #[inline(always)]
        fn plain<T>(column: ContiguousMut<'_, T>, robots: usize) -> &mut [T] {
            &mut ContiguousMut::bypass_change_detection_split(column).0[..robots]
        }
        let table = robots.contiguous_iter_mut().ok().and_then(|mut tables| tables.next());
        let ((bodies, jobs, queue_states), (poses, positions, routes, dwells), (pauses, timesheets, strides)) =
            table.expect("the robots are one table");
        let robots = bodies.len();
        Self {
            bodies,
            jobs: &jobs[..robots],
            queue_states: &queue_states[..robots],
            poses: plain(poses, robots),
            positions: plain(positions, robots),
            routes: plain(routes, robots),
            dwells: plain(dwells, robots),
            pauses: plain(pauses, robots),
            timesheets: plain(timesheets, robots),
            strides: plain(strides, robots),
        }
    }

    #[inline(always)]
    pub(super) fn get(&mut self, robot: usize) -> Vehicle<'_> {
        Vehicle {
            id: RobotId(robot as u32),
            body: &self.bodies[robot],
            job: &self.jobs[robot],
            queue_state: &self.queue_states[robot],
            pose: &mut self.poses[robot],
            position: &mut self.positions[robot],
            route: &mut self.routes[robot],
            dwell: &mut self.dwells[robot],
            pause: &mut self.pauses[robot],
            timesheet: &mut self.timesheets[robot],
            stride: &mut self.strides[robot],
        }
    }
}

pub(super) struct Vehicle<'a> {
    pub(super) id: RobotId,
    pub(super) body: &'a Body,
    pub(super) job: &'a Job,
    pub(super) queue_state: &'a QueueState,
    pub(super) pose: &'a mut Pose,
    pub(super) position: &'a mut Position,
    pub(super) route: &'a mut Route,
    pub(super) dwell: &'a mut Dwell,
    pub(super) pause: &'a mut Pause,
    pub(super) timesheet: &'a mut Timesheet,
    pub(super) stride: &'a mut Stride,
}

impl Vehicle<'_> {
    /// Puts it where its pose says that it is.
    #[inline(always)]
    pub(super) fn follow_pose(&mut self, grid: &Grid) {
        let Pose { cell, heading, along, .. } = *self.pose;
        let (dx, dy) = heading.delta();
        self.position.0 = grid.centre(cell) + Point { x: f64::from(dx), y: f64::from(dy) } * along;
    }

    /// In this tick. They leave its job once all robots have driven.
    #[inline(always)]
    pub(super) fn steps_ended(&self) -> usize {
        usize::from(matches!(self.dwell, Dwell::Ended(_)))
    }

    #[inline(always)]
    pub(super) fn is_laden(&self) -> bool {
        self.job.is_laden_after(self.steps_ended())
    }

    #[inline(always)]
    pub(super) fn top_speed(&self) -> f64 {
        self.body.speed(self.is_laden())
    }

    #[inline(always)]
    fn has_work(&self) -> bool {
        self.job.steps().len() > self.steps_ended()
    }

    #[inline(always)]
    pub(super) fn driving(&self) -> Activity {
        match (self.is_laden(), self.has_work()) {
            (true, _) => Activity::DrivingLaden,
            (false, true) => Activity::DrivingUnladen,
            (false, false) if self.job.off_duty.is_some() => Activity::DrivingUnladen,
            (false, false) => Activity::Idle,
        }
    }

    /// What waiting counts as for a robot that is through with its orders and may take no more.
    #[inline(always)]
    pub(super) fn off_duty(&self) -> Option<Activity> {
        let next = || self.job.steps().get(self.steps_ended());
        self.job.off_duty.filter(|_| next().is_none_or(JobStep::is_errand))
    }

    #[inline(always)]
    pub(super) fn waiting(&self) -> Activity {
        let queues = self.queue_state.is_queueing() || self.queue_state.admission == Admission::HeldForPort;
        match (self.has_work(), queues) {
            (false, _) => self.off_duty().unwrap_or(Activity::Idle),
            (true, true) => self.off_duty().unwrap_or(Activity::Queueing),
            (true, false) => Activity::Blocked,
        }
    }
}
