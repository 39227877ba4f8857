//! What never moves on a route graph: its lanes, its zones and doors, and what stands at its nodes.

use bevy_egui::egui::{
    Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, pos2, vec2,
};

use super::camera::Lens;
use crate::floor::network::drawing::{Line, arrows};
use crate::floor::network::{Placement, Tracks};
use crate::floor::{Cell, Floor, Grid, Point, PortId};
use crate::viewer::palette;
use crate::viewer::player::place;

/// In points: the least room between two arrowheads.
const ARROW_SPACING: f32 = 36.0;

/// From this many points a cell, nodes are drawn, and zones have their labels.
const DETAILED_SCALE: f32 = 14.0;

/// With more ports in sight than this, none has its name.
const MOST_NAMED: usize = 60;

/// A line, and what it spans.
type Stretch = (Rect, Vec<Pos2>);

/// Worked out once, since a graph may have tens of thousands of edges.
pub(super) struct Lanes {
    lines: Vec<Line>,
    stretches: Vec<Stretch>,
    /// The label of each, its places and its lines.
    zones: Vec<(String, Vec<Pos2>, Vec<Stretch>)>,
    /// For a scale of 2 to this power.
    arrows: Option<(i32, Vec<Placement>)>,
}

fn stretch(points: &[Point]) -> Stretch {
    let points = Vec::from_iter(points.iter().copied().map(place));
    (Rect::from_points(&points), points)
}

/// On screen, the mark of something that stands on a place. It stays large enough to find.
pub(super) fn mark(lens: &Lens, grid: &Grid, cell: Cell) -> Rect {
    Rect::from_center_size(lens.to_screen(place(grid.point(cell))), Vec2::splat((0.9 * lens.scale).max(6.0)))
}

