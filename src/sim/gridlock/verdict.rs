//! Ends a run whose fleet has stopped getting anywhere, and says whether it could have gone on.

use bevy_ecs::prelude::*;

use super::attempt::{Attempt, SEARCH_WORK};
use super::rescue::Rescues;
use super::watchdog::Watchdog;
use crate::floor::{Cell, Grid};
use crate::planning::rescue::WayOut;
use crate::sim::model::{Fixed, Fleet, Halt, Job, Pose, QueueState, RobotId, Route, Site, Status};
use crate::sim::routing::DependencyGraph;

/// How long the whole fleet may go without progress, in the slowest robot's moves. Clearing a crowded dead
/// end can take a few hundred moves, in which nobody gets nearer a goal.
const PATIENCE_MOVES: f64 = 150.0;

/// The last search ends the run, so it may take as long as several rescues.
const SEARCHES: u64 = 8;

/// What a complete search makes of a fleet at a standstill.
#[derive(Clone, Copy, Debug)]
enum Verdict {
    /// No robot can reach its next stop.
    Proved,
    /// This robot could get on.
    Avoidable(RobotId),
    OutOfBudget,
    /// Where the routes end does not explain it: robots jam off the grid, or wait for partners.
    Unexplained,
}

impl Verdict {
    fn advice(self) -> String {
        const MAKE_ROOM: &str = "Use fewer robots, or give them room to pass each other";
        match self {
            Self::Proved => format!("It is proved that no moves bring any of them to its goal. {MAKE_ROOM}"),
            Self::Avoidable(RobotId(robot)) => format!(
                "Robot {robot} could get on if the others made way, so the planner is at fault and not the floor. \
                 Try a built-in grid planner"
            ),
            Self::OutOfBudget => {
                format!(
                    "A search for a way out ran out of budget, so it is not proved that there is none. {MAKE_ROOM}"
                )
            }
            Self::Unexplained => format!("It is not proved that there is no way out. {MAKE_ROOM}"),
        }
    }
}

type Member = (&'static RobotId, &'static Pose, &'static Job, &'static QueueState, &'static Route);

pub(crate) fn watch_for_gridlock(
    mut halt: ResMut<Halt>,
    (watchdog, rescues, graph): (Res<Watchdog>, Res<Rescues>, Res<DependencyGraph>),
    site: Fixed<Site>,
    fleet: Fixed<Fleet>,
    robots: Query<Member>,
) {
    if watchdog.standstill_s() < watchdog.time_for(PATIENCE_MOVES)
        || robots.iter().any(|(&robot, pose, ..)| rescues.is_moving(robot, pose))
    {
        return;
    }
    let with_work = || robots.iter_many(&*fleet.0).filter(|(_, _, job, ..)| !job.steps().is_empty());
    let mut verdict = if rescues.can_search { Verdict::Proved } else { Verdict::Unexplained };
    let mut work_left = SEARCHES * SEARCH_WORK;
    for (&robot, _, job, queue_state, route) in with_work() {
        if !rescues.can_search || rescues.is_hopeless(robot, job) {
            continue;
        }
        let Some(attempt) = Attempt::new(&watchdog, (robot, job, queue_state, route)) else {
            verdict = Verdict::Unexplained;
            continue;
        };
        let mut work = work_left.min(SEARCH_WORK);
        work_left -= work;
        match attempt.search(&site, &graph, &mut work) {
            WayOut::Found(_) if rescues.is_allowed => return,
            WayOut::Found(_) => {
                verdict = Verdict::Avoidable(robot);
                break;
            }
            WayOut::Impossible => {}
            WayOut::OutOfBudget => verdict = Verdict::OutOfBudget,
        }
        work_left += work;
        if work_left == 0 {
            verdict = Verdict::OutOfBudget;
            break;
        }
    }
    let stuck: Vec<(RobotId, Cell)> = with_work().map(|(&robot, pose, ..)| (robot, pose.cell)).collect();
    halt.0.get_or_insert((Status::Gridlocked, describe(&site.grid, &stuck, watchdog.last_s, verdict)));
}

/// Names the densest knot of stuck robots.
fn describe(grid: &Grid, stuck: &[(RobotId, Cell)], since_s: f64, verdict: Verdict) -> String {
    const KNOT_RADIUS: u32 = 4;
    const CENTRES_TRIED: usize = 500;
    const ROBOTS_NAMED: usize = 10;
    let knot =
        |centre: Cell| stuck.iter().filter(move |(_, cell)| grid.manhattan(centre, *cell) <= KNOT_RADIUS);
    let centres = stuck.iter().step_by(stuck.len().div_ceil(CENTRES_TRIED)).map(|&(_, cell)| cell);
    let centre = centres.rev().max_by_key(|&centre| knot(centre).count()).unwrap_or_default();
    let named: Vec<String> = knot(centre)
        .take(ROBOTS_NAMED)
        .map(|(robot, cell)| format!("robot {} at {}", robot.0, grid.label(*cell)))
        .collect();
    let others = match stuck.len() - named.len() {
        0 => String::new(),
        more => format!(", and {more} more"),
    };
    format!(
        "gridlocked near {}: no robot has got nearer its goal since {since_s:.0} s ({}{others}). {}",
        grid.label(centre),
        named.join(", "),
        verdict.advice()
    )
}
