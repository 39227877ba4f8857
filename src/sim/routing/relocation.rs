//! Takes a robot off its cell and puts it on one that no move leads into, as a lift does.
//!
//! Its route is dropped. Whoever was to follow it into a cell follows its predecessor there instead, so the order of all other
//! visits stands. To the planner it is as after a rescue: the robot starts somewhere else.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::dependency_graph::DependencyGraph;
use super::replan::Planning;
use crate::floor::{Cell, Direction};
use crate::sim::model::{
    Attitude, Attitudes, Body, Course, Courses, Fixed, Fleet, Pose, Position, RobotId, Route, Site, Stride,
    Visit, ZoneEntries,
};

type Placed =
    (&'static RobotId, &'static mut Pose, &'static mut Route, &'static mut Position, &'static mut Stride);

#[derive(SystemParam)]
pub(crate) struct Relocator<'w, 's> {
    graph: ResMut<'w, DependencyGraph>,
    planning: ResMut<'w, Planning>,
    entries: Option<ResMut<'w, ZoneEntries>>,
    courses: Option<ResMut<'w, Courses>>,
    attitudes: Option<ResMut<'w, Attitudes>>,
    bodies: Query<'w, 's, &'static Body>,
    site: Fixed<'s, Site>,
    fleet: Fixed<'s, Fleet>,
    robots: Query<'w, 's, Placed>,
}

impl Relocator<'_, '_> {
    pub(crate) fn pose(&self, robot: RobotId) -> &Pose {
        self.robots.get(self.fleet.0[robot.index()]).expect("every robot has these components").1
    }

    /// No other robot's route may end in the cell.
    pub(crate) fn relocate(&mut self, robot: RobotId, cell: Cell, heading: Direction) {
        let Ok((_, mut pose, mut route, mut position, mut stride)) =
            self.robots.get_mut(self.fleet.0[robot.index()])
        else {
            return;
        };
        // So many moves on, it is clear of every visit that it has made.
        let moves = route.end_moves + 2;
        let old = std::mem::replace(&mut *pose, Pose { cell, heading, moves, ..Pose::default() });
        let dropped = std::mem::replace(
            &mut *route,
            Route { end: cell, end_heading: heading, end_moves: moves, ..Route::default() },
        );
        (position.0, *stride) = (self.site.grid.point(cell), Stride::default());
        if let (Some(network), Some(courses), Some(attitudes), Ok(body)) = (
            self.site.grid.network(),
            &mut self.courses,
            &mut self.attitudes,
            self.bodies.get(self.fleet.0[robot.index()]),
        ) {
            let map = network.roadmap(body.kind);
            let stance = network
                .stances_on(body.kind, cell)
                .min_by_key(|&stance| map.stance(stance).placement.heading.heading() != heading);
            courses.0[robot.index()] = Course::at(map, stance);
            stance.into_iter().for_each(|stance| attitudes.0[robot.index()] = Attitude::at(map, stance));
        }

        let instead = |cell: Cell, visit: Visit| {
            let made = dropped
                .commands
                .iter()
                .filter_map(|command| command.waypoint)
                .take(visit.moves.saturating_sub(old.moves) as usize);
            made.filter(|waypoint| waypoint.cell == cell).filter_map(|waypoint| waypoint.after).last()
        };
        self.graph.relocate(robot, (&dropped, &old), cell, instead);
        for (&other, _, mut route, ..) in self.robots.iter_mut().filter(|_| dropped.end_moves > old.moves) {
            for waypoint in route.commands.iter_mut().filter_map(|command| command.waypoint.as_mut()) {
                if let Some(visit) = waypoint.after.filter(|visit| visit.robot == robot) {
                    waypoint.after = instead(waypoint.cell, visit).filter(|earlier| earlier.robot != other);
                }
            }
        }
        self.entries.iter_mut().for_each(|entries| entries.withdraw(robot, old.moves));
        if let Err(place) = self.planning.rescued.binary_search(&robot.index()) {
            self.planning.rescued.insert(place, robot.index());
        }
    }
}
