//! A route graph's lanes and stations, and where on them vehicles waited.

use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::axis::{label, round_up};
use super::chart::{BLACK, BROWN, GREY, PURPLE, largest};
use super::heat::{HEAT, limits, port_colour, waits};
use super::html::{join, legend, swatch};
use super::sheet::{FONT, Sheet, pair, pixels};
use crate::floor::network::drawing::{Line, along, arrows, length_of};
use crate::floor::network::{Placement, Tracks};
use crate::floor::{Cell, Floor, Grid, Point, PortKind};
use crate::formats::files::table::Row;

const LANE: &str = "#7d8794";
const FRAME: &str = "#dde1e7";

/// In pixels: the picture beside the assumptions, and the one across the page.
const PLAN_SIZE: [f64; 2] = [540.0, 520.0];
const HEAT_SIZE: [f64; 2] = [1100.0, 680.0];
const ARROW_SPACING: f64 = 30.0;
const SCALE_BAR_HEIGHT: f64 = 22.0;

/// More ports than this have their names only under the pointer, and more marks are drawn at half their size.
const MOST_NAMED: usize = 40;
const MOST_LARGE: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Parking,
    Rack,
    Door,
    Lift,
    Port(PortKind),
}

impl Mark {
    /// Later ones are drawn over earlier ones.
    const NAMED: [(Self, &str); 8] = [
        (Self::Parking, "parking"),
        (Self::Rack, "rack"),
        (Self::Door, "door"),
        (Self::Lift, "lift"),
        (Self::Port(PortKind::Loading), "loading port"),
        (Self::Port(PortKind::Unloading), "unloading port"),
        (Self::Port(PortKind::Transfer), "transfer station"),
        (Self::Port(PortKind::Charging), "charger"),
    ];

    /// About the origin, for a lane along x. Each has a shape of its own, for a grey printer.
    fn draw(self) -> Markup {
        let (path, fill, stroke) = match self {
            Self::Parking => ("M-3.5,0a3.5,3.5 0 0 0 7,0a3.5,3.5 0 0 0-7,0", "#fff", BLACK),
            Self::Rack => ("M-4,-4h8v8h-8zM-4,0h8", "#c9dfe8", GREY),
            Self::Door => ("M-1,-5.5h2v11h-2z", BLACK, "none"),
            Self::Lift => ("M-5,-5h10v10h-10zl10,10m0,-10l-10,10", "#fff", BROWN),
            Self::Port(kind) => {
                let path = match kind {
                    PortKind::Loading => "M-5,0a5,5 0 0 0 10,0a5,5 0 0 0-10,0",
                    PortKind::Unloading => "M-4.5,-4.5h9v9h-9z",
                    PortKind::Transfer => "M0,-6l6,6l-6,6l-6,-6z",
                    PortKind::Charging => "M0,-6l6,10.5h-12z",
                };
                (path, port_colour(kind), "#fff")
            }
        };
        html! { path d=(path) fill=(fill) stroke=(stroke) {} }
    }
}

