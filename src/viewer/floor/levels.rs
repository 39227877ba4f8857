//! Levels and lifts: the name below each level, and a crossed square for each place of a car.

use bevy_egui::egui::{Align2, FontId, Painter, Rect, Stroke, StrokeKind};

use super::camera::Lens;
use super::ground::square;
use crate::floor::{Grid, Level, Lift, Point};
use crate::viewer::palette;
use crate::viewer::player::place;

pub(in crate::viewer) fn paint(
    painter: &Painter,
    lens: &Lens,
    captions: impl Iterator<Item = (Point, String)>,
    cars: impl Iterator<Item = Rect>,
) {
    let font = FontId::proportional((0.9 * lens.scale).clamp(9.0, 14.0));
    for (at, text) in captions {
        painter.text(lens.to_screen(place(at)), Align2::LEFT_CENTER, text, font.clone(), palette::TEXT);
    }
    let line = Stroke::new(1.5, palette::FAINT_TEXT);
    for car in cars.map(|car| lens.rect(car)) {
        painter.rect_stroke(car, 0.0, line, StrokeKind::Inside);
        painter.line_segment([car.left_top(), car.right_bottom()], line);
        painter.line_segment([car.right_top(), car.left_bottom()], line);
    }
}

pub(super) fn paint_all(painter: &Painter, lens: &Lens, grid: &Grid) {
    let Some(levels) = grid.levels() else { return };
    let cars = levels.lifts.iter().flat_map(Lift::cells).map(|cell| square(grid, cell));
    let seats = levels.lifts.iter().filter_map(|lift| {
        Some((
            grid.centre(*lift.seats.last()?) + Point { x: 0.8, y: 0.0 },
            format!("riding in {}", lift.name),
        ))
    });
    paint(painter, lens, levels.list.iter().map(Level::caption).chain(seats), cars);
}
