//! Rescue: robots that are stuck are freed by a complete search, while the others carry on.
//!
//! The search starts from where the routes end, and all its moves are booked at once. The action dependency
//! graph then drives them at any speed, and the planner only sees that some robots start elsewhere, and later.
//! Each rescue takes a robot nearer its stop than it has ever been, and the one stuck longest goes first. So
//! no robot starves that can reach its stop at all.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::attempt::{Attempt, SEARCH_WORK};
use super::patience::{Patience, Plight};
use super::watchdog::Watchdog;
use crate::planning::Capabilities;
use crate::planning::rescue::{JointMove, WayOut};
use crate::scenario::{Controller, Model, Settings};
use crate::sim::drive::RescueMoves;
use crate::sim::model::{
    Clock, Dwell, Fixed, Fleet, Halt, Job, Pause, Pose, QueueState, RobotId, Route, Rules, Site, Status,
    Visit, ZoneEntries,
};
use crate::sim::routing::{DependencyGraph, PlannerTally, Planning};

#[derive(Resource, Debug)]
pub(crate) struct Rescues {
    /// Whether robots keep to the grid and the order of visits. If not, where their routes end says nothing of a jam.
    pub(crate) can_search: bool,
    pub(crate) is_allowed: bool,
    /// The check of [`Watchdog`] that was last acted on.
    checked_s: f64,
    patience: Patience,
    /// By [`RobotId`].
    files: Vec<File>,
}

/// What has been done for one robot.
#[derive(Clone, Copy, Debug, Default)]
struct File {
    /// Its [`Pose::moves`] once it has made its last move in any rescue.
    busy_until_moves: u32,
    /// The number of a stop that it cannot reach. Every move can be undone, so that never changes.
    hopeless_stop: Option<u64>,
    retry_s: f64,
    /// Searches in a row that ran out of budget.
    failures: i32,
}

impl Rescues {
    pub(crate) fn new(settings: &Settings, planner: Capabilities, robots: usize) -> Self {
        let can_search = (settings.motion.model == Model::Grid
            || settings.controller.name == Controller::Strict)
            && !planner.leaves_grid
            && !settings.has_network();
        Self {
            can_search,
            is_allowed: can_search && planner.accepts_rescue,
            checked_s: 0.0,
            patience: Patience::default(),
            files: vec![File::default(); robots],
        }
    }

    /// Whether the last rescue is long enough ago to make no difference.
    pub(super) fn is_calm(&self) -> bool {
        self.patience.calm_since_s.is_none()
    }

    pub(crate) fn is_hopeless(&self, robot: RobotId, job: &Job) -> bool {
        self.files[robot.index()].hopeless_stop == Some(job.steps_done())
    }

    pub(crate) fn is_moving(&self, robot: RobotId, pose: &Pose) -> bool {
        pose.moves < self.files[robot.index()].busy_until_moves
    }
}

pub(crate) fn is_due(
    rescues: Res<Rescues>,
    watchdog: Res<Watchdog>,
    rules: Fixed<Rules>,
    clock: Res<Clock>,
) -> bool {
    let sees_fleet = rules.seen_every_s.is_none_or(|period_s| clock.now_s() % period_s == 0.0);
    rescues.is_allowed && rescues.checked_s < watchdog.checked_s && sees_fleet
}

type Member =
    (&'static RobotId, &'static Pose, &'static Job, &'static QueueState, &'static Dwell, &'static Pause);

#[derive(SystemParam)]
pub(crate) struct Rescuer<'w, 's> {
    rescues: ResMut<'w, Rescues>,
    watchdog: ResMut<'w, Watchdog>,
    graph: ResMut<'w, DependencyGraph>,
    entries: Option<ResMut<'w, ZoneEntries>>,
    planning: ResMut<'w, Planning>,
    site: Fixed<'s, Site>,
    fleet: Fixed<'s, Fleet>,
    robots: Query<'w, 's, Member>,
    routes: Query<'w, 's, &'static mut Route>,
}

pub(crate) fn free_stuck_robots(
    mut rescuer: Rescuer,
    mut tally: ResMut<PlannerTally>,
    mut rescue_moves: ResMut<RescueMoves>,
    mut halt: ResMut<Halt>,
) {
    rescuer.take_stock();
    let mut work = SEARCH_WORK;
    for robot in rescuer.longest_stuck_first() {
        // Only a search with most of a budget behind it may count as having failed.
        if work < SEARCH_WORK / 2 {
            break;
        }
        let Some(moves) = rescuer.search(robot, &mut work) else { continue };
        if let Err(cause) = moves.iter().try_for_each(|joint| rescuer.book(joint)) {
            halt.0 =
                Some((Status::PlannerFailed, format!("the rescue of robot {} is illegal: {cause}", robot.0)));
            return;
        }
        rescuer.rescues.patience.note_rescue(&rescuer.watchdog);
        (tally.rescues, tally.replans, tally.fallbacks) =
            (tally.rescues + 1, tally.replans + 1, tally.fallbacks + 1);
        rescue_moves.0 = true;
    }
    rescuer.planning.rescued.sort_unstable();
    rescuer.planning.rescued.dedup();
}

