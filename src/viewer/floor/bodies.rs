//! Vehicles with a shape: the outline of each, and a train's trailers. The sprite that tells its state lies on top.

use bevy_egui::egui::{Painter, Pos2, Shape, Stroke, Vec2};

use super::camera::Lens;
use crate::floor::Point;
use crate::floor::network::{self, Placement};
use crate::scene::Look;
use crate::sim::RobotId;
use crate::viewer::palette;
use crate::viewer::player::{Figure, Player, place};

/// Its shape, unless it is on a lift's seat, which is drawn a cell wide.
pub(super) fn shape_of<'a>(
    player: &'a Player,
    robot: RobotId,
    figure: &Figure,
) -> Option<&'a network::Shape> {
    let (shape, grid) = (player.run.shapes.get(robot.index())?, &player.run.floor.grid);
    grid.level_of(grid.cell_at(figure.seen.position)).map(|_| shape)
}

/// The middle of its body, where its sprite goes.
pub(super) fn middle(player: &Player, robot: RobotId, figure: &Figure) -> Pos2 {
    let pivot = shape_of(player, robot, figure).map_or(0.0, |shape| shape.pivot as f32);
    figure.centre - Vec2::angled(figure.angle) * pivot
}

/// The corners of a rectangle, in cells. `None` for a disc.
pub(super) fn outline(player: &Player, robot: RobotId, figure: &Figure) -> Option<Vec<Pos2>> {
    let shape = shape_of(player, robot, figure).filter(|shape| !shape.is_disc)?;
    let [at, heading] = [figure.centre.to_vec2(), Vec2::angled(figure.angle)]
        .map(|Vec2 { x, y }| Point { x: x.into(), y: y.into() });
    Some(
        shape
            .body(Placement { at, heading }, figure.seen.laden, 0.0)
            .corners
            .into_iter()
            .map(place)
            .collect(),
    )
}

/// Whether a point is inside a convex outline, whichever way round that is given.
pub(super) fn covers(corners: &[Pos2], at: Pos2) -> bool {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let to_the_left = sides.filter(|&(&from, &to)| (to - from).rot90().dot(at - from) > 0.0).count();
    to_the_left == 0 || to_the_left == corners.len()
}

pub(super) fn paint(painter: &Painter, lens: &Lens, player: &Player) {
    if player.run.shapes.is_empty() {
        return;
    }
    let on_screen = |points: Vec<Pos2>| Vec::from_iter(points.into_iter().map(|at| lens.to_screen(at)));
    for (robot, figure) in player.figures() {
        let Some(shape) = shape_of(player, robot, &figure) else { continue };
        if !lens.visible().expand((shape.reach() + shape.trailer) as f32).contains(figure.centre) {
            continue;
        }
        let colour = palette::of(Look::of(&figure.seen).ink());
        if shape.trailer > 0.0 {
            let width = shape.sizes[usize::from(figure.seen.laden)][1] as f32 * lens.scale;
            let stroke = Stroke::new(width.max(1.5), palette::GROUND.lerp_to_gamma(colour, 0.4));
            painter.add(Shape::line(on_screen(player.trail(robot, &figure)), stroke));
        }
        if let Some(corners) = outline(player, robot, &figure) {
            let fill = palette::GROUND.lerp_to_gamma(colour, 0.7);
            painter.add(Shape::convex_polygon(on_screen(corners), fill, Stroke::new(1.0, colour)));
        }
    }
}

#[cfg(test)]
mod tests {
    use bevy_egui::egui::pos2;

    use super::*;

    #[test]
    fn an_outline_covers_its_inside_whichever_way_round_it_is() {
        let mut corners = [pos2(0.0, 0.0), pos2(3.0, 0.0), pos2(3.0, 1.0), pos2(0.0, 1.0)];
        for _ in 0..2 {
            assert!(covers(&corners, pos2(2.9, 0.5)) && !covers(&corners, pos2(2.9, 1.1)));
            corners.reverse();
        }
    }
}
