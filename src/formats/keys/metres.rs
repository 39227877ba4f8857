//! Any cell of a scenario may be given in metres, as `{ x_m = 3.5, y_m = 12 }`.

use toml::{Table, Value};

use crate::floor::{MapFrame, Point};
use crate::scenario::InputError;

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// Writes each such position as `[x, y]`. With no `floor.origin_m`, metres count from the top left corner, as cells do.
pub(in crate::formats) fn into_cells(scenario: &mut Table) -> Result<(), InputError> {
    let key = |name: &str| scenario.get("floor")?.get(name);
    let unit_m = key("cell_m").and_then(number).unwrap_or(1.0);
    let origin_m = key("origin_m").and_then(|pair| Some([number(pair.get(0)?)?, number(pair.get(1)?)?]));
    let frame = origin_m.map(|origin_m| MapFrame {
        origin_m,
        yaw: key("origin_yaw").and_then(number).unwrap_or(0.0),
        unit_m,
    });
    let place = |[x_m, y_m]: [f64; 2]| {
        frame.map_or(Point { x: x_m / unit_m, y: y_m / unit_m }, |frame| frame.to_floor([x_m, y_m]))
    };
    scenario.iter_mut().try_for_each(|(name, value)| convert(name, value, &place))
}

fn convert(key: &str, value: &mut Value, place: &dyn Fn([f64; 2]) -> Point) -> Result<(), InputError> {
    /// A position on the border between two cells is in the later one, whatever the rounding.
    const ROUNDING: f64 = 1e-9;
    match value {
        Value::Table(table) if table.contains_key("x_m") || table.contains_key("y_m") => {
            let [Some(x_m), Some(y_m)] = ["x_m", "y_m"].map(|axis| {
                table
                    .get(axis)
                    .and_then(number)
                    .filter(|_| table.len() == 2 + usize::from(table.contains_key("level")))
            }) else {
                return Err(InputError::new(
                    "a position in metres is two numbers",
                    "write { x_m = 3.5, y_m = 12 }",
                )
                .about_key(key));
            };
            let Point { x, y } = place([x_m, y_m]);
            let cell = [x, y].map(|at| (at + ROUNDING).floor());
            if !cell.iter().all(|at| (0.0..f64::from(u32::MAX)).contains(at)) {
                let fix = "with floor.origin_m, y grows up the floor; without it, both count from the top left corner";
                return Err(
                    InputError::new(format!("x = {x_m} m, y = {y_m} m is off the floor"), fix).about_key(key)
                );
            }
            let cell = cell.map(|at| Value::from(at as i64));
            *value = cell.into_iter().chain(table.remove("level")).collect::<Vec<_>>().into();
            Ok(())
        }
        Value::Table(table) => {
            table.iter_mut().try_for_each(|(name, inner)| convert(&format!("{key}.{name}"), inner, place))
        }
        Value::Array(items) => items
            .iter_mut()
            .enumerate()
            .try_for_each(|(at, item)| convert(&format!("{key}[{at}]"), item, place)),
        _ => Ok(()),
    }
}
