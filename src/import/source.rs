//! What a floor is traced from: a plain picture, or a ROS map.

use std::path::{Path, PathBuf};

use super::bitmap::Bitmap;
use crate::floor::MapFrame;
use crate::formats::floors::picture::{EVEN, Picture};
use crate::formats::floors::ros::RosMap;
use crate::scenario::{InputError, Place};

/// What a ROS map's YAML says, and a plain picture's user must.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reading {
    pub(crate) width_m: Option<f64>,
    pub(crate) pixel_m: Option<f64>,
    /// The darkness above which a pixel is in the way.
    pub(crate) threshold: Option<f64>,
    pub(crate) is_negated: bool,
}

impl Reading {
    pub(super) fn darkness(self, shade: u8) -> f64 {
        let lightness = f64::from(shade) / 255.0;
        if self.is_negated { lightness } else { 1.0 - lightness }
    }
}

/// A line one pixel wide that falls between two leaves each half dark. JPEG's ringing stays below a quarter.
const THRESHOLD: f64 = 0.4;

pub(super) enum Source {
    Ros(RosMap),
    Plain { path: PathBuf, picture: Picture, pixel_m: f64, reading: Reading },
}

impl Source {
    pub(super) fn read(path: &Path, reading: Reading) -> Result<Self, InputError> {
        let refusal =
            |cause: &str, fix: String| Err(InputError::new(cause, fix).at(Place::whole(path.display())));
        if path
            .extension()
            .is_some_and(|ending| ["yaml", "yml"].iter().any(|yaml| ending.eq_ignore_ascii_case(yaml)))
        {
            return match reading == Reading::default() {
                true => RosMap::read(path).map(Self::Ros),
                false => refusal(
                    "a ROS map has its own scale and thresholds",
                    "leave out --width-m, --pixel-m, --threshold and --negate".to_owned(),
                ),
            };
        }
        let (picture, yaml) = (Picture::read(path, EVEN)?, path.with_extension("yaml"));
        let Some(pixel_m) = reading.pixel_m.or(reading.width_m.map(|width_m| width_m / picture.width as f64))
        else {
            let or_map =
                if yaml.is_file() { format!("; or import {}", yaml.display()) } else { String::new() };
            return refusal(
                "a picture has no scale",
                format!("give the whole picture's width with --width-m, or a pixel's with --pixel-m{or_map}"),
            );
        };
        Ok(Self::Plain { path: path.to_owned(), picture, pixel_m, reading })
    }

    pub(super) fn picture(&self) -> &Picture {
        let (Self::Ros(RosMap { picture, .. }) | Self::Plain { picture, .. }) = self;
        picture
    }

    pub(super) fn image(&self) -> &Path {
        let (Self::Ros(RosMap { image: path, .. }) | Self::Plain { path, .. }) = self;
        path
    }

    /// Of its pixels. A plain picture's metres count from its bottom left corner.
    pub(super) fn frame(&self) -> MapFrame {
        match *self {
            Self::Ros(RosMap { frame, .. }) => frame,
            Self::Plain { ref picture, pixel_m, .. } => {
                MapFrame { origin_m: [0.0, picture.height as f64 * pixel_m], yaw: 0.0, unit_m: pixel_m }
            }
        }
    }

    /// What is unknown is in the way too.
    pub(super) fn ink(&self) -> Bitmap {
        Bitmap::new([self.picture().width, self.picture().height], |index| match self {
            Self::Ros(map) => !map.is_free(index),
            Self::Plain { picture, reading, .. } => {
                reading.darkness(picture.shade(index)) > reading.threshold.unwrap_or(THRESHOLD)
            }
        })
    }
}
