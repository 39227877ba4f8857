//! Zones: an outline, and a label where there is room.

use bevy_egui::egui::{Color32, FontId, Painter, Pos2, Rect, Stroke, pos2, vec2};

use super::camera::Lens;
use crate::floor::Grid;
use crate::viewer::palette;

/// In points a cell.
const LABELLED_SCALE: f32 = 14.0;

/// Each side is the two corners of a cell that it lies between.
pub(in crate::viewer) fn paint(
    painter: &Painter,
    lens: &Lens,
    sides: impl Iterator<Item = [[u32; 2]; 2]>,
    label: &str,
    colour: Color32,
) {
    let (mut bounds, mut first) = (Rect::NOTHING, None::<Pos2>);
    for side in sides.map(|side| side.map(|[x, y]| lens.to_screen(pos2(x as f32, y as f32)))) {
        painter.line_segment(side, Stroke::new(2.0, colour));
        bounds |= Rect::from_points(&side);
        first = side.into_iter().chain(first).min_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    }
    if let Some(corner) = first.filter(|_| lens.scale >= LABELLED_SCALE) {
        let text =
            painter.layout(label.to_owned(), FontId::proportional(11.5), colour, bounds.width().max(120.0));
        let at = corner + vec2(4.0, 3.0);
        painter.rect_filled(
            Rect::from_min_size(at, text.size()).expand(1.5),
            2.0,
            palette::BACKDROP.gamma_multiply(0.7),
        );
        painter.galley(at, text, colour);
    }
}

pub(super) fn paint_all(painter: &Painter, lens: &Lens, grid: &Grid) {
    for zone in grid.zones().into_iter().flat_map(|zones| &zones.list) {
        paint(painter, lens, zone.outline.iter().copied(), &zone.label, palette::ZONE);
    }
}
