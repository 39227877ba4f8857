//! What never moves: walls, ports, lanes and the grid.

use std::ops::Range;

use bevy_egui::egui::{
    Align2, Color32, ColorImage, FontId, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, TextureHandle,
    TextureOptions, Vec2, pos2, vec2,
};
use rustc_hash::FxHashMap;

use super::camera::Lens;
use crate::floor::{Cell, Direction, Floor, Grid};
use crate::scene::{Ink, ink_at};
use crate::viewer::palette;
use crate::viewer::player::place;

const TILE_TEXELS: u32 = 128;

/// From this many points a cell, cells have sharp edges, grid lines and arrows.
const DETAILED_SCALE: f32 = 10.0;
const LETTERED_SCALE: f32 = 20.0;

/// A floor with more ports than this would drown its robots in them, so they are drawn faintly.
const MANY_PORTS: usize = 200;

/// More tiles than this, and those out of sight are dropped.
const TILES_KEPT: usize = 600;

pub(in crate::viewer) const WHOLE_TEXTURE: Rect = Rect { min: Pos2::ZERO, max: pos2(1.0, 1.0) };

/// The floor as tiles with about a texel to a pixel, so that a floor of any size is quick and free of moiré.
#[derive(Default)]
pub(super) struct Ground {
    tiles: FxHashMap<Tile, TextureHandle>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Tile {
    /// There are 2 to this power texels along a cell.
    level: i32,
    is_sharp: bool,
    column: u32,
    row: u32,
}

pub(super) fn cell_at(grid: &Grid, at: Pos2) -> Option<Cell> {
    grid.cell(at.x as u32, at.y as u32).filter(|_| at.x >= 0.0 && at.y >= 0.0)
}

/// On a route graph, it is centred on the cell's place.
pub(super) fn square(grid: &Grid, cell: Cell) -> Rect {
    Rect::from_center_size(place(grid.point(cell)), Vec2::splat(1.0))
}

/// The columns and rows in sight, of squares with this many cells a side.
fn in_sight(lens: &Lens, [width, height]: [u32; 2], side: f32) -> [Range<u32>; 2] {
    let Rect { min, max } = lens.visible();
    let range =
        |from: f32, to: f32, cells: u32| (from / side) as u32..(to.min(cells as f32) / side).ceil() as u32;
    [range(min.x, max.x, width), range(min.y, max.y, height)]
}

impl Ground {
    pub(super) fn paint_cells(&mut self, painter: &Painter, lens: &Lens, floor: &Floor) {
        let is_sharp = lens.scale >= DETAILED_SCALE;
        let level =
            if is_sharp { 0 } else { (lens.scale * painter.pixels_per_point()).log2().round() as i32 };
        let side = TILE_TEXELS as f32 / (level as f32).exp2();
        let [columns, rows] = in_sight(lens, [floor.grid.width(), floor.grid.height()], side);
        if self.tiles.len() > TILES_KEPT {
            self.tiles.retain(|tile, _| {
                tile.level == level && columns.contains(&tile.column) && rows.contains(&tile.row)
            });
        }
        for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            let tile = Tile { level, is_sharp, column, row };
            let filter = if is_sharp { TextureOptions::NEAREST } else { TextureOptions::LINEAR };
            let texture = self
                .tiles
                .entry(tile)
                .or_insert_with(|| painter.ctx().load_texture("floor", tile.draw(floor), filter));
            let cells = Rect::from_min_size(pos2(column as f32, row as f32) * side, Vec2::splat(side));
            painter.image(texture.id(), lens.rect(cells), WHOLE_TEXTURE, Color32::WHITE);
        }
    }
}

impl Tile {
    fn draw(self, floor: &Floor) -> ColorImage {
        let (texels_a_cell, cells_a_texel) = (1 << self.level.max(0), 1 << (-self.level).max(0));
        let blocks = TILE_TEXELS / texels_a_cell;
        let mut pixels = Vec::with_capacity((TILE_TEXELS * TILE_TEXELS) as usize);
        for y in (0..blocks).map(|block| (self.row * blocks + block) * cells_a_texel) {
            let row = pixels.len();
            for x in (0..blocks).map(|block| (self.column * blocks + block) * cells_a_texel) {
                pixels.extend(std::iter::repeat_n(
                    block_colour(floor, x, y, cells_a_texel),
                    texels_a_cell as usize,
                ));
            }
            (1..texels_a_cell).for_each(|_| pixels.extend_from_within(row..row + TILE_TEXELS as usize));
        }
        ColorImage::new([TILE_TEXELS as usize; 2], pixels)
    }
}

