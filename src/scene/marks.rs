//! What stands at a place and has a name: ports, lifts, doors and zones.

use super::Ink;
use crate::floor::network::Placement;
use crate::floor::{Cell, Floor, Grid, Point, PortId, Zone};

/// Something that robots queue for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Port(PortId),
    Lift(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub(crate) ink: Ink,
    pub(crate) placement: Placement,
    pub(crate) name: String,
    /// Whether its name is written beside it. A port of several cells has it once.
    pub(crate) is_labelled: bool,
    pub(crate) target: Option<Target>,
}

pub(super) fn marks(floor @ Floor { grid, .. }: &Floor) -> Vec<Mark> {
    let on = |ink, cell: Cell, name: String| Mark {
        ink,
        placement: Placement { at: grid.point(cell), heading: Point { x: 1.0, y: 0.0 } },
        name,
        is_labelled: false,
        target: None,
    };
    let mut marks = Vec::new();
    if let Some(tracks) = grid.graph() {
        let at_node =
            |ink, noun, cell| on(ink, cell, format!("{noun} at {}", grid.label(cell).replace('`', "")));
        marks.extend(grid.parking.iter().map(|&cell| at_node(Ink::Parking, "parking", cell)));
        marks.extend(tracks.racks.iter().map(|&(cell, _)| at_node(Ink::Stock, "rack", cell)));
        let door = |(name, placement)| Mark {
            ink: Ink::Door,
            placement,
            name: format!("door {name}"),
            is_labelled: false,
            target: None,
        };
        marks.extend(tracks.doorways().map(door));
    }
    for (number, lift) in grid.levels().into_iter().flat_map(|levels| &levels.lifts).enumerate() {
        let car = |cell| Mark {
            is_labelled: true,
            target: Some(Target::Lift(number)),
            ..on(Ink::Lift, cell, lift.name.clone())
        };
        marks.extend(lift.stops.iter().map(|stop| car(stop.car)));
    }
    for port in floor.port_ids() {
        let (ink, name) = (Ink::of_port(floor.ports[port.0].kind), floor.port_name(port));
        let berth = |(&cell, number)| Mark {
            is_labelled: number == 0,
            target: Some(Target::Port(port)),
            ..on(ink, cell, name.to_owned())
        };
        marks.extend(floor.cells_of(port).iter().zip(0..).map(berth));
    }
    marks
}

#[derive(Clone, Debug)]
pub(crate) struct ZoneMark {
    pub(crate) name: String,
    /// With its rules.
    pub(crate) label: String,
    /// Its place that is nearest to its middle.
    pub(crate) at: Point,
    /// On a grid, its outline. On a route graph, its lanes, and a line of one point for each of its places.
    pub(crate) lines: Vec<Vec<Point>>,
}

pub(super) fn zones(grid: &Grid) -> Vec<ZoneMark> {
    let mark = |zone: &Zone, lines| {
        let points = || zone.cells.iter().map(|&cell| grid.point(cell));
        let middle = points().fold(Point::default(), |sum, at| sum + at) * (zone.cells.len() as f64).recip();
        let at = points().min_by(|&a, &b| (a - middle).length().total_cmp(&(b - middle).length()))?;
        Some(ZoneMark { name: zone.name.clone(), label: zone.label.clone(), at, lines })
    };
    if let Some(tracks) = grid.graph() {
        let with_places = |(zone, lanes): (&Zone, Vec<&[Point]>)| {
            let places = zone.cells.iter().map(|&cell| vec![grid.point(cell)]);
            mark(zone, lanes.into_iter().map(<[Point]>::to_vec).chain(places).collect())
        };
        return tracks.zone_lines(grid).into_iter().filter_map(with_places).collect();
    }
    let side = |ends: &[[u32; 2]; 2]| ends.map(|[x, y]| Point { x: x.into(), y: y.into() }).to_vec();
    let zones = grid.zones().into_iter().flat_map(|zones| &zones.list);
    zones.filter_map(|zone| mark(zone, zone.outline.iter().map(side).collect())).collect()
}