/// The nearest port whose mark is at a place on screen.
pub(super) fn port_at(lens: &Lens, floor: &Floor, at: Pos2) -> Option<PortId> {
    let marks = floor.berths().map(|port| (mark(lens, &floor.grid, port.cell), port.cell));
    let hit =
        marks.filter(|(mark, _)| mark.contains(at)).map(|(mark, cell)| (mark.center().distance(at), cell));
    floor.port_at(hit.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}

/// The ground of each level, which a heat map lies on.
pub(super) fn paint_ground(painter: &Painter, lens: &Lens, grid: &Grid) {
    let levels = grid.levels().map_or(vec![(0, [grid.width(), grid.height()])], |levels| {
        levels.list.iter().map(|level| (level.top, level.size)).collect()
    });
    for (top, [width, height]) in levels {
        let cells = Rect::from_min_size(pos2(0.0, top as f32), vec2(width as f32, height as f32));
        painter.rect_filled(lens.rect(cells), 0.0, palette::GROUND);
    }
}

fn paint_lines(painter: &Painter, lens: &Lens, stretches: &[Stretch], stroke: Stroke) {
    let visible = lens.visible();
    let on_screen = |points: &[Pos2]| points.iter().map(|&at| lens.to_screen(at)).collect();
    let seen = stretches.iter().filter(|(span, _)| visible.intersects(*span));
    painter.extend(seen.map(|(_, points)| Shape::line(on_screen(points), stroke)));
}

impl Lanes {
    /// `None` on a grid.
    pub(super) fn of(grid: &Grid) -> Option<Self> {
        let tracks = grid.graph()?;
        let zones = tracks.zone_lines(grid).into_iter().map(|(zone, lines)| {
            let places = zone.cells.iter().map(|&cell| place(grid.point(cell))).collect();
            (zone.label.clone(), places, lines.into_iter().map(stretch).collect())
        });
        let lines = tracks.lines();
        let stretches = lines.iter().map(|line| stretch(&line.points)).collect();
        Some(Self { lines, stretches, zones: zones.collect(), arrows: None })
    }

    pub(super) fn paint(&mut self, painter: &Painter, lens: &Lens, floor: &Floor) {
        let Some(tracks) = floor.grid.graph() else { return };
        self.paint_zones(painter, lens);
        let width = (lens.scale / 14.0).clamp(1.0, 3.0);
        paint_lines(painter, lens, &self.stretches, Stroke::new(width, palette::LANE));
        self.paint_arrows(painter, lens, 2.0 + 1.6 * width);
        paint_places(painter, lens, floor, tracks, width);
    }

    fn paint_zones(&self, painter: &Painter, lens: &Lens) {
        let (width, colour) =
            ((0.6 * lens.scale).max(6.0), palette::GROUND.lerp_to_gamma(palette::ZONE, 0.35));
        for (label, places, stretches) in &self.zones {
            paint_lines(painter, lens, stretches, Stroke::new(width, colour));
            painter.extend(
                places.iter().map(|&at| Shape::circle_filled(lens.to_screen(at), width / 2.0, colour)),
            );
            if let Some(&first) = places.first().filter(|_| lens.scale >= DETAILED_SCALE) {
                let at = lens.to_screen(first) + vec2(0.0, width);
                painter.text(at, Align2::LEFT_TOP, label, FontId::proportional(11.5), palette::ZONE);
            }
        }
    }

    fn paint_arrows(&mut self, painter: &Painter, lens: &Lens, size: f32) {
        let (power, visible) = (lens.scale.log2().round() as i32, lens.visible());
        self.arrows.take_if(|(own, _)| *own != power);
        let spacing = f64::from(ARROW_SPACING / (power as f32).exp2());
        let (_, arrows) = self.arrows.get_or_insert_with(|| (power, arrows(&self.lines, spacing)));
        for arrow in arrows.iter().filter(|arrow| visible.contains(place(arrow.at))) {
            let (at, ahead) = (lens.to_screen(place(arrow.at)), place(arrow.heading).to_vec2() * size);
            let corners =
                vec![at + ahead, at - ahead + 0.8 * ahead.rot90(), at - ahead - 0.8 * ahead.rot90()];
            painter.add(Shape::convex_polygon(corners, palette::LANE, Stroke::NONE));
        }
    }
}

/// `width` is that of a lane.
fn paint_places(
    painter: &Painter,
    lens: &Lens,
    floor @ Floor { grid, .. }: &Floor,
    tracks: &Tracks,
    width: f32,
) {
    let visible = lens.visible().expand(1.0);
    let in_sight = |cell: &Cell| visible.contains(place(grid.point(*cell)));
    if lens.scale >= DETAILED_SCALE {
        let nodes = tracks.places.iter().filter(|own| own.is_node && visible.contains(place(own.at)));
        painter
            .extend(nodes.map(|node| {
                Shape::circle_filled(lens.to_screen(place(node.at)), 1.5 * width, palette::LANE)
            }));
    }
    for (_, Placement { at, heading }) in tracks.doorways() {
        let (at, aside) =
            (lens.to_screen(place(at)), place(heading).to_vec2().rot90() * (0.5 * lens.scale).max(4.0));
        painter.line_segment([at - aside, at + aside], Stroke::new(1.0 + width, palette::DOOR));
    }
    let fill = |cell, colour: Color32| {
        let rim = Stroke::new(1.0, colour.lerp_to_gamma(palette::TEXT, 0.3));
        painter.rect(mark(lens, grid, cell), 2.0, colour, rim, StrokeKind::Inside);
    };
    grid.parking.iter().copied().filter(in_sight).for_each(|cell| fill(cell, palette::PARKING));
    tracks.racks.iter().map(|rack| rack.0).filter(in_sight).for_each(|cell| fill(cell, palette::SHELVING));
    floor
        .berths()
        .filter(|port| in_sight(&port.cell))
        .for_each(|port| fill(port.cell, palette::port(port.kind)));

    let ports =
        Vec::from_iter(floor.ports.iter().zip(floor.port_names()).filter(|(port, _)| in_sight(&port.cell)));
    let mut taken = Vec::from_iter(ports.iter().map(|(port, _)| mark(lens, grid, port.cell)));
    for (port, name) in ports.iter().filter(|_| ports.len() <= MOST_NAMED) {
        let text =
            painter.layout_no_wrap((*name).to_owned(), FontId::proportional(11.5), palette::FAINT_TEXT);
        let mark = mark(lens, grid, port.cell).expand(3.0);
        let sides = [
            (Align2::CENTER_BOTTOM, mark.center_top()),
            (Align2::LEFT_CENTER, mark.right_center()),
            (Align2::RIGHT_CENTER, mark.left_center()),
            (Align2::CENTER_TOP, mark.center_bottom()),
        ];
        let mut rooms = sides.into_iter().map(|(align, at)| align.anchor_size(at, text.size()));
        if let Some(room) = rooms.find(|room| taken.iter().all(|other| !other.intersects(*room))) {
            painter.galley(room.min, text, palette::FAINT_TEXT);
            taken.push(room);
        }
    }
}
