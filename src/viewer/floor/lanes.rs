//! What never moves on a route graph: its lanes, its zones and doors, and what stands at its nodes.

use bevy_egui::egui::{Align2, FontId, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, pos2, vec2};

use super::camera::Lens;
use crate::floor::network::Placement;
use crate::floor::network::drawing::arrows;
use crate::floor::{Floor, Point, PortId};
use crate::scene::{Ink, Mark, Panel, Scene, Target};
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
    stretches: Vec<Stretch>,
    /// The lines of each.
    zones: Vec<Vec<Stretch>>,
    /// For a scale of 2 to this power.
    arrows: Option<(i32, Vec<Placement>)>,
}

fn stretch(points: &[Point]) -> Stretch {
    let points = Vec::from_iter(points.iter().copied().map(place));
    (Rect::from_points(&points), points)
}

/// On screen, the mark of something that stands on a place. It stays large enough to find.
pub(super) fn mark(lens: &Lens, at: Point) -> Rect {
    Rect::from_center_size(lens.to_screen(place(at)), Vec2::splat((0.9 * lens.scale).max(6.0)))
}

/// The nearest port whose mark is at a place on screen.
pub(super) fn port_at(lens: &Lens, scene: &Scene, at: Pos2) -> Option<PortId> {
    let hit = scene.marks.iter().filter_map(|own| {
        let (Some(Target::Port(port)), mark) = (own.target, mark(lens, own.placement.at)) else {
            return None;
        };
        mark.contains(at).then(|| (mark.center().distance(at), port))
    });
    Some(hit.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}

/// The ground of each level, which a heat map lies on.
pub(super) fn paint_ground(painter: &Painter, lens: &Lens, scene: &Scene) {
    for &Panel { top, size: [width, height], .. } in &scene.panels {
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
    pub(super) fn of(scene: &Scene) -> Option<Self> {
        scene.is_graph.then(|| Self {
            stretches: scene.lanes.iter().map(|lane| stretch(&lane.points)).collect(),
            zones: scene
                .zones
                .iter()
                .map(|zone| zone.lines.iter().map(|line| stretch(line)).collect())
                .collect(),
            arrows: None,
        })
    }

    pub(super) fn paint(&mut self, painter: &Painter, lens: &Lens, floor: &Floor, scene: &Scene) {
        self.paint_zones(painter, lens, scene);
        let width = (lens.scale / 14.0).clamp(1.0, 3.0);
        paint_lines(painter, lens, &self.stretches, Stroke::new(width, palette::LANE));
        self.paint_arrows(painter, lens, scene, 2.0 + 1.6 * width);
        let places = floor
            .grid
            .graph()
            .filter(|_| lens.scale >= DETAILED_SCALE)
            .into_iter()
            .flat_map(|tracks| &tracks.places);
        let visible = lens.visible().expand(1.0);
        let nodes = places.filter(|own| own.is_node && visible.contains(place(own.at)));
        painter
            .extend(nodes.map(|node| {
                Shape::circle_filled(lens.to_screen(place(node.at)), 1.5 * width, palette::LANE)
            }));
        paint_marks(painter, lens, scene, width);
    }

    fn paint_zones(&self, painter: &Painter, lens: &Lens, scene: &Scene) {
        let (width, colour) =
            ((0.6 * lens.scale).max(6.0), palette::GROUND.lerp_to_gamma(palette::ZONE, 0.35));
        for (zone, stretches) in scene.zones.iter().zip(&self.zones) {
            paint_lines(painter, lens, stretches, Stroke::new(width, colour));
            painter.extend(
                stretches
                    .iter()
                    .map(|(_, points)| Shape::circle_filled(lens.to_screen(points[0]), width / 2.0, colour)),
            );
            if lens.scale >= DETAILED_SCALE {
                let at = lens.to_screen(place(zone.at)) + vec2(0.0, width);
                painter.text(at, Align2::LEFT_TOP, &zone.label, FontId::proportional(11.5), palette::ZONE);
            }
        }
    }

    fn paint_arrows(&mut self, painter: &Painter, lens: &Lens, scene: &Scene, size: f32) {
        let (power, visible) = (lens.scale.log2().round() as i32, lens.visible());
        self.arrows.take_if(|(own, _)| *own != power);
        let spacing = f64::from(ARROW_SPACING / (power as f32).exp2());
        let (_, arrows) = self.arrows.get_or_insert_with(|| (power, arrows(&scene.lanes, spacing)));
        for arrow in arrows.iter().filter(|arrow| visible.contains(place(arrow.at))) {
            let (at, ahead) = (lens.to_screen(place(arrow.at)), place(arrow.heading).to_vec2() * size);
            let corners =
                vec![at + ahead, at - ahead + 0.8 * ahead.rot90(), at - ahead - 0.8 * ahead.rot90()];
            painter.add(Shape::convex_polygon(corners, palette::LANE, Stroke::NONE));
        }
    }
}

/// `width` is that of a lane.
fn paint_marks(painter: &Painter, lens: &Lens, scene: &Scene, width: f32) {
    let visible = lens.visible().expand(1.0);
    let seen = Vec::from_iter(
        scene.marks.iter().filter(|own| own.ink != Ink::Lift && visible.contains(place(own.placement.at))),
    );
    for &&Mark { ink, placement: Placement { at, heading }, .. } in &seen {
        let (mark, colour) = (mark(lens, at), palette::of(ink));
        if ink == Ink::Door {
            let aside = place(heading).to_vec2().rot90() * (0.5 * lens.scale).max(4.0);
            painter.line_segment(
                [mark.center() - aside, mark.center() + aside],
                Stroke::new(1.0 + width, colour),
            );
        } else {
            painter.rect(
                mark,
                2.0,
                colour,
                Stroke::new(1.0, colour.lerp_to_gamma(palette::TEXT, 0.3)),
                StrokeKind::Inside,
            );
        }
    }
    let named = Vec::from_iter(seen.into_iter().filter(|own| own.is_labelled));
    let mut taken = Vec::from_iter(named.iter().map(|own| mark(lens, own.placement.at)));
    for Mark { name, placement, .. } in named.iter().filter(|_| named.len() <= MOST_NAMED) {
        let text = painter.layout_no_wrap(name.clone(), FontId::proportional(11.5), palette::FAINT_TEXT);
        let mark = mark(lens, placement.at).expand(3.0);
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