impl Rescuer<'_, '_> {
    /// A rescue that is being driven is left to finish, though nobody may get nearer for a long while.
    fn take_stock(&mut self) {
        let (rescues, watchdog) = (&mut *self.rescues, &mut *self.watchdog);
        rescues.checked_s = watchdog.checked_s;
        let mut is_under_way = false;
        for (_, pose, ..) in self.robots.iter().filter(|(robot, pose, ..)| rescues.is_moving(**robot, pose)) {
            watchdog.note_activity(&self.site.grid, pose.cell);
            is_under_way = true;
        }
        rescues.patience.update(watchdog, is_under_way);
    }

    fn longest_stuck_first(&self) -> Vec<RobotId> {
        let stuck_s = |robot: &RobotId| self.watchdog.robots[robot.index()].stuck_s;
        let mut robots: Vec<RobotId> = (0..self.fleet.0.len() as u32).map(RobotId).collect();
        robots.retain(|robot| self.rescues.patience.may_have_run_out(&self.watchdog, stuck_s(robot)));
        robots.sort_by(|a, b| stuck_s(b).total_cmp(&stuck_s(a)));
        robots
    }

    /// The moves that free a robot, if it has waited long enough and there are any.
    fn search(&mut self, robot: RobotId, work: &mut u64) -> Option<Vec<JointMove>> {
        let (entity, watchdog, grid) = (self.fleet.0[robot.index()], &*self.watchdog, &self.site.grid);
        let (_, pose, job, queue_state, ..) = self.robots.get(entity).ok()?;
        let mut file = self.rescues.files[robot.index()];
        if watchdog.checked_s < file.retry_s || self.rescues.is_hopeless(robot, job) {
            return None;
        }
        let plight = self.rescues.patience.judge(watchdog, grid, (robot, pose, job, queue_state))?;
        let attempt = Attempt::new(watchdog, (robot, job, queue_state, self.routes.get(entity).ok()?))?;
        let mut found = None;
        match attempt.search(&self.site, &self.graph, work) {
            WayOut::Found(moves) => match self.wait_s(&moves, plight) {
                // The planner has its chance first, once the way is clear.
                Some(wait_s) => {
                    file.retry_s =
                        watchdog.checked_s + wait_s + self.rescues.patience.between_tries_s(watchdog, 0)
                }
                None => (found, file.failures) = (Some(moves), 0),
            },
            WayOut::Impossible => file.hopeless_stop = Some(job.steps_done()),
            WayOut::OutOfBudget => {
                file.failures += 1;
                file.retry_s =
                    watchdog.checked_s + self.rescues.patience.between_tries_s(watchdog, file.failures);
            }
        }
        self.rescues.files[robot.index()] = file;
        found
    }

    /// How long the moves would wait for a repair or a stay, if at all. That explains why the robot is stuck, and
    /// the moves would only tie up more robots. A busy port may always be serving someone, so a starving robot does
    /// not wait for stays.
    fn wait_s(&self, moves: &[JointMove], plight: Plight) -> Option<f64> {
        let member = |robot: RobotId| self.robots.get(self.fleet.0[robot.index()]).ok();
        let is_to_come =
            |visit: &Visit| member(visit.robot).is_some_and(|(_, pose, ..)| pose.moves <= visit.moves);
        let awaited = moves.iter().flatten().flat_map(|&(from, to)| {
            [self.graph.holder(from), self.graph.last_visit(to).filter(is_to_come).map(|visit| visit.robot)]
        });
        let waits_s = awaited.flatten().filter_map(member).filter_map(|(.., dwell, pause)| {
            self.watchdog.repair_wait_s(pause).or(match (dwell, plight) {
                (&Dwell::Lasting { left_s }, Plight::Jammed) => Some(left_s),
                _ => None,
            })
        });
        waits_s.reduce(f64::max)
    }

    fn book(&mut self, joint: &JointMove) -> Result<(), String> {
        let grid = &self.site.grid;
        let visit = |&(from, to)| {
            let robot = self.graph.holder(from)?;
            let moves = self.routes.get(self.fleet.0[robot.index()]).ok()?.end_moves;
            Some((Visit { robot, moves, exit: grid.direction(from, to)? }, from))
        };
        let visits: Vec<_> = joint.iter().map(visit).collect::<Option<_>>().ok_or("a move has no robot")?;
        self.graph.book(grid, visits.iter().copied())?;
        for (Visit { robot, exit, .. }, from) in visits {
            let Ok(mut route) = self.routes.get_mut(self.fleet.0[robot.index()]) else { continue };
            self.graph.extend(grid, robot, &mut route, exit);
            if let Some((zones, entries)) = grid.zones().zip(self.entries.as_mut()) {
                entries.book(zones, robot, route.end_moves, [from, route.end]);
            }
            self.rescues.files[robot.index()].busy_until_moves = route.end_moves;
            self.watchdog.note_activity(grid, from);
            self.planning.rescued.push(robot.index());
        }
        Ok(())
    }
}