/// With no `traffic`, it is a plan.
pub(super) fn picture(floor: &Floor, tracks: &Tracks, traffic: &[Row], title: &str) -> Markup {
    let (grid, lines, marks) = (&floor.grid, tracks.lines(), marks(floor, tracks));
    let sheet = Sheet::new(grid, if traffic.is_empty() { PLAN_SIZE } else { HEAT_SIZE });
    let spots = spots(grid, tracks, &lines, traffic);
    let limits = limits(largest(spots.iter().map(|&(_, waiting_s)| waiting_s)));
    let class = |waiting_s: f64| limits.partition_point(|&limit| limit < waiting_s).min(HEAT.len() - 1);
    let heat = |own: usize| -> String {
        spots.iter().filter(|spot| class(spot.1) == own).map(|spot| sheet.path(&[spot.0])).collect()
    };
    let lanes: String = lines.iter().map(|line| sheet.path(&line.points)).collect();
    let heads = arrows(&lines, ARROW_SPACING / sheet.scale);
    let heads: String = heads.iter().map(|arrow| head(sheet.place(arrow.at), arrow.heading)).collect();
    let zones = tracks.zone_lines(grid);

    let names = limits.map(|limit| format!("up to {} s", label(limit)));
    let lane_key = |head: String| html! { path d="M0,6h20" stroke=(LANE) stroke-width="1.3" {} path d=(head) fill=(LANE) {} };
    let one_way = || lane_key(head(Point { x: 10.0, y: 6.0 }, Point { x: 1.0, y: 0.0 }));
    let zone_key = || html! { path d="M0,6h20" stroke=(PURPLE) stroke-width="9" opacity=".4" {} };
    let shown = Mark::NAMED.into_iter().filter(|(mark, _)| marks.iter().any(|(own, ..)| own == mark));
    let keys = (HEAT.into_iter().map(swatch).zip(names.iter().map(String::as_str)))
        .filter(|_| !traffic.is_empty())
        .chain(lines.iter().any(|line| !line.is_one_way).then(|| (lane_key(String::new()), "two-way lane")))
        .chain(lines.iter().any(|line| line.is_one_way).then(|| (one_way(), "one-way lane")))
        .chain(zones.first().map(|_| (zone_key(), "zone")))
        .chain(shown.map(|(mark, name)| (html! { g transform="translate(10 6)" { (mark.draw()) } }, name)));
    html! {
        (legend(keys))
        svg.floor viewBox=(format!("0 0 {} {:.0}", sheet.size.x, sheet.size.y + SCALE_BAR_HEIGHT)) role="img" aria-label=(title) {
            (levels(grid, &sheet))
            g fill="none" stroke-linecap="round" stroke-linejoin="round" {
                @for (zone, inside) in &zones {
                    @let places = zone.cells.iter().map(|&cell| sheet.path(&[grid.point(cell)]));
                    path stroke=(PURPLE) stroke-width="9" opacity=".4"
                        d=(String::from_iter(inside.iter().map(|line| sheet.path(line)).chain(places))) { title { (zone.label) } }
                }
                path.lanes stroke=(LANE) stroke-width="1.3" d=(lanes) {}
                path.arrows fill=(LANE) d=(heads) {}
                @let spot = sheet.scale.clamp(if spots.len() > 2000 { 4.0 } else { 14.0 }, 20.0);
                @for (class, colour) in HEAT.into_iter().enumerate().filter(|_| !spots.is_empty()) {
                    path stroke=(colour) stroke-width=(pixels(spot)) opacity=".85" d=(heat(class)) {}
                }
            }
            (draw_marks(&sheet, &marks))
            (port_names(floor, &sheet, &marks))
            (scale_bar(&sheet, floor.cell_m))
        }
    }
}

/// Each has its words for the pointer.
fn marks(floor @ Floor { grid, .. }: &Floor, tracks: &Tracks) -> Vec<(Mark, Placement, String)> {
    let on = |cell: Cell| Placement { at: grid.point(cell), heading: Point { x: 1.0, y: 0.0 } };
    let named = |mark, noun, cell| (mark, on(cell), format!("{noun} {}", grid.label(cell).replace('`', "")));
    let mut marks = Vec::from_iter(grid.parking.iter().map(|&cell| named(Mark::Parking, "parking at", cell)));
    marks.extend(tracks.racks.iter().map(|&(cell, _)| named(Mark::Rack, "rack at", cell)));
    marks.extend(tracks.doorways().map(|(name, at)| (Mark::Door, at, format!("door {name}"))));
    for lift in grid.levels().into_iter().flat_map(|levels| &levels.lifts) {
        marks.extend(lift.stops.iter().map(|stop| (Mark::Lift, on(stop.car), format!("lift {}", lift.name))));
    }
    for port in floor.port_ids() {
        let (mark, name) = (Mark::Port(floor.ports[port.0].kind), floor.port_name(port));
        marks.extend(floor.cells_of(port).iter().map(|&cell| (mark, on(cell), name.to_owned())));
    }
    marks
}

