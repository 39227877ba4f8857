//! What is drawn with the robots: queues, collisions, handovers, and the chosen robot's or port's surroundings.

use std::collections::BTreeMap;

use bevy_egui::egui::epaint::CircleShape;
use bevy_egui::egui::{
    Align2, Color32, FontId, Painter, Pos2, Response, Shape, Stroke, StrokeKind, Vec2, vec2,
};

use super::Selection;
use super::bodies;
use super::camera::Lens;
use super::ground::square;
use crate::floor::Level;
use crate::floor::PortId;
use crate::floor::{MapFrame, Point};
use crate::formats::results::replay::MarkKind;
use crate::scene::jam;
use crate::sim::RobotId;
use crate::viewer::palette;
use crate::viewer::player::{Player, place};

/// A mark is large for this long. A collision then stays as a small one.
const FRESH_S: f64 = 3.0;

/// Queues are drawn from this many points a cell.
const QUEUES_SCALE: f32 = 10.0;

/// Lines to the far ends of long queues would cover the floor.
const NEAR_CELLS: f32 = 3.0;

/// More arrows than this would take long to draw, and tell no more.
const MOST_ARROWS: usize = 500;

/// Beside each port the length of its queue, and a line to each robot of it that is near.
/// Returns the numbers, to be painted over the robots.
pub(super) fn paint_queues(painter: &Painter, lens: &Lens, player: &Player) -> Vec<Shape> {
    let mut badges = Vec::new();
    if lens.scale < QUEUES_SCALE {
        return badges;
    }
    let (floor, visible) = (&player.run.floor, lens.visible());
    let port_square = |port: PortId| square(&floor.grid, floor.ports[port.0].cell);
    let mut queues: BTreeMap<PortId, Vec<Pos2>> = BTreeMap::new();
    for (robot, seen) in player.frame().robots() {
        if let Some((port, _)) = seen.queue.filter(|&(port, _)| visible.intersects(port_square(port))) {
            queues.entry(port).or_default().extend(player.figure(robot).map(|figure| figure.centre));
        }
    }
    for (port, robots) in queues {
        let (rect, colour) = (lens.rect(port_square(port)), palette::port(floor.ports[port.0].kind));
        let line = Stroke::new(1.5, colour.lerp_to_gamma(Color32::WHITE, 0.25).gamma_multiply(0.7));
        painter.extend(
            robots
                .iter()
                .filter(|robot| robot.distance(port_square(port).center()) <= NEAR_CELLS)
                .map(|&robot| Shape::line_segment([rect.center(), lens.to_screen(robot)], line)),
        );
        if robots.len() > 1 {
            let badge = rect.right_top() + vec2(2.0, -2.0);
            let number =
                painter.layout_no_wrap(robots.len().to_string(), FontId::proportional(11.0), palette::TEXT);
            let plate = CircleShape { center: badge, radius: 8.0, fill: palette::BACKDROP, stroke: line };
            badges.extend([plate.into(), Shape::galley(badge - number.size() / 2.0, number, palette::TEXT)]);
        }
    }
    badges
}

pub(super) fn paint_marks(painter: &Painter, lens: &Lens, player: &Player) {
    let visible = lens.visible();
    for mark in player.frame().marks().filter(|mark| visible.contains(place(mark.at))) {
        let (at, age) =
            (lens.to_screen(place(mark.at)), ((player.time_s() - mark.time_s).max(0.0) / FRESH_S) as f32);
        let size = (0.3 * lens.scale).clamp(4.0, 16.0);
        if age < 1.0 {
            painter.circle_stroke(
                at,
                size * (1.8 + 1.5 * age),
                Stroke::new(2.0, colour(mark.kind).gamma_multiply(1.0 - age)),
            );
            paint_mark(painter, mark.kind, at, size, 1.0);
        } else if mark.kind == MarkKind::Collision {
            paint_mark(painter, mark.kind, at, size / 2.5, 0.6);
        }
    }
}

fn colour(kind: MarkKind) -> Color32 {
    match kind {
        MarkKind::Collision => palette::COLLISION,
        MarkKind::Handover => palette::HANDOVER,
    }
}

/// A cross for a collision, and a diamond for a handover.
pub(in crate::viewer) fn paint_mark(painter: &Painter, kind: MarkKind, at: Pos2, size: f32, opacity: f32) {
    let colour = colour(kind).gamma_multiply(opacity);
    match kind {
        MarkKind::Collision => {
            let stroke = Stroke::new((size / 3.0).max(1.0), colour);
            let arms = [vec2(0.8, 0.8), vec2(0.8, -0.8)].map(|arm| arm * size);
            painter.extend(arms.map(|arm| Shape::line_segment([at - arm, at + arm], stroke)));
        }
        MarkKind::Handover => {
            let corners = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT].map(|way| at + way * size * 0.8);
            painter.add(Shape::convex_polygon(corners.into(), colour, Stroke::new(1.0, palette::BACKDROP)));
        }
    }
}

