//! From the drawing units of an Open-RMF building's levels to metres in one frame.

use std::f64::consts::PI;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::curves::{Similarity, Xy, bearing, distance};
use super::item::Item;
use super::rmf::parameter;
use crate::scenario::InputError;

/// WGS 84's equatorial radius, and the square of its eccentricity.
const EARTH_M: f64 = 6_378_137.0;
const ECCENTRICITY_2: f64 = 0.006_694_379_99;
/// The side of the tile that shows the whole world.
const TILE: f64 = 256.0;
/// Every two of them are compared.
const MOST_FIDUCIALS: usize = 200;

#[derive(Clone, Copy)]
pub(super) enum Frame {
    Metres,
    /// From pixels, once their y points up.
    Picture(Similarity),
    /// The plane that touches the earth at this longitude and latitude.
    Earth {
        origin: Xy,
        is_mercator: bool,
    },
}

fn upright([x, y]: Xy) -> Xy {
    [x, -y]
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn centre(points: &[Xy]) -> Xy {
    [0, 1].map(|axis| mean(points.iter().map(|point| point[axis])).unwrap_or(0.0))
}

/// Longitude and latitude. Web Mercator comes in units of the world's tile, or else in metres.
fn degrees([x, y]: Xy, is_mercator: bool) -> Xy {
    let [east, north] = match is_mercator {
        false => return [x, y],
        true if x.abs().max(y.abs()) <= TILE => {
            [x / TILE - 0.5, 0.5 - y.abs() / TILE].map(|share| 2.0 * PI * share)
        }
        true => [x / EARTH_M, y / EARTH_M],
    };
    [east.to_degrees(), north.sinh().atan().to_degrees()]
}

/// Metres to a pixel, by a level's own measurements.
fn measured_scale(level: &Item) -> Result<Option<f64>, InputError> {
    let (vertices, mut scales) = (level.get("vertices").list()?, Vec::new());
    for measurement in level.get("measurements").list()? {
        let end = |at| vertices[measurement.at(at).index(vertices.len())?].point();
        let pixels = distance(end(0)?, end(1)?);
        let metres = parameter(&measurement.at(2), "distance").limit()?;
        scales.extend(metres.filter(|_| pixels > 0.0).map(|metres| metres / pixels));
    }
    Ok(mean(scales.into_iter()))
}

fn fiducials(level: &Item) -> Result<Vec<(String, Xy)>, InputError> {
    let listed = level.get("fiducials").list()?;
    let named = listed.iter().filter_map(|fiducial| Some((fiducial.at(2).word()?, fiducial)));
    named.take(MOST_FIDUCIALS).map(|(name, fiducial)| Ok((name, upright(fiducial.point()?)))).collect()
}

/// What takes a level's fiducials to where those of the same names are in metres.
fn alignment(own: &[(String, Xy)], known_m: &FxHashMap<String, Xy>) -> Option<Similarity> {
    let (from, to): (Vec<Xy>, Vec<Xy>) =
        own.iter().filter_map(|(name, at)| Some((*at, *known_m.get(name)?))).unzip();
    let pairs = (0..from.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let pairs = pairs.filter(|&(a, b)| from[a] != from[b] && to[a] != to[b]);
    let pixels_a_metre =
        mean(pairs.clone().map(|(a, b)| distance(from[a], from[b]) / distance(to[a], to[b])))?;
    let turns = pairs.map(|(a, b)| bearing(to[a], to[b]) - bearing(from[a], from[b]));
    let turn = turns.clone().map(f64::sin).sum::<f64>().atan2(turns.map(f64::cos).sum());
    Some(Similarity { from: centre(&from), to: centre(&to), scale: 1.0 / pixels_a_metre, turn })
}

impl Frame {
    /// One for each of `levels`.
    pub(super) fn of_levels(
        root: &Item,
        levels: &[(&str, Item)],
        builder: &mut Builder,
    ) -> Result<Vec<Self>, InputError> {
        let system = root.get("coordinate_system");
        let frame = match system.word().as_deref() {
            None | Some("reference_image" | "legacy") => return Self::of_pictures(root, levels, builder),
            Some("cartesian_meters") => Self::Metres,
            Some(name @ ("wgs84" | "web_mercator")) => {
                let (is_mercator, mut places) = (name == "web_mercator", Vec::new());
                for (_, level) in levels {
                    for vertex in level.get("vertices").list()? {
                        let place = degrees(vertex.point()?, is_mercator);
                        if place[1].abs() > 90.0 {
                            return Err(vertex.at(1).wrong("a latitude from -90 to 90"));
                        }
                        places.push(place);
                    }
                }
                builder.note("places on the earth are given in metres east and north of the site's centre");
                Self::Earth { origin: centre(&places), is_mercator }
            }
            Some(_) => return Err(system.wrong("reference_image, cartesian_meters, wgs84 or web_mercator")),
        };
        Ok(vec![frame; levels.len()])
    }

    fn of_pictures(
        root: &Item,
        levels: &[(&str, Item)],
        builder: &mut Builder,
    ) -> Result<Vec<Self>, InputError> {
        let wanted = root.get("reference_level_name");
        let reference = match wanted.word() {
            Some(name) => levels
                .iter()
                .find(|level| level.0 == name)
                .ok_or_else(|| wanted.wrong("the name of a level"))?,
            None => levels.first().ok_or_else(|| root.get("levels").wrong("at least one level"))?,
        };
        let scale = measured_scale(&reference.1)?.unwrap_or_else(|| {
            builder.note_on(
                reference.0,
                "a pixel is taken as 1 m, as in Open-RMF, because the reference level has no measurement",
            );
            1.0
        });
        let plain = Similarity { from: [0.0; 2], to: [0.0; 2], scale, turn: 0.0 };
        let known_m =
            fiducials(&reference.1)?.into_iter().map(|(name, at)| (name, plain.apply(at))).collect();
        let frame = |(name, level): &(&str, Item)| {
            Ok(Self::Picture(match alignment(&fiducials(level)?, &known_m) {
                _ if *name == reference.0 => plain,
                Some(aligned) => aligned,
                None => {
                    builder.note_on(name, "levels that share fewer than two fiducials with the reference level are not aligned with it");
                    Similarity { scale: measured_scale(level)?.unwrap_or(scale), ..plain }
                }
            }))
        };
        levels.iter().map(frame).collect()
    }

    pub(super) fn metres(&self, point: Xy) -> Xy {
        match *self {
            Self::Metres => point,
            Self::Picture(similarity) => similarity.apply(upright(point)),
            Self::Earth { origin, is_mercator } => {
                let [longitude, latitude] = degrees(point, is_mercator);
                let (sin, cos) = origin[1].to_radians().sin_cos();
                let flattened = 1.0 - ECCENTRICITY_2 * sin * sin;
                [
                    (longitude - origin[0]).to_radians() * EARTH_M * cos / flattened.sqrt(),
                    (latitude - origin[1]).to_radians() * EARTH_M * (1.0 - ECCENTRICITY_2)
                        / flattened.powf(1.5),
                ]
            }
        }
    }
}
