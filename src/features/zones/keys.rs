//! The `[[zones]]` sections.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::floor::{Cell, Direction, Grid};
use crate::scenario::{
    InputError, LONGEST_WAIT_S, MAX_ROBOTS, Xy, all_within, cells_named, off_the_map, refuse,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ZoneSettings {
    pub(crate) name: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) areas: Vec<Area>,
    /// On a route graph. The edges between them are in the zone too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) nodes: Vec<String>,
    pub(crate) speed_mps: Option<f64>,
    pub(crate) speed_share: Option<f64>,
    pub(crate) max_robots: Option<u32>,
    pub(crate) open_s: Option<f64>,
    pub(crate) stays_open_s: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) closed_to: Vec<String>,
}

/// A rectangle of cells, by two opposite corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Area {
    pub(crate) from: Xy,
    pub(crate) to: Xy,
}

impl Area {
    /// Row by row.
    pub(crate) fn cells(self) -> impl Iterator<Item = Xy> {
        let span = move |axis: usize| self.from[axis].min(self.to[axis])..=self.from[axis].max(self.to[axis]);
        span(1).flat_map(move |y| span(0).map(move |x| [x, y]))
    }

    #[cfg(feature = "viewer")]
    pub(crate) fn holds(self, xy: Xy) -> bool {
        (0..2).all(|axis| {
            (self.from[axis].min(self.to[axis])..=self.from[axis].max(self.to[axis])).contains(&xy[axis])
        })
    }

    /// Few rectangles that cover just these cells.
    pub(crate) fn covering(cells: impl IntoIterator<Item = Xy>) -> Vec<Self> {
        let mut left: BTreeSet<(u32, u32)> = cells.into_iter().map(|[x, y]| (y, x)).collect();
        let mut areas = Vec::new();
        while let Some(&(top, first)) = left.first() {
            let last = (first..).take_while(|&x| left.contains(&(top, x))).last().unwrap_or(first);
            let is_whole = |&y: &u32| (first..=last).all(|x| left.contains(&(y, x)));
            let area =
                Self { from: [first, top], to: [last, (top..).take_while(is_whole).last().unwrap_or(top)] };
            area.cells().for_each(|[x, y]| _ = left.remove(&(y, x)));
            areas.push(area);
        }
        areas
    }
}

impl ZoneSettings {
    pub(crate) fn cells(&self) -> BTreeSet<Xy> {
        self.areas.iter().flat_map(|area| area.cells()).collect()
    }

    /// As in [`crate::floor::Zone`]. A side between two of its cells is counted twice, and so drops out. `place` tells
    /// where a cell is drawn.
    pub(crate) fn outline(&self, place: impl Fn(Xy) -> Xy) -> Vec<[Xy; 2]> {
        let mut sides = BTreeSet::new();
        for [x, y] in self.cells().into_iter().map(place) {
            for side in [
                [[x, y], [x + 1, y]],
                [[x, y], [x, y + 1]],
                [[x + 1, y], [x + 1, y + 1]],
                [[x, y + 1], [x + 1, y + 1]],
            ] {
                _ = sides.remove(&side) || sides.insert(side);
            }
        }
        sides.into_iter().collect()
    }

    pub(crate) fn label(&self) -> String {
        self.name.as_ref().map_or_else(|| self.rules(), |name| format!("{name}: {}", self.rules()))
    }

