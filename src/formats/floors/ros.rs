//! A ROS map, or one of nav2's masks: a YAML file and its picture, read by the rules of nav2's map server.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

use super::picture::{LUMA, Picture};
use crate::floor::{MapFrame, Point};
use crate::formats::files::lookup;
use crate::formats::files::text::Text;
use crate::scenario::{InputError, Place};

pub(crate) const OCCUPIED: u8 = 100;

/// The shades in which the map savers write what is unknown, and at least what is free.
const UNKNOWN_SHADE: u8 = 205;
const FREE_SHADE: u8 = 254;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Trinary,
    Scale,
    Raw,
}

pub(crate) struct RosMap {
    pub(crate) image: PathBuf,
    pub(crate) picture: Picture,
    /// Of its pixels.
    pub(crate) frame: MapFrame,
    mode: Mode,
    is_negated: bool,
    /// The occupancy up to which a pixel is free, and that from which it is occupied.
    thresholds: [f64; 2],
    /// Where it is not read as written.
    pub(crate) notes: Vec<String>,
}

struct Keys {
    text: Text,
    yaml: Yaml,
}

fn number(yaml: &Yaml) -> Option<f64> {
    let number =
        yaml.as_f64().or(yaml.as_i64().map(|whole| whole as f64)).or_else(|| yaml.as_str()?.parse().ok());
    number.filter(|number| number.is_finite())
}

fn occupancy(shade: u8) -> f64 {
    f64::from(255 - shade) / 255.0
}

/// Whether it has the savers' grey beside their white, and next to no other light shade.
fn has_savers_grey(picture: &Picture) -> bool {
    let count = |shades: RangeInclusive<u8>| {
        picture.pixels.iter().filter(|[shade, _]| shades.contains(shade)).count()
    };
    count(FREE_SHADE..=u8::MAX) > 0
        && count(UNKNOWN_SHADE..=UNKNOWN_SHADE) > count(UNKNOWN_SHADE + 1..=FREE_SHADE - 1)
}

impl Keys {
    fn read(path: &Path) -> Result<Self, InputError> {
        let text = Text::read(path)?;
        let fix = "give the file that the map saver wrote, with lines such as `resolution: 0.05`";
        // A few aliases of aliases can stand for more than memory holds.
        let mut parser = Parser::new_from_str(&text.content);
        let events =
            std::iter::from_fn(|| parser.next_token().ok().filter(|(event, _)| *event != Event::StreamEnd));
        if let Some((_, mark)) = { events }.find(|(event, _)| matches!(event, Event::Alias(_))) {
            return Err(text.error(mark.line(), "aliases are not read", "write the value itself"));
        }
        let documents = YamlLoader::load_from_str(&text.content);
        let documents = documents.map_err(|error| {
            text.error(error.marker().line(), format!("this is not valid YAML: {}", error.info()), fix)
        })?;
        let yaml = documents
            .into_iter()
            .find(Yaml::is_hash)
            .ok_or_else(|| text.error(1, "this is no ROS map", fix))?;
        Ok(Self { text, yaml })
    }

    fn error(&self, key: &str, cause: String, fix: impl Into<String>) -> InputError {
        let line = self.text.lines().find(|line| line.text.starts_with(key));
        InputError::new(cause, fix)
            .at(line.map_or(Place::whole(&self.text.name), |line| self.text.place(line.number)))
    }

    /// With no `usual` value the key is required. `wanted` says what it may be.
    fn get<T>(
        &self,
        key: &str,
        usual: Option<T>,
        wanted: &str,
        read: impl Fn(&Yaml) -> Option<T>,
    ) -> Result<T, InputError> {
        let (value, fault) = match &self.yaml[key] {
            Yaml::BadValue => (usual, "is missing"),
            yaml => (read(yaml), "has a value that cannot be used"),
        };
        value.ok_or_else(|| self.error(key, format!("`{key}` {fault}"), format!("give {wanted}")))
    }
}

