//! How full things are: the stacks in lanes, the places for loads, and each robot's charge.

use bevy_egui::egui::{Color32, Mesh, Painter, Rect, Vec2, vec2};

use super::camera::Lens;
use super::lanes::mark;
use crate::floor::Direction;
use crate::scene::Stack;
use crate::viewer::palette;
use crate::viewer::player::{Player, place};

/// From this many points a cell, there is a gap between stacks, and a bar under each robot.
const DETAILED_SCALE: f32 = 5.0;

/// A stack is brighter the higher it is. The gap between lanes is the wider, which shows the way that they run.
pub(super) fn paint_stacks(painter: &Painter, lens: &Lens, player: &Player) {
    let (scene, visible, mut mesh) = (&player.run.scene, lens.visible().expand(1.0), Mesh::default());
    for &Stack { at, lane, behind, height, way } in
        scene.stacks.iter().filter(|stack| visible.contains(place(stack.at)))
    {
        let loads =
            player.frame().pallets().get(lane).map_or(0, |loads| loads.saturating_sub(behind).min(height));
        let gap = match way {
            _ if lens.scale < DETAILED_SCALE => Vec2::ZERO,
            Some(Direction::North | Direction::South) => vec2(0.14, 0.04),
            Some(Direction::East | Direction::West) => vec2(0.04, 0.14),
            None => Vec2::splat(0.07),
        };
        let square = match scene.is_graph {
            true => mark(lens, at).shrink(1.0),
            false => lens.rect(Rect::from_center_size(place(at), Vec2::splat(1.0)).shrink2(gap)),
        };
        if loads > 0 {
            mesh.add_colored_rect(square, stack_colour(loads, height));
        }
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
