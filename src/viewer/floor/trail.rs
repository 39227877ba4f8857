//! The chosen robot's path to its next stop. It is read ahead from the replay, so it is the path that the robot
//! really drives, under any planner.

use bevy_egui::egui::{Painter, Pos2, Shape, Stroke, pos2};

use super::Selection;
use super::camera::Lens;
use super::ground::cell_at;
use crate::formats::results::replay::Cursor;
use crate::sim::{OrderView, RobotId};
use crate::viewer::palette;
use crate::viewer::player::{Player, place};
use crate::viewer::run::Run;

/// Each frame of the window decodes about this many robots for the trail.
const ROBOTS_DECODED: usize = 60_000;

/// It looks this many ticks ahead at most.
const LONGEST: u64 = 10_000;

pub(super) struct Trail {
    cursor: Cursor,
    leg: Option<Leg>,
    is_settling: bool,
}

struct Leg {
    robot: RobotId,
    order: OrderView,
    /// The frame of the first place.
    first: u64,
    /// A place for each tick.
    places: Vec<Pos2>,
    is_whole: bool,
}

impl Leg {
    fn end(&self) -> u64 {
        self.first + self.places.len() as u64
    }
}

impl Trail {
    pub(super) fn new(run: &Run) -> Self {
        Self { cursor: Cursor::new(&run.replay), leg: None, is_settling: false }
    }

    pub(super) fn is_settling(&self) -> bool {
        self.is_settling
    }

    pub(super) fn paint(
        &mut self,
        painter: &Painter,
        lens: &Lens,
        player: &Player,
        selection: Option<Selection>,
    ) {
        self.is_settling = false;
        let (Some(Selection::Robot(robot)), Some(now)) = (selection, player.number()) else { return };
        let Some((figure, order)) =
            player.figure(robot).and_then(|figure| Some((figure, figure.seen.order?)))
        else {
            return;
        };
        let leg = self.read_ahead(robot, order, now);
        let ahead = leg.places.iter().skip((now - leg.first) as usize).copied();
        // A lift's seats are drawn below all levels, so a line by way of one would cross the whole picture.
        let grid = &player.run.floor.grid;
        let is_on_level = |at: &Pos2| cell_at(grid, *at).is_none_or(|cell| grid.level_of(cell).is_some());
        let ahead = ahead.filter(is_on_level);
        let corners = corners([figure.centre].into_iter().chain(ahead).map(|at| lens.to_screen(at)));
        let [x, y] = order.next_stop;
        let stop =
            grid.cell(x, y).map_or(pos2(x as f32 + 0.5, y as f32 + 0.5), |cell| place(grid.point(cell)));
        let stop = lens.to_screen(stop);
        let stroke = Stroke::new((lens.scale / 14.0).clamp(1.5, 3.0), palette::CHOSEN.gamma_multiply(0.75));
        painter.extend(corners.windows(2).map(|ends| Shape::line_segment([ends[0], ends[1]], stroke)));
        // What has not been simulated, or will go to another robot, is a straight broken line.
        let last = corners.last().copied().unwrap_or(stop);
        let dash = (last.distance(stop) / 400.0).max(5.0);
        painter.extend(Shape::dashed_line(&[last, stop], Stroke::new(1.0, stroke.color), dash, dash));
        painter.circle_stroke(stop, (0.36 * lens.scale).max(5.0), stroke);
    }

    fn read_ahead(&mut self, robot: RobotId, order: OrderView, now: u64) -> &Leg {
        self.leg.take_if(|leg| {
            (leg.robot, leg.order) != (robot, order) || !(leg.first..=leg.end()).contains(&now)
        });
        let leg =
            self.leg.get_or_insert(Leg { robot, order, first: now, places: Vec::new(), is_whole: false });
        // A frame also costs its marks and its reading.
        for _ in 0..ROBOTS_DECODED.div_ceil(self.cursor.frame().robot_count() + 200) {
            let is_wanted = !leg.is_whole && leg.end() < now + LONGEST;
            let Some(frame) = is_wanted.then(|| self.cursor.seek(leg.end())).flatten() else { return leg };
            let seen = frame.robot(robot);
            leg.places.extend(seen.map(|seen| place(seen.position)));
            leg.is_whole = seen.is_none_or(|seen| seen.order != Some(order));
        }
        self.is_settling = true;
        leg
    }
}

/// Leaves out the points that lie on a straight line.
fn corners(points: impl Iterator<Item = Pos2>) -> Vec<Pos2> {
    let mut corners: Vec<Pos2> = Vec::new();
    for point in points {
        match corners[..] {
            [.., last] if last == point => {}
            [.., before, ref mut last]
                if (*last - before).normalized().dot((point - *last).normalized()) > 0.9999 =>
            {
                *last = point
            }
            _ => corners.push(point),
        }
    }
    corners
}