fn draw_marks(sheet: &Sheet, marks: &[(Mark, Placement, String)]) -> Markup {
    let size = if marks.len() > MOST_LARGE { " scale(.6)" } else { "" };
    join(marks.iter().map(|(mark, Placement { at, heading }, words)| {
        let angle = heading.y.atan2(heading.x).to_degrees().round();
        let turn = if angle == 0.0 { String::new() } else { format!(" rotate({angle})") };
        html! { g transform=(format!("translate({}){turn}{size}", pair(sheet.place(*at)))) { title { (words) } (mark.draw()) } }
    }))
}

fn port_names(floor: &Floor, sheet: &Sheet, marks: &[(Mark, Placement, String)]) -> Markup {
    let ports = floor.ports.iter().zip(floor.port_names()).filter(|_| floor.ports.len() <= MOST_NAMED);
    let ports = Vec::from_iter(ports.map(|(port, name)| (sheet.place(floor.grid.point(port.cell)), name)));
    let taken = Vec::from_iter(marks.iter().map(|(_, placement, _)| sheet.place(placement.at)));
    html! {
        g.names font-size=(FONT) stroke-width="3" text-anchor="middle" {
            @for (at, name) in sheet.labels(&ports, &taken) { text x=(pixels(at.x)) y=(pixels(at.y)) { (name) } }
        }
    }
}

/// An arrowhead, in pixels.
fn head(at: Point, heading: Point) -> String {
    let (back, aside) = (at - heading * 3.5, heading.quarter_turned() * 3.2);
    format!("M{} {} {}z", pair(at + heading * 4.5), pair(back + aside), pair(back - aside))
}

/// The time waited in each square of the floor, at the point in it where vehicles most likely stood: a place, or else on a lane.
fn spots(grid: &Grid, tracks: &Tracks, lines: &[Line], traffic: &[Row]) -> Vec<(Point, f64)> {
    const STEP: f64 = 0.25;
    let waits = Vec::from_iter(waits(grid, traffic).filter(|&(_, waiting_s)| waiting_s > 0.0));
    let mut points: FxHashMap<Cell, Point> =
        waits.iter().map(|&(cell, _)| (cell, grid.centre(cell))).collect();
    let on_lanes = lines.iter().filter(|_| !waits.is_empty()).flat_map(|Line { points, .. }| {
        (0..(length_of(points) / STEP) as u32).map(|step| along(points, f64::from(step) * STEP).at)
    });
    // Nodes come first among the places, and the last point in a square is the one that stays.
    for at in on_lanes.chain(tracks.places.iter().rev().map(|place| place.at)) {
        points.entry(grid.cell_at(at)).and_modify(|point| *point = at);
    }
    waits.into_iter().map(|(cell, waiting_s)| (points[&cell], waiting_s)).collect()
}

/// A frame round each, under its name.
fn levels(grid: &Grid, sheet: &Sheet) -> Markup {
    html! {
        @for (number, level) in grid.levels().into_iter().flat_map(|levels| &levels.list).enumerate() {
            @let [corner, size] = sheet.frame(number);
            rect x=(pixels(corner.x)) y=(pixels(corner.y)) width=(pixels(size.x)) height=(pixels(size.y)) fill="none" stroke=(FRAME) {}
            text x=(pixels(corner.x)) y=(pixels(corner.y - 14.0)) font-size=(FONT) font-weight="600" { (level.caption().1) }
        }
    }
}

fn scale_bar(sheet: &Sheet, cell_m: f64) -> Markup {
    const LEAST_PIXELS: f64 = 50.0;
    let length_m = round_up(LEAST_PIXELS / sheet.scale * cell_m);
    let (length, at) =
        (length_m / cell_m * sheet.scale, Point { x: sheet.frame(0)[0].x, y: sheet.size.y + 6.0 });
    html! {
        path.scale d=(format!("M{}v5h{}v-5", pair(at), pixels(length))) fill="none" stroke=(BLACK) {}
        text x=(pixels(at.x + length + 6.0)) y=(pixels(at.y + 6.0)) font-size=(FONT) { (label(length_m)) " m" }
    }
}
