//! How long robots will be held up by those that are paused.

use bevy_ecs::prelude::*;

use crate::sim::model::{Clock, Pause, Pose, RobotId, Route};

/// A robot whose route leads through a paused one is as good as paused itself, and the planner must know,
/// or it would send more after it. The news travels back one robot at each plan step.
pub(super) fn pass_back(
    clock: Res<Clock>,
    mut last_seen: Local<Vec<(u32, f64)>>,
    mut robots: Query<(&RobotId, &Pose, &Route, &mut Pause)>,
) {
    if robots.iter().all(|(.., pause)| pause.left_s == 0.0 && pause.holdup_s == 0.0) {
        return;
    }
    let now_s = clock.now_s();
    last_seen.resize(robots.iter().len(), (0, 0.0));
    for (robot, pose, _, pause) in &robots {
        let (moves, held_until_s) = &mut last_seen[robot.index()];
        (*moves, *held_until_s) = (pose.moves, held_until_s.max(now_s + pause.left_s));
    }
    for (.., route, mut pause) in &mut robots {
        let visits = route.commands.iter().filter_map(|command| command.waypoint?.after);
        let unfinished = visits.filter(|visit| last_seen[visit.robot.index()].0 <= visit.moves);
        pause.holdup_s = unfinished.map(|visit| last_seen[visit.robot.index()].1 - now_s).fold(0.0, f64::max);
    }
    for (robot, .., pause) in &robots {
        last_seen[robot.index()].1 = now_s + pause.holdup_s;
    }
}
