//! Pan and zoom.

use bevy_egui::egui::{Pos2, Rect, Response, Vec2};

/// Around a floor that is fitted, in points.
const MARGIN: f32 = 24.0;

/// In points a cell.
const LARGEST_SCALE: f32 = 240.0;
const CLOSE_UP_SCALE: f32 = 24.0;

/// Zoom doubles with this many points of scrolling.
const SCROLL_TO_DOUBLE: f32 = 150.0;

/// Until it is moved, it fits the whole floor, whatever the window's size.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::viewer) struct Camera {
    /// The place on the floor that is in the middle of the pane.
    centre: Option<Pos2>,
    scale: Option<f32>,
    /// The scale that last fitted the floor.
    fitted: f32,
}

/// From cells to the screen, for one pane in one frame.
#[derive(Clone, Copy, Debug)]
pub(in crate::viewer) struct Lens {
    pane: Rect,
    origin: Pos2,
    /// Points a cell.
    pub(in crate::viewer) scale: f32,
}

impl Lens {
    #[inline]
    pub(in crate::viewer) fn to_screen(self, at: Pos2) -> Pos2 {
        self.origin + at.to_vec2() * self.scale
    }

    pub(in crate::viewer) fn to_floor(self, at: Pos2) -> Pos2 {
        ((at - self.origin) / self.scale).to_pos2()
    }

    pub(in crate::viewer) fn rect(&self, cells: Rect) -> Rect {
        Rect { min: self.to_screen(cells.min), max: self.to_screen(cells.max) }
    }

    /// What the pane shows, in cells. It may reach past the floor.
    pub(in crate::viewer) fn visible(&self) -> Rect {
        Rect { min: self.to_floor(self.pane.min), max: self.to_floor(self.pane.max) }
    }
}

impl Camera {
    /// `floor` is its size in cells.
    pub(in crate::viewer) fn lens(&mut self, pane: Rect, floor: Vec2) -> Lens {
        self.fitted =
            ((pane.size() - Vec2::splat(2.0 * MARGIN)) / floor).min_elem().clamp(0.01, LARGEST_SCALE / 2.0);
        let scale = self.scale.unwrap_or(self.fitted);
        let centre = self.centre.map_or(floor / 2.0, Pos2::to_vec2).clamp(Vec2::ZERO, floor);
        self.centre = self.centre.and(Some(centre.to_pos2()));
        Lens { pane, origin: pane.center() - centre * scale, scale }
    }

    /// Heeds the wheel and pinches on a pane, and a drag if it `pans`.
    pub(in crate::viewer) fn steer(&mut self, response: &Response, floor: Vec2, pans: bool) {
        let (pane, lens) = (response.rect, self.lens(response.rect, floor));
        if response.dragged() && pans {
            self.look_at(lens.to_floor(pane.center() - response.drag_delta()));
        }
        let factor = response
            .ctx
            .input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y / SCROLL_TO_DOUBLE).exp2());
        if let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) {
            self.zoom_about(&lens, pointer, factor);
        }
    }

    /// Keeps what is at a place on screen there.
    fn zoom_about(&mut self, lens: &Lens, pointer: Pos2, factor: f32) {
        let scale = self.zoom(factor);
        self.look_at(lens.to_floor(pointer) - (pointer - lens.pane.center()) / scale);
    }

    /// Returns the new scale.
    pub(in crate::viewer) fn zoom(&mut self, factor: f32) -> f32 {
        *self
            .scale
            .insert((self.scale.unwrap_or(self.fitted) * factor).clamp(self.fitted / 2.0, LARGEST_SCALE))
    }

    pub(in crate::viewer) fn look_at(&mut self, at: Pos2) {
        self.centre = Some(at);
    }

    /// Shows a place large enough to tell its robots apart, unless the whole floor is shown so already.
    pub(in crate::viewer) fn close_in(&mut self, at: Pos2) {
        if self.scale.is_some() || self.fitted < CLOSE_UP_SCALE {
            self.scale = Some(self.scale.unwrap_or(0.0).max(CLOSE_UP_SCALE));
            self.look_at(at);
        }
    }

    /// Whether it knows the size of its pane.
    pub(in crate::viewer) fn has_been_used(&self) -> bool {
        self.fitted > 0.0
    }

    pub(in crate::viewer) fn fit(&mut self) {
        (self.centre, self.scale) = (None, None);
    }
}

#[cfg(test)]
mod tests {
    use bevy_egui::egui::{pos2, vec2};

    use super::*;

    #[test]
    fn a_floor_is_fitted_and_zoom_keeps_the_place_under_the_pointer() {
        let (pane, floor) = (Rect::from_min_size(pos2(96.0, -4.0), vec2(448.0, 448.0)), vec2(20.0, 10.0));
        let mut camera = Camera::default();
        let fitted = camera.lens(pane, floor);
        assert_eq!((fitted.scale, fitted.to_screen(Pos2::ZERO)), (20.0, pos2(120.0, 120.0)));
        camera.zoom_about(&fitted, pos2(160.0, 180.0), 4.0);
        let zoomed = camera.lens(pane, floor);
        assert_eq!((zoomed.scale, zoomed.to_floor(pos2(160.0, 180.0))), (80.0, pos2(2.0, 3.0)));
    }
}
