//! How full things are: the stacks in lanes, the places for loads, and each robot's charge.

use bevy_egui::egui::{Color32, Mesh, Painter, Rect, Vec2, vec2};

use super::camera::Lens;
use super::ground::square;
use super::lanes::mark;
use crate::floor::Direction;
use crate::viewer::palette;
use crate::viewer::player::Player;

/// From this many points a cell, there is a gap between stacks, and a bar under each robot.
const DETAILED_SCALE: f32 = 5.0;

/// A stack is brighter the higher it is. The gap between lanes is the wider, which shows the way that they run.
pub(super) fn paint_stacks(painter: &Painter, lens: &Lens, player: &Player) {
    let (floor, visible, mut mesh) = (&player.run.floor, lens.visible(), Mesh::default());
    for (lane, &pallets) in floor.lanes.iter().zip(player.frame().pallets()) {
        let gap = match lane.way {
            _ if lens.scale < DETAILED_SCALE => Vec2::ZERO,
            Direction::North | Direction::South => vec2(0.14, 0.04),
            Direction::East | Direction::West => vec2(0.04, 0.14),
        };
        for (cell, behind) in lane.cells(&floor.grid).zip((0..lane.depth).rev()) {
            let (stack, square) =
                (pallets.saturating_sub(behind * lane.height).min(lane.height), square(&floor.grid, cell));
            if stack > 0 && visible.intersects(square) {
                mesh.add_colored_rect(lens.rect(square.shrink2(gap)), stack_colour(stack, lane.height));
            }
        }
    }
    let gap = if lens.scale < DETAILED_SCALE { 0.0 } else { 0.07 };
    for (place, _) in
        floor.grid.unladen_only_cells().zip(player.frame().pallets()).filter(|(_, loads)| **loads > 0)
    {
        mesh.add_colored_rect(
            lens.rect(square(&floor.grid, place).shrink(gap)),
            palette::PALLETS.gamma_multiply(0.75),
        );
    }
    painter.add(mesh);
}

/// The same on a route graph, where a rack is drawn on the node that it is served from.
pub(super) fn paint_racks(painter: &Painter, lens: &Lens, player: &Player) {
    let (floor, mut mesh) = (&player.run.floor, Mesh::default());
    for (rack, &pallets) in
        floor.lanes.iter().zip(player.frame().pallets()).filter(|(_, pallets)| **pallets > 0)
    {
        let colour = stack_colour(pallets.min(rack.height), rack.height);
        mesh.add_colored_rect(mark(lens, &floor.grid, rack.mouth).shrink(1.0), colour);
    }
    painter.add(mesh);
}

fn stack_colour(stack: u32, height: u32) -> Color32 {
    palette::SHELVING.lerp_to_gamma(palette::PALLETS, 0.2 + 0.8 * stack as f32 / height as f32)
}

pub(super) fn paint_charges(painter: &Painter, lens: &Lens, player: &Player) {
    let Some(low) = player.run.low_charge.filter(|_| lens.scale >= DETAILED_SCALE) else { return };
    let mut mesh = Mesh::default();
    for ((_, figure), charge) in player.figures().zip(player.frame().charges()) {
        let radius = (figure.radius * lens.scale).max(4.0);
        let size = vec2(2.0 * radius, (0.25 * radius).clamp(2.0, 6.0));
        let bar = Rect::from_min_size(lens.to_screen(figure.centre) + vec2(-radius, 1.15 * radius), size);
        mesh.add_colored_rect(bar.expand(1.0), palette::BACKDROP);
        mesh.add_colored_rect(bar, palette::WALL);
        let colour = if charge <= low { palette::COLLISION } else { palette::CHARGING };
        mesh.add_colored_rect(bar.with_max_x(bar.left() + charge * size.x), colour);
    }
    painter.add(mesh);
}
