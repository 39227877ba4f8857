//! The plan that a floor was traced from. Its ink is drawn light, and its paper not at all.

use bevy_egui::egui::{
    Color32, ColorImage, Painter, Pos2, Rect, TextureHandle, TextureOptions, Vec2, pos2, vec2,
};

use super::camera::Lens;
use super::ground::WHOLE_TEXTURE;
use crate::floor::Plan;
use crate::formats::floors::picture;
use crate::viewer::job::Job;
use crate::viewer::palette;

const OPACITY: f32 = 0.55;

pub(in crate::viewer) struct Backdrop {
    decoding: Job<Option<picture::Backdrop>>,
    /// With what it covers, in cells.
    texture: Option<(TextureHandle, Rect)>,
}

impl Backdrop {
    pub(in crate::viewer) fn new(plan: Option<Plan>) -> Self {
        Self {
            decoding: plan.map_or(Job::IDLE, |plan| Job::start(move || picture::Backdrop::of(&plan))),
            texture: None,
        }
    }

    pub(in crate::viewer) fn is_settling(&self) -> bool {
        self.decoding.is_running()
    }

    /// Only within a floor of this size.
    pub(in crate::viewer) fn paint(&mut self, painter: &Painter, lens: &Lens, floor: Vec2) {
        if let Some(picture::Backdrop { size, ink, extent }) = self.decoding.poll().flatten() {
            let pixels =
                ink.into_iter().map(|ink| palette::PLAN.gamma_multiply(OPACITY * f32::from(ink) / 255.0));
            let texture = painter.ctx().load_texture(
                "plan",
                ColorImage::new(size, pixels.collect()),
                TextureOptions::LINEAR,
            );
            let [x, y, width, height] = extent.map(|cells| cells as f32);
            self.texture = Some((texture, Rect::from_min_size(pos2(x, y), vec2(width, height))));
        }
        if let Some((texture, cells)) = &self.texture {
            let painter = painter.with_clip_rect(lens.rect(Rect::from_min_size(Pos2::ZERO, floor)));
            painter.image(texture.id(), lens.rect(*cells), WHOLE_TEXTURE, Color32::WHITE);
        }
    }
}
