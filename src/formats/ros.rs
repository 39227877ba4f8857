//! A ROS map, or one of nav2's masks: a YAML file and its picture, read by the rules of nav2's map server.

use std::path::{Path, PathBuf};

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

use super::lookup;
use super::picture::Picture;
use super::text::Text;
use crate::floor::{MapFrame, Point};
use crate::scenario::{InputError, Place};

pub(crate) const OCCUPIED: u8 = 100;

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
    /// The occupancy below which a pixel is free, and that above which it is occupied.
    thresholds: [f64; 2],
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

impl Keys {
    fn read(path: &Path) -> Result<Self, InputError> {
        let (text, fix) = (
            Text::read(path)?,
            "give the file that the map saver wrote, with lines such as `resolution: 0.05`",
        );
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
        let [x_m, y_m, yaw] = keys.get(
            "origin",
            None,
            "[x, y, yaw]: a map that is turned in any other way cannot be followed",
            |yaml| yaml.as_vec()?.iter().map(number).collect::<Option<Vec<f64>>>()?.try_into().ok(),
        )?;
        if yaw.abs() > std::f64::consts::TAU {
            return Err(keys.error(
                "origin",
                format!("a yaw of {yaw} is more than a whole turn"),
                "give it in radians",
            ));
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
            yaml.as_bool().or(yaml.as_i64().map(|whole| whole != 0))
        })?;
        let threshold = |key| {
            keys.get(key, None, "a share from 0 to 1", |yaml| {
                number(yaml).filter(|share| (0.0..=1.0).contains(share))
            })
        };
        let thresholds = [threshold("free_thresh")?, threshold("occupied_thresh")?];
        if thresholds[0] > thresholds[1] {
            return Err(keys.error(
                "free_thresh",
                "`free_thresh` is above `occupied_thresh`".to_owned(),
                "swap them",
            ));
        }
        let image = lookup::find(&path.with_file_name("").join(image))?;
        if !image.is_file() {
            let fix = "put the picture beside this file, or give its path in `image`";
            return Err(keys.error("image", format!("there is no picture {}", image.display()), fix));
        }
        let picture = Picture::read(&image)?;
        // The origin is the picture's bottom left corner.
        let origin_m = MapFrame { origin_m: [x_m, y_m], yaw, unit_m }
            .to_map(Point { x: 0.0, y: -(picture.height as f64) });
        Ok(Self { image, picture, frame: MapFrame { origin_m, yaw, unit_m }, mode, is_negated, thresholds })
    }

    /// A pixel's value in the occupancy grid, from 0 to [`OCCUPIED`]. `None` is unknown, as is all that is not opaque.
    pub(crate) fn value(&self, index: usize) -> Option<u8> {
        let ([shade, opacity], [free, occupied]) = (self.picture.pixels[index], self.thresholds);
        let occupancy = f64::from(if self.is_negated { shade } else { 255 - shade }) / 255.0;
        match self.mode {
            Mode::Raw => Some(shade).filter(|&value| value <= OCCUPIED),
            _ if opacity < u8::MAX => None,
            _ if occupancy > occupied => Some(OCCUPIED),
            _ if occupancy < free => Some(0),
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
