//! One drawing from the maps of a floor's levels.

use std::collections::BTreeMap;

use super::map_rows::Map;
use crate::floor::{Drawing, Grid, ROWS_A_LEVEL};
use crate::formats::files::text::Text;
use crate::scenario::{FloorSettings, InputError, Place, Xy, refuse};

pub(in crate::formats) struct Stack {
    pub(in crate::formats) drawing: Drawing,
    /// As in [`Map`].
    pub(in crate::formats) names: BTreeMap<String, Vec<Xy>>,
    pub(in crate::formats) row_places: RowPlaces,
}

/// For each level: its first row in the drawing, its text, and the line of each of its rows.
pub(in crate::formats) struct RowPlaces(Vec<(u32, Text, Vec<usize>)>);

impl RowPlaces {
    /// Where a row was drawn, if it was.
    pub(in crate::formats) fn of(&self, row: u32) -> Option<Place> {
        let (top, text, lines) = self.0.iter().rfind(|(top, ..)| *top <= row)?;
        Some(text.place(*lines.get((row - top) as usize)?))
    }
}

impl Stack {
    /// The ground's map comes first.
    pub(in crate::formats) fn of(floor: &FloorSettings, maps: Vec<(Map, Text)>) -> Result<Self, InputError> {
        let (mut names, mut row_places) = (BTreeMap::<String, Vec<Xy>>::new(), RowPlaces(Vec::new()));
        let (mut drawings, mut rows) = (Vec::new(), 0);
        for ((map, text), level) in maps.into_iter().zip(0..) {
            for (name, cells) in map.names {
                names
                    .entry(name)
                    .or_default()
                    .extend(cells.iter().map(|&[x, y]| [x, y + level * ROWS_A_LEVEL]));
            }
            row_places.0.push((rows, text, map.row_lines));
            rows += map.drawing.grid.height() + Grid::ROWS_BETWEEN_LEVELS;
            drawings.push(map.drawing);
        }
        if floor.levels.is_empty() {
            return Ok(Self { drawing: drawings.remove(0), names, row_places });
        }
        let cause = format!("the levels have {rows} rows in all, and {} is the most", Grid::MAX_SIDE / 2);
        refuse(
            rows > Grid::MAX_SIDE / 2,
            "floor.levels",
            &cause,
            "use larger cells, or a part of the building",
        )?;
        let levels: Vec<_> = floor
            .heads()
            .zip(&drawings)
            .map(|((name, height_m), drawing)| (name, height_m, drawing))
            .collect();
        Ok(Self { drawing: Drawing::stacked(&levels), names, row_places })
    }
}