    /// Its rules, in words.
    fn rules(&self) -> String {
        let rules = [
            self.speed_mps.map(|speed| format!("at most {speed} m/s")),
            self.speed_share.map(|share| format!("at most {:.0}% of full speed", 100.0 * share)),
            self.max_robots.map(|most| format!("at most {most} inside")),
            self.open_s.map(|open_s| format!("a door that takes {open_s} s to open")),
            (!self.closed_to.is_empty()).then(|| format!("closed to {}", self.closed_to.join(" and "))),
        ];
        rules.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    pub(super) fn takes_time(&self) -> bool {
        self.speed_mps.or(self.speed_share).or(self.open_s).is_some()
    }

    pub(super) fn check(&self, key: &str) -> Result<(), InputError> {
        let numbers = [
            ("speed_mps", self.speed_mps, 0.001..=100.0),
            ("speed_share", self.speed_share, 0.01..=1.0),
            ("max_robots", self.max_robots.map(f64::from), 1.0..=MAX_ROBOTS as f64),
            ("open_s", self.open_s, 0.0..=LONGEST_WAIT_S),
            ("stays_open_s", self.stays_open_s, 0.0..=LONGEST_WAIT_S),
        ];
        all_within(key, numbers)?;
        refuse(
            self.stays_open_s.is_some() && self.open_s.is_none(),
            key,
            "only a door stays open",
            "give open_s too",
        )?;
        refuse(
            self.rules().is_empty(),
            key,
            "this zone has no rule",
            "give it speed_mps, speed_share, max_robots, open_s or closed_to",
        )?;
        refuse(
            self.areas.is_empty() && self.nodes.is_empty(),
            key,
            "this zone has no cell",
            "give it areas = [{ from = [x, y], to = [x, y] }], or on a route graph nodes",
        )
    }

    /// With an area for each place that its nodes span.
    pub(super) fn on(&self, key: &str, grid: &Grid) -> Result<Self, InputError> {
        let fix = r#"name them, as nodes = ["a", "b"]"#;
        refuse(
            grid.graph().is_some() && !self.areas.is_empty(),
            &format!("{key}.areas"),
            "a zone on a route graph is made of nodes",
            fix,
        )?;
        let nodes = self.nodes.iter().map(|name| cells_named(grid, name, &format!("{key}.nodes")));
        let nodes = nodes.collect::<Result<Vec<_>, _>>()?.concat();
        let spanned = grid
            .graph()
            .into_iter()
            .flat_map(|tracks| tracks.spanned_by(&nodes))
            .map(|cell| grid.given(cell));
        Ok(Self {
            areas: self.areas.iter().copied().chain(spanned.map(|xy| Area { from: xy, to: xy })).collect(),
            ..self.clone()
        })
    }

    pub(super) fn free_cells(&self, key: &str, grid: &Grid) -> Result<Vec<Cell>, InputError> {
        let at_areas = format!("{key}.areas");
        if let Some(xy) =
            self.areas.iter().flat_map(|area| [area.from, area.to]).find(|&xy| grid.cell_given(xy).is_none())
        {
            let cause = format!("the corner {} is {}", grid.label_given(xy), off_the_map(grid, xy));
            return Err(InputError::new(cause, "x is the column and y the row, from 0 at the top left")
                .about_key(&at_areas));
        }
        let is_split = self.areas.iter().any(|area| grid.level_given(area.from) != grid.level_given(area.to));
        refuse(is_split, &at_areas, "an area has its corners on two levels", "give both the same level")?;
        let mut cells: Vec<Cell> = self.cells().into_iter().filter_map(|xy| grid.cell_given(xy)).collect();
        cells.retain(|&cell| grid.is_free(cell) && !grid.is_in_lift(cell));
        refuse(
            self.max_robots.is_some()
                && cells.iter().any(|&cell| {
                    Direction::ALL
                        .into_iter()
                        .filter_map(|way| grid.beside(cell, way))
                        .any(|next| grid.graph().is_none() && grid.is_in_lift(next))
                        || grid.backward(cell).any(|before| grid.is_in_lift(before))
                }),
            key,
            "this zone caps a cell at a lift's door, where a robot that waits could keep a rider from getting out",
            "leave that cell out; the lift has a queue of its own",
        )?;
        refuse(cells.is_empty(), key, "this zone has no cell that robots drive on", "move it, or remove it")?;
        refuse(
            !self.closed_to.is_empty() && cells.iter().any(|&cell| grid.is_unladen_only(cell)),
            key,
            "any robot may have to fetch what stands on a `P`, so that cell cannot be closed",
            "leave the places out of the zone",
        )?;
        refuse(
            self.max_robots.is_some() && cells.iter().any(|&cell| grid.is_parking(cell)),
            key,
            "a robot that parked in this zone could keep the others out for good",
            "move the parking place out of it",
        )?;
        Ok(cells)
    }
}

pub(super) fn key_of(zone: usize) -> String {
    format!("zones[{zone}]")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_l_is_covered_by_two_rectangles() {
        let cells = [[1, 1], [2, 1], [1, 2], [2, 2], [1, 3]];
        let areas = Area::covering(cells);
        assert_eq!(areas, [Area { from: [1, 1], to: [2, 2] }, Area { from: [1, 3], to: [1, 3] }]);
        assert!(areas.into_iter().flat_map(Area::cells).eq(cells));
    }
}
