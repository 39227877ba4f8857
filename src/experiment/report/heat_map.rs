//! Where on the floor robots waited.

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, html};

use super::axis::label;
use super::chart::{BROWN, PURPLE, largest};
use super::graph_map;
use super::heat::{HEAT, limits, port_colour, waits};
use super::html::{figure, join, legend, note, swatch};
use crate::floor::{self, Floor, PortKind, Zone};
use crate::formats::files::table::Row;
use crate::formats::floors::picture::Backdrop;

/// Larger floors are drawn in square blocks of cells. A floor of 500 x 140 just keeps every cell.
const MOST_BLOCKS: u32 = 75_000;

const WALL: &str = "#bcc3cc";
const STOCK: &str = "#c9dfe8";

/// A square of cells.
#[derive(Clone, Copy, Default)]
struct Block {
    free: u32,
    walls: u32,
    stock: u32,
    waiting_s: f64,
}

impl Block {
    fn waiting_per_cell_s(self) -> f64 {
        self.waiting_s / f64::from(self.free.max(1))
    }

    /// `limits` holds the upper end of each colour of [`HEAT`].
    fn colour(self, limits: &[f64]) -> Option<&'static str> {
        if self.waiting_s > 0.0 {
            let class = limits.partition_point(|&limit| limit < self.waiting_per_cell_s());
            return Some(HEAT[class.min(HEAT.len() - 1)]);
        }
        (self.walls + self.stock > self.free).then_some(if self.stock > self.walls { STOCK } else { WALL })
    }
}

/// The walls, the stock and the ports. A few ports have their names.
pub(super) fn plan(floor: &Floor) -> Markup {
    let title = "Plan of the floor";
    let picture = match floor.grid.graph() {
        Some(tracks) => graph_map::picture(floor, tracks, &[], title),
        None => picture(floor, &[], title).0,
    };
    figure("The floor", picture)
}

pub(super) fn draw(floor: &Floor, traffic: &[Row]) -> Markup {
    if let Some(tracks) = floor.grid.graph() {
        let picture = graph_map::picture(floor, tracks, traffic, "Heat map of the floor");
        let spots = format!(
            "Each spot sums the waiting in a square of {0} × {0} m, by where the vehicles' turning points were.",
            floor.cell_m
        );
        return join([figure("Robot time spent blocked or queueing along the lanes", picture), note(&spots)]);
    }
    let (width, height, (picture, side)) =
        (floor.grid.width(), floor.grid.height(), picture(floor, traffic, "Heat map of the floor"));
    let (size, levels) = match floor.grid.levels() {
        Some(_) => ("Each level has".to_owned(), " its"),
        None => (format!("{width} x {height} cells, with"), " the"),
    };
    let blocks =
        if side > 1 { format!(" Each square is the mean of {side} x {side} cells.") } else { String::new() };
    let extent = note(&format!("{size} (0, 0) at{levels} top left. Nobody waited on white.{blocks}"));
    join([figure("Robot time spent blocked or queueing in each cell", picture), extent])
}

