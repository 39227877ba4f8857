//! What an onlooker can tell of each robot: what it is doing, for which task, and whom it is waiting for.

use std::collections::BTreeMap;

use super::job::{Job, Logbook};
use super::ledger::Ledger;
use super::queues::{Hold, Queues, Standing};
use super::robot::{Activity, Pose, Position, Route, Timesheet, Visit};
use super::{RobotId, Simulation, TaskId};
use crate::floor::{Direction, Grid, Point, PortId};
use crate::scenario::Xy;

/// One robot at the end of one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sighting {
    pub(crate) position: Point,
    pub(crate) heading: Direction,
    /// What took most of the tick.
    pub(crate) activity: Activity,
    pub(crate) laden: bool,
    pub(crate) waits_for: Option<RobotId>,
    pub(crate) errand: Option<Errand>,
    /// The port that it queues for, and how many robots are before it.
    pub(crate) queue: Option<(PortId, u32)>,
}

/// The task that a robot is working on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Errand {
    pub(crate) task: TaskId,
    pub(crate) from: Xy,
    pub(crate) to: Xy,
    pub(crate) next_stop: Xy,
}

/// Watches one simulation, tick by tick. It only reads.
#[derive(Debug, Default)]
pub(crate) struct Lookout {
    /// By robot, at the last look.
    timesheets: Vec<[f64; 7]>,
    sightings: Vec<Sighting>,
    moves: Vec<u32>,
}

type Seen = (
    &'static RobotId,
    &'static Position,
    &'static Pose,
    &'static Route,
    &'static Job,
    &'static Logbook,
    &'static Standing,
    &'static Timesheet,
);

impl Lookout {
    /// The robots, in order.
    pub(crate) fn look(&mut self, Simulation { world, scenario, .. }: &Simulation) -> &[Sighting] {
        let (grid, count) = (&scenario.floor.grid, scenario.settings.fleet.robots);
        let mut robots = world.try_query::<Seen>().expect("every run has a robot");
        self.timesheets.resize(count, [0.0; 7]);
        self.sightings.resize(count, Sighting::default());
        self.moves.resize(count, 0);
        let mut meetings: BTreeMap<TaskId, Vec<RobotId>> = BTreeMap::new();
        for (&robot, position, pose, _, job, logbook, _, timesheet) in robots.iter(world) {
            let before = std::mem::replace(&mut self.timesheets[robot.index()], timesheet.seconds);
            let spent_s =
                |activity: &Activity| timesheet.seconds[*activity as usize] - before[*activity as usize];
            let activity = Activity::ALL.into_iter().max_by(|a, b| spent_s(a).total_cmp(&spent_s(b)));
            self.moves[robot.index()] = pose.moves;
            self.sightings[robot.index()] = Sighting {
                position: position.0,
                heading: pose.heading,
                activity: activity.unwrap_or_default(),
                laden: job.is_laden_after(0),
                waits_for: None,
                errand: errand(grid, job, logbook),
                queue: None,
            };
            if let Some(meeting) = job.stops().iter().find_map(|stop| stop.meeting) {
                meetings.entry(meeting.item).or_default().push(robot);
            }
        }
        for (&robot, _, _, route, job, _, standing, _) in robots.iter(world) {
            if self.sightings[robot.index()].activity.is_waiting() {
                let meeting = job
                    .stops()
                    .front()
                    .and_then(|stop| stop.meeting)
                    .filter(|meeting| meeting.is_booked || standing.is_meeting);
                let partner = || meetings.get(&meeting?.item)?.iter().copied().find(|&other| other != robot);
                self.sightings[robot.index()].waits_for = self
                    .on_route(route)
                    .or_else(partner)
                    .or_else(|| self.in_the_way(world.resource(), grid, robot, route, job, standing));
            }
        }
        for (port, line) in world.resource::<Queues>().lines() {
            for (place, robot) in line.iter().enumerate() {
                let sighting = &mut self.sightings[robot.index()];
                sighting.queue = Some((port, place as u32));
                let ahead = line[..place].last().filter(|_| sighting.activity.is_waiting());
                sighting.waits_for = sighting.waits_for.or(ahead.copied());
            }
        }
        &self.sightings
    }

    fn unless_through(&self, visit: Visit) -> Option<RobotId> {
        (self.moves[visit.robot.index()] <= visit.moves).then_some(visit.robot)
    }

    /// The robot that must pass the next waypoint first.
    fn on_route(&self, route: &Route) -> Option<RobotId> {
        self.unless_through(route.commands.first()?.waypoint?.after?)
    }

    /// The planner gives no reasons. So for a robot that it has left standing, this is whoever has the next
    /// cell of a shortest route.
    fn in_the_way(
        &self,
        ledger: &Ledger,
        grid: &Grid,
        robot: RobotId,
        route: &Route,
        job: &Job,
        standing: &Standing,
    ) -> Option<RobotId> {
        let table = match &standing.hold {
            _ if standing.admission.is_held_back() => return None,
            Hold::None => &job.stops().front()?.table,
            Hold::OnSpot(table) | Hold::Visiting(table) => table,
            Hold::StandingOff(_) => return None,
        };
        let user = |(_, cell)| ledger.holder(cell).or_else(|| self.unless_through(ledger.last_visit(cell)?));
        table.downhill(grid, route.end).filter_map(user).find(|&other| other != robot)
    }
}

fn errand(grid: &Grid, job: &Job, logbook: &Logbook) -> Option<Errand> {
    let (task, xy) = (&logbook.tasks.front()?.task, |cell| grid.xy(cell).into());
    Some(Errand {
        task: task.id,
        from: xy(*task.stops.first()?),
        to: xy(*task.stops.last()?),
        next_stop: xy(job.stops().front()?.cell),
    })
}