pub(super) fn paint_selection(painter: &Painter, lens: &Lens, player: &Player, selection: Selection) {
    let (floor, outline) = (&player.run.floor, Stroke::new(2.0, palette::CHOSEN));
    match selection {
        Selection::Robot(robot) => {
            let Some(figure) = player.figure(robot) else { return };
            let (held_up, chain) =
                (jam::held_up_by(player.frame(), robot), jam::chain(player.frame(), robot));
            held_up.into_iter().take(MOST_ARROWS).for_each(|waiter| {
                paint_wait(painter, lens, player, waiter, Stroke::new(2.0, palette::WAIT))
            });
            chain.into_iter().take(MOST_ARROWS).for_each(|waiter| {
                paint_wait(painter, lens, player, waiter, Stroke::new(3.0, palette::WAIT))
            });
            let (centre, radius) = (lens.to_screen(figure.centre), figure.radius * lens.scale + 4.0);
            match bodies::outline(player, robot, &figure) {
                Some(corners) => painter.add(Shape::closed_line(
                    corners.into_iter().map(|at| lens.to_screen(at)).collect(),
                    outline,
                )),
                None => painter.circle_stroke(centre, radius, outline),
            };
            // Among dots, a ring alone is hard to find. Closer up, a tag would hide the robot's neighbours.
            if lens.scale < QUEUES_SCALE {
                paint_tag(painter, centre - vec2(0.0, radius + 5.0), &format!("robot {}", robot.0));
            }
        }
        // The floor beside this one may have more ports.
        Selection::Port(port) if port.0 >= floor.ports.len() => {}
        Selection::Port(port) => {
            let rect = lens.rect(square(&floor.grid, floor.ports[port.0].cell));
            for &cell in floor.cells_of(port) {
                painter.rect_stroke(lens.rect(square(&floor.grid, cell)), 2.0, outline, StrokeKind::Outside);
            }
            for (_, figure) in player.figures() {
                if let Some((_, place)) = figure.seen.queue.filter(|&(other, _)| other == port) {
                    painter.line_segment(
                        [rect.center(), lens.to_screen(figure.centre)],
                        Stroke::new(1.0, palette::FAINT_TEXT),
                    );
                    let above = vec2(0.0, figure.radius * lens.scale + 3.0);
                    paint_tag(painter, lens.to_screen(figure.centre) - above, &(place + 1).to_string());
                }
            }
        }
    }
}

/// An arrow from a robot to the one that it waits for.
fn paint_wait(painter: &Painter, lens: &Lens, player: &Player, robot: RobotId, stroke: Stroke) {
    let Some((from, to)) =
        player.figure(robot).and_then(|from| Some((from, player.figure(from.seen.waits_for?)?)))
    else {
        return;
    };
    let way = (to.centre - from.centre).normalized();
    let (tail, tip) =
        (lens.to_screen(from.centre + way * from.radius / 2.0), lens.to_screen(to.centre - way * to.radius));
    let barb = way * (lens.scale / 5.0).clamp(3.0, 9.0);
    painter.line_segment([tail, tip - barb], stroke);
    let head = vec![tip, tip - barb - barb.rot90() * 0.6, tip - barb + barb.rot90() * 0.6];
    painter.add(Shape::convex_polygon(head, stroke.color, Stroke::NONE));
}

/// Text on a dark plate, whose bottom middle is at a place.
pub(super) fn paint_tag(painter: &Painter, at: Pos2, text: &str) {
    let galley = painter.layout_no_wrap(text.to_owned(), FontId::proportional(12.0), palette::TEXT);
    let rect = Align2::CENTER_BOTTOM.anchor_size(at, galley.size());
    painter.rect_filled(rect.expand2(vec2(4.0, 1.0)), 3.0, palette::BACKDROP.gamma_multiply(0.9));
    painter.galley(rect.min, galley, palette::TEXT);
}

/// Writes the cell under the pointer in the pane's corner, and its place on the map. `size` is the floor's. A route graph
/// has no cells to name.
pub(in crate::viewer) fn paint_place(
    painter: &Painter,
    lens: &Lens,
    response: &Response,
    size: Vec2,
    frame: Option<MapFrame>,
    levels: &[Level],
    has_cells: bool,
) {
    let is_on_floor = |at: &Pos2| (0.0..size.x).contains(&at.x) && (0.0..size.y).contains(&at.y);
    let Some(at) = response.hover_pos().map(|at| lens.to_floor(at)).filter(is_on_floor) else { return };
    let level = levels.iter().rfind(|level| level.top <= at.y as u32);
    let at = at - vec2(0.0, level.map_or(0.0, |level| level.top as f32));
    let on_map = frame.map_or(String::new(), |frame| {
        format!("  {}", frame.label(Point { x: at.x.into(), y: at.y.into() }))
    });
    let corner = response.rect.right_bottom() - vec2(if frame.is_some() { 130.0 } else { 44.0 }, 8.0);
    let cell = if has_cells { format!("({}, {})", at.x as u32, at.y as u32) } else { String::new() };
    paint_tag(painter, corner, (cell + &on_map).trim_start());
}