/// With the side of its squares, in cells.
fn picture(floor: &Floor, traffic: &[Row], title: &str) -> (Markup, u32) {
    let (width, height) = (floor.grid.width(), floor.grid.height());
    let side = (1..).find(|&side| width.div_ceil(side) * height.div_ceil(side) <= MOST_BLOCKS).unwrap_or(1);
    let blocks = blocks(floor, traffic, side);
    let limits = limits(largest(blocks.iter().flatten().map(|block| block.waiting_per_cell_s())));
    let colours: Vec<Vec<_>> =
        blocks.iter().map(|row| row.iter().map(|block| block.colour(&limits)).collect()).collect();
    let heat = HEAT.into_iter().filter(|_| !traffic.is_empty());
    let stock = (!floor.lanes.is_empty() || floor.grid.has_unladen_only_cells()).then_some(STOCK);
    let paths = join(heat.clone().chain([WALL]).chain(stock).map(|colour| stripes(&colours, colour)));
    let names = limits.map(|limit| format!("up to {} s", label(limit)));
    let key = |kind| {
        html! { g transform="translate(10 6)" { (port_marks(kind, [(0.0, 0.0)].into_iter(), 10.0)) } }
    };
    let kinds = [
        (PortKind::Loading, "loading port"),
        (PortKind::Unloading, "unloading port"),
        (PortKind::Charging, "charger"),
    ];
    let kinds = kinds.into_iter().filter(|(kind, _)| floor.ports.iter().any(|port| port.kind == *kind));
    let heat = heat.map(swatch).zip(names.iter().map(String::as_str));
    let keys = heat
        .chain([(swatch(WALL), "wall")])
        .chain(stock.map(|colour| (swatch(colour), floor::legend::STOCK)))
        .chain(floor.grid.zones().map(|_| (outline(), "zone")))
        .chain(floor.grid.levels().map(|_| (swatch(BROWN), "lift")))
        .chain(kinds.map(|(kind, name)| (key(kind), name)));
    let picture = html! {
        (legend(keys))
        svg.floor viewBox=(format!("0 0 {width} {height}")) role="img" aria-label=(title) {
            g transform=(format!("scale({side})")) fill="none" shape-rendering="crispEdges" { (paths) }
            (backdrop(floor))
            (zones(floor))
            (levels(floor))
            rect width=(width) height=(height) fill="none" stroke=(WALL) vector-effect="non-scaling-stroke" {}
            (ports(floor))
            (port_names(floor, if traffic.is_empty() { 30.0 } else { 55.0 }))
        }
    };
    (picture, side)
}

/// The plan's ink darkens whatever is under it.
fn backdrop(floor: &Floor) -> Markup {
    let Some(backdrop) = floor.plan.as_ref().and_then(Backdrop::of) else { return html! {} };
    let [x, y, width, height] = backdrop.extent.map(|cells| format!("{cells:.4}"));
    let href = format!("data:image/png;base64,{}", BASE64_STANDARD.encode(backdrop.png()));
    html! {
        svg width=(floor.grid.width()) height=(floor.grid.height()) style="mix-blend-mode:multiply" opacity=".6" {
            image x=(x) y=(y) width=(width) height=(height) preserveAspectRatio="none" href=(href) {}
        }
    }
}

fn outline() -> Markup {
    html! { rect x="2" y="1" width="16" height="10" fill="none" stroke=(PURPLE) stroke-width="1.5" {} }
}

fn zones(Floor { grid, .. }: &Floor) -> Markup {
    let path = |zone: &Zone| -> String {
        zone.outline.iter().map(|[[x, y], [to_x, to_y]]| format!("M{x} {y}L{to_x} {to_y}")).collect()
    };
    html! {
        @for zone in grid.zones().into_iter().flat_map(|zones| &zones.list) {
            path stroke=(PURPLE) stroke-width="1.5" vector-effect="non-scaling-stroke" d=(path(zone)) { title { (zone.label) } }
        }
    }
}

/// Their names, and the lifts' cars.
fn levels(Floor { grid, .. }: &Floor) -> Markup {
    let Some(levels) = grid.levels() else { return html! {} };
    let size = (f64::from(grid.width().max(grid.height())) / 45.0).min(1.6);
    html! {
        @for (lift, cell) in levels.lifts.iter().flat_map(|lift| lift.cells().map(move |cell| (lift, cell))) {
            @let (x, y) = grid.xy(cell);
            rect x=(x) y=(y) width="1" height="1" fill=(BROWN) { title { "lift " (lift.name) } }
        }
        g.names font-size=(format!("{size:.3}")) stroke-width=(format!("{:.3}", size / 4.0)) {
            @for (at, words) in levels.captions(grid) {
                text x=(at.x) y=(format!("{:.2}", at.y + 0.35 * size)) { (words) }
            }
        }
    }
}

