//! Robots: each is one quad, from pictures that are drawn for about the size that they are shown at.

use std::collections::BTreeMap;

use bevy_egui::egui::epaint::Vertex;
use bevy_egui::egui::{
    Color32, ColorImage, Context, Mesh, Painter, Pos2, Rgba, TextureHandle, TextureId, TextureOptions, Vec2,
    pos2, vec2,
};

use super::bodies;
use super::camera::Lens;
use crate::scene::Look;
use crate::viewer::palette;
use crate::viewer::player::Player;

/// A robot is never drawn with a smaller radius than this, in points.
const LEAST_RADIUS: f32 = 1.3;

/// A route graph has fewer robots and more room, and such a dot would be lost on its lane.
const LEAST_RADIUS_ON_LANES: f32 = 4.0;

/// A picture reaches this many radii from its centre, which leaves room for a dark rim.
const REACH: f32 = 1.25;

/// Smaller pictures than this many texels are plain discs.
const DETAILED_TEXELS: usize = 16;

impl Look {
    /// How far a point is outside the dark sign on a robot of radius 1 that faces along x.
    fn sign(self, at: Vec2) -> f32 {
        let (x, y) = (at.x, at.y.abs());
        let nose = |back: f32| ((x + y - 0.88) * 0.707).max(back - x);
        match self {
            Self::Laden => nose(0.4),
            Self::Unladen => nose(0.22),
            Self::Blocked => ((x - 0.56).abs() - 0.15).max(y - 0.56),
            Self::Queueing => (at - vec2(0.58, 0.0)).length() - 0.24,
            Self::Stalled => ((x.abs() - y).abs() * 0.707 - 0.13).max(at.length() - 0.72),
            Self::Charging => (x.abs().min(y) - 0.14).max(x.abs().max(y) - 0.6),
            Self::Idle => f32::INFINITY,
        }
    }

    /// `texel` is a texel's size in radii.
    fn shade(self, is_laden: bool, at: Vec2, texel: f32, is_detailed: bool) -> Color32 {
        let cover = |outside: f32| (0.5 - outside / texel).clamp(0.0, 1.0);
        let over = |under: Rgba, colour: Color32, outside: f32| {
            under * (1.0 - cover(outside)) + Rgba::from(colour) * cover(outside)
        };
        if !is_detailed {
            return palette::of(self.ink()).gamma_multiply(cover(at.length() - 1.0));
        }
        let mut shade = over(palette::BACKDROP.into(), palette::of(self.ink()), at.length() - 1.0);
        if is_laden && self != Self::Stalled {
            let parcel = (at - vec2(-0.2, 0.0)).abs().max_elem() - 0.44;
            shade = over(over(shade, palette::BACKDROP, parcel), palette::LADEN, parcel + 0.17);
        }
        Color32::from(over(shade, palette::BACKDROP, self.sign(at))).gamma_multiply(cover(at.length() - 1.12))
    }
}

/// By their side in texels, sheets with a column for each [`Look`], unladen above and laden below.
#[derive(Default)]
pub(in crate::viewer) struct Sprites(BTreeMap<usize, TextureHandle>);

impl Sprites {
    fn sheet(&mut self, context: &Context, radius: f32) -> TextureId {
        let side = ((2.0 * REACH * radius * context.pixels_per_point()).ceil() as usize)
            .next_power_of_two()
            .clamp(8, 128);
        let draw = || {
            let (width, texel) = (side * Look::ALL.len(), 2.0 * REACH / side as f32);
            let shade = |index: usize| {
                let (x, y) = (index % width, index / width);
                let at = vec2((x % side) as f32 + 0.5, (y % side) as f32 + 0.5) * texel - Vec2::splat(REACH);
                Look::ALL[x / side].shade(y >= side, at, texel, side >= DETAILED_TEXELS)
            };
            let image = ColorImage::new([width, 2 * side], (0..2 * side * width).map(shade).collect());
            context.load_texture("robots", image, TextureOptions::LINEAR)
        };
        self.0.entry(side).or_insert_with(draw).id()
    }

    /// Over a heat map, robots that are mere dots are faint, or they would hide it.
    pub(super) fn paint_fleet(&mut self, painter: &Painter, lens: &Lens, player: &Player, has_heat: bool) {
        let least =
            if player.run.floor.grid.graph().is_some() { LEAST_RADIUS_ON_LANES } else { LEAST_RADIUS };
        let on_screen = |radius: f32| (radius * lens.scale).max(least);
        let widest = on_screen(player.run.radii.iter().copied().fold(0.0, f32::max));
        let tint = Color32::WHITE.gamma_multiply(if has_heat && widest < 4.0 { 0.2 } else { 1.0 });
        let (mut mesh, visible) =
            (Mesh::with_texture(self.sheet(painter.ctx(), widest)), lens.visible().expand(1.0));
        for (robot, figure) in player.figures().filter(|(_, figure)| visible.contains(figure.centre)) {
            let ahead = Vec2::angled(figure.angle) * on_screen(figure.radius);
            add_quad(
                &mut mesh,
                lens.to_screen(bodies::middle(player, robot, &figure)),
                ahead,
                Look::of(&figure.seen),
                figure.seen.laden,
                tint,
            );
        }
        painter.add(mesh);
    }

    /// For the legend.
    pub(in crate::viewer) fn paint_sample(
        &mut self,
        painter: &Painter,
        centre: Pos2,
        radius: f32,
        look: Look,
    ) {
        let mut mesh = Mesh::with_texture(self.sheet(painter.ctx(), radius));
        add_quad(&mut mesh, centre, vec2(radius, 0.0), look, look == Look::Laden, Color32::WHITE);
        painter.add(mesh);
    }
}

/// `ahead` points the way that the robot faces, and is as long as its radius.
#[inline]
fn add_quad(mesh: &mut Mesh, centre: Pos2, ahead: Vec2, look: Look, is_laden: bool, color: Color32) {
    let (first, ahead) = (mesh.vertices.len() as u32, ahead * REACH);
    mesh.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
    mesh.vertices.extend([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(|(u, v): (f32, f32)| Vertex {
        pos: centre + ahead * (2.0 * u - 1.0) + ahead.rot90() * (2.0 * v - 1.0),
        uv: pos2((f32::from(look as u8) + u) / Look::ALL.len() as f32, (f32::from(is_laden) + v) / 2.0),
        color,
    }));
}
