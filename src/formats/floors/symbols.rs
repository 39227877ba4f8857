//! A floor as the characters of `floor.rows`, however it was given, for those who change it and write it back.

use super::map;
use super::map_rows::Map;
use crate::scenario::{FloorSettings, InputError};

/// The ways to give a floor that rows take the place of.
pub(crate) const REPLACED_BY_ROWS: [&str; 8] =
    ["map", "sheet", "layout", "width", "height", "layout_seed", "obstacle_share", "obstacles"];

/// With no ports.
pub(crate) fn usual(symbol: u8) -> u8 {
    match symbol.to_ascii_uppercase() {
        b'V' => b'v',
        b'T' | b'O' | b'W' | b'#' | b'X' => b'@',
        // Ports are put back as the map was read, in which `S` may be swamp.
        b'G' | b'S' | b'E' | b'L' | b'U' | b'C' => b'.',
        other => other,
    }
}

/// Row by row, of a level by its number.
pub(crate) fn symbols_of(map: &Map, floor: &FloorSettings, level: u32) -> Result<Vec<u8>, InputError> {
    let size = (map.drawing.grid.width(), map.drawing.grid.height());
    let key =
        level.checked_sub(1).map_or("floor.map".to_owned(), |upper| format!("floor.levels[{upper}].map"));
    match floor.layout.filter(|_| level == 0).and_then(|layout| layout.symbols(size)) {
        Some(rows) => Ok(rows.concat().into_bytes()),
        _ if !map.symbols.is_empty() => Ok(map.symbols.clone()),
        _ if level > 0 || floor.map.is_some() => Err(InputError::new(
            "this kind of map has stations or moves that rows cannot show",
            "edit the map in its own tools",
        )
        .about_key(&key)),
        _ => Ok(map::rows(&map.drawing).replace('\n', "").into_bytes()),
    }
}