/// Beside each port, towards the middle of the floor. The picture is about `lines` of text wide.
fn port_names(floor: &Floor, lines: f64) -> Markup {
    const MOST_NAMED: usize = 24;
    let (width, height) = (f64::from(floor.grid.width()), f64::from(floor.grid.height()));
    let (size, named) = (width.max(height) / lines, floor.ports.iter().zip(floor.port_names()));
    html! {
        g.names font-size=(format!("{size:.3}")) stroke-width=(format!("{:.3}", size / 4.0)) {
            @for (port, name) in named.filter(|_| floor.ports.len() <= MOST_NAMED) {
                @let (x, y) = floor.grid.xy(port.cell);
                @let is_left = f64::from(x) < width / 2.0;
                text x=(f64::from(x) + if is_left { 1.0 } else { 0.0 }) y=(format!("{:.2}", f64::from(y) + 0.5 + 0.35 * size))
                    text-anchor=(if is_left { "start" } else { "end" }) { (name) }
            }
        }
    }
}

/// Row by row.
fn blocks(Floor { grid, shelving, .. }: &Floor, traffic: &[Row], side: u32) -> Vec<Vec<Block>> {
    let row = vec![Block::default(); grid.width().div_ceil(side) as usize];
    let mut blocks = vec![row; grid.height().div_ceil(side) as usize];
    for (x, y) in (0..grid.height()).flat_map(|y| (0..grid.width()).map(move |x| (x, y))) {
        let block = &mut blocks[(y / side) as usize][(x / side) as usize];
        match grid.cell(x, y) {
            Some(cell) if shelving.contains_key(&cell) || grid.is_unladen_only(cell) => block.stock += 1,
            Some(cell) if grid.is_free(cell) => block.free += 1,
            _ => block.walls += 1,
        }
    }
    for (cell, waiting_s) in waits(grid, traffic) {
        let (x, y) = grid.xy(cell);
        blocks[(y / side) as usize][(x / side) as usize].waiting_s += waiting_s;
    }
    blocks
}

/// All blocks of one colour as one path: a stroke, one block thick, for each unbroken stretch of a row.
fn stripes(colours: &[Vec<Option<&str>>], colour: &'static str) -> Markup {
    let mut path = String::new();
    for (y, row) in colours.iter().enumerate() {
        let (mut x, mut pen) = (0, None);
        for stretch in row.chunk_by(|a, b| a == b) {
            if stretch[0] == Some(colour) {
                path += &match pen.replace(x + stretch.len()) {
                    Some(pen) => format!("m{} 0h{}", x - pen, stretch.len()),
                    None => format!("M{x} {y}.5h{}", stretch.len()),
                };
            }
            x += stretch.len();
        }
    }
    html! { path stroke=(colour) d=(path) {} }
}

/// A few ports on a large floor are drawn larger than their cells, to be seen. Many would hide the map.
fn ports(floor: &Floor) -> Markup {
    let span = f64::from(floor.grid.width().max(floor.grid.height()));
    let size = if floor.ports.len() <= 200 { (span / 250.0).max(0.5) } else { 0.6 };
    let of_kind = |kind| {
        let cells = floor.berths().filter(|port| port.kind == kind).map(|port| floor.grid.xy(port.cell));
        port_marks(kind, cells.map(|(x, y)| (f64::from(x) + 0.5, f64::from(y) + 0.5)), size)
    };
    join(PortKind::ALL.into_iter().chain([PortKind::Charging]).map(of_kind))
}

/// A stroke of no length shows only its cap: a disc or a square, in a few bytes. A white rim sets it off.
fn port_marks(kind: PortKind, centres: impl Iterator<Item = (f64, f64)>, size: f64) -> Markup {
    let (colour, cap) = (port_colour(kind), if kind == PortKind::Loading { "round" } else { "square" });
    // A line of no length loses its square cap in print.
    let path: String = centres.map(|(x, y)| format!("M{x} {y}h.01")).collect();
    html! {
        g stroke-linecap=(cap) {
            path stroke="#fff" stroke-width=(format!("{:.2}", 1.25 * size)) d=(path) {}
            path stroke=(colour) stroke-width=(format!("{size:.2}")) d=(path) {}
        }
    }
}