impl RosMap {
    pub(crate) fn read(path: &Path) -> Result<Self, InputError> {
        let keys = Keys::read(path)?;
        let image = keys.get("image", None, "the picture's path", |yaml| yaml.as_str().map(PathBuf::from))?;
        let unit_m = keys.get("resolution", None, "the metres of a pixel, above 0", |yaml| {
            number(yaml).filter(|&unit_m| unit_m >= 1e-5)
        })?;
        let is_nan = |yaml: &Yaml| matches!(yaml, Yaml::String(text) | Yaml::Real(text) if text.to_lowercase().ends_with("nan"));
        let (has_no_yaw, mut notes) = (is_nan(&keys.yaml["origin"][2]), Vec::new());
        let wanted = "[x, y, yaw] as three numbers, with a yaw of 0 if the map is not turned";
        let [x_m, y_m, yaw] = keys.get("origin", None, wanted, |yaml| {
            let [x, y, yaw] = &yaml.as_vec()?[..] else { return None };
            Some([number(x)?, number(y)?, number(yaw).or(has_no_yaw.then_some(0.0))?])
        })?;
        if has_no_yaw {
            notes.push(format!("{}: a yaw that is not a number is read as 0", keys.text.name));
        } else if yaw.abs() > std::f64::consts::TAU {
            let cause = format!("a yaw of {yaw} is more than a whole turn");
            return Err(keys.error("origin", cause, "give it in radians"));
        }
        let mode = keys.get("mode", Some(Mode::Trinary), "trinary, scale or raw", |yaml| {
            match yaml.as_str()?.to_lowercase().as_str() {
                "trinary" => Some(Mode::Trinary),
                "scale" => Some(Mode::Scale),
                "raw" => Some(Mode::Raw),
                _ => None,
            }
        })?;
        let is_negated = keys.get("negate", Some(false), "0 or 1", |yaml| {
            yaml.as_bool().or(number(yaml).map(|number| number != 0.0))
        })?;
        let threshold = |key| {
            keys.get(key, None, "a share from 0 to 1", |yaml| {
                number(yaml).filter(|share| (0.0..=1.0).contains(share))
            })
        };
        let mut thresholds = [threshold("free_thresh")?, threshold("occupied_thresh")?];
        if thresholds[0] > thresholds[1] {
            let cause = "`free_thresh` is above `occupied_thresh`".to_owned();
            return Err(keys.error("free_thresh", cause, "swap them"));
        }
        let written = lookup::find(&path.with_file_name("").join(&image))?;
        // The path may be that on the robot that saved the map.
        let beside =
            path.with_file_name(image.to_string_lossy().rsplit(['/', '\\']).next().unwrap_or_default());
        let image = if written.is_file() { written.clone() } else { lookup::find(&beside)? };
        if !image.is_file() {
            let fix = "put the picture beside this file, or give its path in `image`";
            return Err(keys.error("image", format!("there is no picture {}", written.display()), fix));
        }
        notes.extend(
            (image != written)
                .then(|| format!("there is no {}, so {} is read", written.display(), image.display())),
        );
        let picture = Picture::read(&image, LUMA)?;
        if mode == Mode::Trinary
            && !is_negated
            && thresholds[0] >= occupancy(UNKNOWN_SHADE)
            && has_savers_grey(&picture)
        {
            let free = std::mem::replace(&mut thresholds[0], occupancy(UNKNOWN_SHADE + 1));
            notes.push(format!(
                "{}: a `free_thresh` of {free} would make floor of the grey in which the map saver writes what is unknown. That grey is taken to be in the way",
                keys.text.name
            ));
        }
        // The origin is the picture's bottom left corner.
        let origin_m = MapFrame { origin_m: [x_m, y_m], yaw, unit_m }
            .to_map(Point { x: 0.0, y: -(picture.height as f64) });
        let frame = MapFrame { origin_m, yaw, unit_m };
        Ok(Self { image, picture, frame, mode, is_negated, thresholds, notes })
    }

    /// A pixel's value in the occupancy grid, from 0 to [`OCCUPIED`]. `None` is unknown, as is all that is not opaque.
    pub(crate) fn value(&self, index: usize) -> Option<u8> {
        let ([shade, opacity], [free, occupied]) = (self.picture.pixels[index], self.thresholds);
        let occupancy = occupancy(if self.is_negated { 255 - shade } else { shade });
        match self.mode {
            Mode::Raw => Some(shade).filter(|&value| value <= OCCUPIED),
            _ if opacity < u8::MAX => None,
            _ if occupancy >= occupied => Some(OCCUPIED),
            _ if occupancy <= free => Some(0),
            Mode::Trinary => None,
            Mode::Scale => Some((100.0 * (occupancy - free) / (occupied - free)).round() as u8),
        }
    }

    /// Whether a pixel is known, and no more likely to be occupied than `free_thresh`.
    pub(crate) fn is_free(&self, index: usize) -> bool {
        let most = if self.mode == Mode::Raw { 100.0 * self.thresholds[0] } else { 0.0 };
        self.value(index).is_some_and(|value| f64::from(value) <= most)
    }
}
