//! A vehicle's VDA 5050 factsheet, in version 2.0, 2.1 or 3.0.

use std::f64::consts::FRAC_PI_2;

use super::item::Item;
use super::{check_size, syntax};
use crate::formats::Text;
use crate::scenario::{InputError, Place};

/// An envelope is the body, and no safety field, if its sides are within this share of the length and width.
const BODY_TOLERANCE: f64 = 0.05;
/// A larger figure is in millimetres.
const LARGEST_FIGURE: f64 = 100.0;
const SMALLEST_FIGURE: f64 = 0.001;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Factsheet {
    pub(crate) length_m: f64,
    pub(crate) width_m: f64,
    /// How far the turning point lies ahead of the body's centre.
    pub(crate) pivot_m: Option<f64>,
    pub(crate) speed_mps: Option<f64>,
    /// The lesser of acceleration and deceleration.
    pub(crate) accel_mps2: Option<f64>,
    /// For a quarter turn.
    pub(crate) turn_s: Option<f64>,
    /// What was assumed or left out.
    pub(crate) notes: Vec<String>,
}

pub(crate) fn factsheet(text: &Text) -> Result<Factsheet, InputError> {
    let document = check_size(text.content.len() as u64).and_then(|()| syntax::json(text));
    document
        .and_then(|document| read(&Item::root(&document)))
        .map_err(|error| error.at(Place::whole(&text.name)))
}

/// Without its sign, which makers give to a deceleration or not. They write 0 for what they do not state.
fn figure(item: &Item) -> Result<Option<f64>, InputError> {
    match item.optional_number()?.map(f64::abs) {
        None | Some(0.0) => Ok(None),
        Some(figure @ SMALLEST_FIGURE..=LARGEST_FIGURE) => Ok(Some(figure)),
        Some(_) => Err(item.wrong("a figure from 0.001 to 100, in metres, radians and seconds")),
    }
}

fn read(root: &Item) -> Result<Factsheet, InputError> {
    let physical = root.get("physicalParameters");
    if !physical.is_mapping() {
        return Err(physical.wrong("a VDA 5050 factsheet"));
    }
    let side = |key| {
        figure(&physical.get(key))?.ok_or_else(|| physical.get(key).wrong("the vehicle's size in metres"))
    };
    let (length_m, width_m) = (side("length")?, side("width")?);
    let either = |old, new| figure(&physical.any(&[old, new]));
    let rates = [
        either("accelerationMax", "maximumAcceleration")?,
        either("decelerationMax", "maximumDeceleration")?,
    ];
    let mut sheet = Factsheet {
        length_m,
        width_m,
        pivot_m: pivot_m(root, [length_m, width_m])?,
        speed_mps: either("speedMax", "maximumSpeed")?,
        accel_mps2: rates.into_iter().flatten().reduce(f64::min),
        turn_s: either("angularSpeedMax", "maximumAngularSpeed")?.map(|rate| FRAC_PI_2 / rate),
        notes: Vec::new(),
    };
    if sheet.pivot_m.is_none() {
        sheet.notes.push(
            "no envelope in the factsheet has the vehicle's length and width, so it turns about its centre"
                .to_owned(),
        );
    }
    let figures =
        [(sheet.speed_mps, "speed"), (sheet.accel_mps2, "acceleration"), (sheet.turn_s, "turning speed")];
    let unstated: Vec<&str> =
        figures.iter().filter(|(figure, _)| figure.is_none()).map(|(_, name)| *name).collect();
    if !unstated.is_empty() {
        sheet.notes.push(format!("the factsheet gives no {}", unstated.join(" or ")));
    }
    Ok(sheet)
}

/// Envelopes are drawn around the turning point, with x forward.
fn pivot_m(root: &Item, sides_m: [f64; 2]) -> Result<Option<f64>, InputError> {
    let mut bodies = Vec::new();
    for envelope in root.any(&["agvGeometry", "mobileRobotGeometry"]).get("envelopes2d").list()? {
        let corners = envelope.any(&["polygonPoints", "vertices"]).list()?;
        let corners: Vec<[f64; 2]> = corners.iter().map(Item::point).collect::<Result<_, _>>()?;
        let range = |axis: usize| {
            corners.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], at| {
                [low.min(at[axis]), high.max(at[axis])]
            })
        };
        let misfit = |axis: usize| ((range(axis)[1] - range(axis)[0]) / sides_m[axis] - 1.0).abs();
        bodies.push((misfit(0).max(misfit(1)), 0.0 - range(0)[0].midpoint(range(0)[1])));
    }
    bodies.retain(|&(misfit, pivot_m)| {
        misfit <= BODY_TOLERANCE && pivot_m.abs() <= sides_m[0] * (0.5 + BODY_TOLERANCE)
    });
    let best = bodies.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    Ok(best.map(|(_, pivot_m)| pivot_m.clamp(-sides_m[0] / 2.0, sides_m[0] / 2.0)))
}
