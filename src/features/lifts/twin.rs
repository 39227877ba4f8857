//! One more lift, for `why` to try.

use super::keys::{LiftList, LiftSettings};
use crate::floor::{Cell, Direction, Floor, LiftStop, WaitingSpots};
use crate::scenario::{Addition, Scenario, Section};

/// How far from a lift's landing its twin may stand, in moves.
const REACH: u32 = 12;
/// So many of the nearest places are weighed.
const PLACES_WEIGHED: usize = 8;

/// The first that is listed and not in use, or else a twin of the busiest.
pub(super) fn one_more(
    lifts: &LiftList,
    Scenario { floor, .. }: &Scenario,
    busiest: &[&str],
) -> Result<Addition, String> {
    let mut more = lifts.clone();
    let words = match lifts.all().enumerate().find(|(_, (_, lift))| !lift.in_use) {
        Some((number, (key, lift))) => {
            more.0[number].in_use = true;
            format!("one more lift, `{}`", lift.name_or(&key))
        }
        None => {
            let laid = floor.grid.levels().into_iter().flat_map(|levels| &levels.lifts).zip(&lifts.0);
            let no_room = || {
                "One more lift is not tried: there is no room for it beside the busiest. List one with in_use = false.".to_owned()
            };
            let (lift, settings) = laid
                .min_by_key(|(lift, _)| busiest.iter().position(|name| *name == lift.name))
                .ok_or_else(no_room)?;
            let cars: Vec<Cell> = lift
                .stops
                .iter()
                .map(|stop| place_near(floor, stop))
                .collect::<Option<_>>()
                .ok_or_else(no_room)?;
            let stops = cars.iter().map(|&car| floor.grid.given(car)).collect();
            more.0.push(LiftSettings {
                name: Some(format!("twin of {}", lift.name)),
                stops,
                ..settings.clone()
            });
            format!("one more lift like `{}`, at {}", lift.name, floor.grid.label(cars[0]))
        }
    };
    let more: &dyn Section = &more;
    Ok(Addition { words, key: more.name(), value: more.to_toml() })
}

/// A cell that can be driven round, by a wall if there is one.
fn place_near(floor: &Floor, stop: &LiftStop) -> Option<Cell> {
    let (grid, mut spots) = (&floor.grid, WaitingSpots::new(floor));
    let near =
        std::iter::from_fn(|| spots.claim(floor, stop.landing, stop.landing, REACH)).take(PLACES_WEIGHED);
    // The mouth of a lane must stay an aisle.
    let is_clear = |&cell: &Cell| {
        Direction::ALL
            .into_iter()
            .filter_map(|way| grid.beside(cell, way))
            .all(|next| !floor.shelving.contains_key(&next))
    };
    near.filter(is_clear).min_by_key(|&cell| grid.degree(cell) == 4)
}