/// The mean colour of a square of cells, from four of them: each in a row and a column of its own if it can be.
fn block_colour(floor: &Floor, x: u32, y: u32, side: u32) -> Color32 {
    if side == 1 {
        return cell_colour(floor, x, y);
    }
    let [a, b, c, d] = [(0, 1), (1, 3), (2, 0), (3, 2)]
        .map(|(dx, dy)| cell_colour(floor, x + dx * side / 4, y + dy * side / 4));
    a.lerp_to_gamma(b, 0.5).lerp_to_gamma(c.lerp_to_gamma(d, 0.5), 0.5)
}

fn cell_colour(floor: &Floor, x: u32, y: u32) -> Color32 {
    let Some(cell) = floor.grid.cell(x, y) else { return palette::BACKDROP };
    match (ink_at(floor, cell), floor.port_at(cell).map(|port| palette::port(floor.ports[port.0].kind))) {
        (_, Some(colour)) if floor.ports.len() > MANY_PORTS => palette::GROUND.lerp_to_gamma(colour, 0.3),
        (_, Some(colour)) => colour,
        (Ink::Ground, _) if !floor.grid.is_two_way(cell) => palette::GROUND.lerp_to_gamma(palette::LANE, 0.1),
        (ink, _) => palette::of(ink),
    }
}

/// If cells are large enough for details: the columns and rows in sight.
pub(in crate::viewer) fn paint_grid_lines(
    painter: &Painter,
    lens: &Lens,
    size: [u32; 2],
) -> Option<[Range<u32>; 2]> {
    let [columns, rows] = (lens.scale >= DETAILED_SCALE).then(|| in_sight(lens, size, 1.0))?;
    let corner = |x: u32, y: u32| lens.to_screen(pos2(x as f32, y as f32));
    let (span, line) = (
        Rect { min: corner(columns.start, rows.start), max: corner(columns.end, rows.end) },
        Stroke::new(1.0, Color32::from_black_alpha(56)),
    );
    painter.extend(columns.clone().map(|x| Shape::vline(corner(x, 0).x, span.y_range(), line)));
    painter.extend(rows.clone().map(|y| Shape::hline(span.x_range(), corner(0, y).y, line)));
    Some([columns, rows])
}

/// Grid lines, the arrows of one-way lanes, and the ports' names. A heat map hides ports, so it outlines them.
pub(super) fn paint_markings(painter: &Painter, lens: &Lens, floor: &Floor, has_heat: bool) {
    let outlines_ports = has_heat && floor.ports.len() <= MANY_PORTS;
    let grid = &floor.grid;
    let Some([columns, rows]) = paint_grid_lines(painter, lens, [grid.width(), grid.height()]) else {
        return;
    };
    for cell in rows.flat_map(|y| columns.clone().filter_map(move |x| grid.cell(x, y))) {
        let centre = || lens.rect(square(grid, cell)).center();
        if !grid.is_two_way(cell) {
            let one_way = grid.exits(cell).filter(|&(way, next)| grid.step(next, way.opposite()).is_none());
            one_way.for_each(|(way, _)| {
                paint_arrow(painter, centre() + along(way) * lens.scale / 2.0, way, lens.scale / 8.0)
            });
        }
        let Some(port) = floor.port_at(cell) else { continue };
        if outlines_ports {
            let outline =
                Stroke::new(2.0, palette::port(floor.ports[port.0].kind).lerp_to_gamma(Color32::WHITE, 0.2));
            painter.rect_stroke(lens.rect(square(grid, cell)), 0.0, outline, StrokeKind::Inside);
        }
        if lens.scale >= LETTERED_SCALE && floor.ports.len() <= MANY_PORTS
            || lens.scale >= 2.0 * LETTERED_SCALE
        {
            let name = floor.port_name(port);
            let (text, size) = match name.chars().count() {
                letters if lens.scale >= 9.0 * letters.max(3) as f32 => (name.to_owned(), 13.0),
                _ => (floor.ports[port.0].kind.letter().to_string(), 11.0),
            };
            painter.text(
                centre(),
                Align2::CENTER_CENTER,
                text,
                FontId::proportional(size),
                palette::TEXT.gamma_multiply(0.7),
            );
        }
    }
}

fn along(way: Direction) -> Vec2 {
    vec2(way.delta().0 as f32, way.delta().1 as f32)
}

pub(in crate::viewer) fn paint_arrow(painter: &Painter, centre: Pos2, way: Direction, size: f32) {
    let (ahead, aside) = (along(way) * size / 2.0, along(way).rot90() * size);
    for wing in [aside, -aside] {
        painter.line_segment(
            [centre - ahead + wing, centre + ahead],
            Stroke::new((size / 3.0).clamp(1.0, 2.5), palette::LANE),
        );
    }
}
