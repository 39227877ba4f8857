//! A run at any moment, also between two ticks.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use bevy_egui::egui::{Pos2, pos2};

use super::playhead::SLACK;
use super::run::Run;
use crate::floor::Point;
use crate::formats::results::replay::{Cursor, Frame};
use crate::sim::{Activity, RobotId, Snapshot};

pub(super) struct Player {
    pub(super) run: Run,
    /// The frames on either side of the moment.
    before: Cursor,
    after: Cursor,
    /// The numbers of those frames, once there are any.
    numbers: Option<[u64; 2]>,
    /// How far the moment is from one to the other.
    part: f32,
    has_seen_end: bool,
}

/// A robot at the moment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Figure {
    /// In cells. It is the turning point of a vehicle with a shape.
    pub(super) centre: Pos2,
    pub(super) radius: f32,
    /// Clockwise from east, in radians.
    pub(super) angle: f32,
    pub(super) seen: Snapshot,
}

pub(super) fn place(point: Point) -> Pos2 {
    pos2(point.x as f32, point.y as f32)
}

impl Player {
    pub(super) fn new(run: Run) -> Self {
        Self {
            before: Cursor::new(&run.replay),
            after: Cursor::new(&run.replay),
            numbers: None,
            part: 0.0,
            has_seen_end: false,
            run,
        }
    }

    /// Goes to this time, or as near as the run reaches.
    pub(super) fn seek(&mut self, time_s: f64) {
        let Some(last) = self.run.replay.index().frames.checked_sub(1) else { return };
        let ticks = (time_s / self.run.tick_s).min(last as f64);
        let numbers @ [before, after] = [(ticks + SLACK).floor() as u64, (ticks - SLACK).ceil() as u64];
        self.part = (ticks - before as f64).max(0.0) as f32;
        if self.numbers.replace(numbers) != Some(numbers) {
            self.before.seek(before);
            self.after.join(&self.before);
            self.after.seek(after);
        }
        self.has_seen_end |= self.is_at_end();
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.run.has_ended() && self.time_s() >= self.run.ready_s()
    }

    pub(super) fn has_seen_end(&self) -> bool {
        self.has_seen_end || self.is_at_end()
    }

    /// The frame that ends the tick under way, which tells what robots are doing in it.
    pub(super) fn frame(&self) -> &Frame {
        self.after.frame()
    }

    /// That frame's number, once there is one.
    pub(super) fn number(&self) -> Option<u64> {
        self.numbers.map(|[_, after]| after)
    }

    pub(super) fn time_s(&self) -> f64 {
        self.numbers.map_or(0.0, |[before, _]| (before as f64 + f64::from(self.part)) * self.run.tick_s)
    }

    #[inline]
    pub(super) fn figure(&self, robot: RobotId) -> Option<Figure> {
        let before = self.before.frame().robot(robot)?;
        let seen = self.frame().robot(robot).unwrap_or(before);
        let [from, to] = [before, seen].map(|snapshot| {
            snapshot
                .heading_deg
                .map_or(f32::from(snapshot.heading as u8) * FRAC_PI_2, |degrees| degrees.to_radians() as f32)
        });
        // A robot that turns in no time still swings round, early in its move.
        let is_even = before.position == seen.position || seen.heading_deg.is_some();
        let turned = if is_even { self.part } else { (4.0 * self.part).min(1.0) };
        let turn = if from == to { 0.0 } else { (to - from + PI).rem_euclid(TAU) - PI };
        // A car's seats are drawn apart from its stops.
        let is_moved = [before, seen].iter().any(|snapshot| snapshot.activity == Activity::Riding)
            && place(before.position).distance(place(seen.position)) > 1.0;
        Some(Figure {
            centre: place(before.position).lerp(place(seen.position), if is_moved { 1.0 } else { self.part }),
            radius: self.run.radii[robot.index()],
            angle: from + turn * turned,
            seen,
        })
    }

    /// The line under a train, from its turning point back.
    pub(super) fn trail(&self, robot: RobotId, figure: &Figure) -> Vec<Pos2> {
        let points = self.before.frame().trail(robot).zip(self.frame().trail(robot));
        let points = points.map(|(before, after)| place(before).lerp(place(after), self.part));
        [figure.centre].into_iter().chain(points).collect()
    }

    pub(super) fn figures(&self) -> impl Iterator<Item = (RobotId, Figure)> {
        (0..self.run.radii.len() as u32).map(RobotId).filter_map(|robot| Some((robot, self.figure(robot)?)))
    }
}
