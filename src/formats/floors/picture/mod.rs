//! Pictures and drawings of plans, read as shades of grey.

mod decode;

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

pub(in crate::formats) use self::decode::check;
use crate::floor::Plan;
use crate::formats::files::text;
use crate::scenario::InputError;

/// In thousandths, what red, green and blue count for in a shade. A yellow rack should show as well as a blue one, but nav2
/// goes by the eye's weights.
pub(crate) const EVEN: [u32; 3] = [333, 334, 333];
pub(super) const LUMA: [u32; 3] = [299, 587, 114];

/// A picture that is only looked at is made no longer than this.
const LONGEST_SHOWN: usize = 2048;

pub(crate) struct Picture {
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// Row by row: each pixel's shade, and its opacity.
    pub(crate) pixels: Vec<[u8; 2]>,
}

impl Picture {
    pub(crate) fn read(path: &Path, weights: [u32; 3]) -> Result<Self, InputError> {
        Self::decode(&path.display().to_string(), &text::bytes(path)?, weights)
    }

    fn decode(name: &str, file: &[u8], weights: [u32; 3]) -> Result<Self, InputError> {
        let image = decode::pixels(name, file)?;
        let pixel = |&[red, green, blue, opacity]: &[u8; 4]| {
            let sum =
                weights[0] * u32::from(red) + weights[1] * u32::from(green) + weights[2] * u32::from(blue);
            [((sum + 500) / 1000) as u8, opacity]
        };
        let pixels = image.as_raw().as_chunks().0.iter().map(pixel).collect();
        Ok(Self { width: image.width() as usize, height: image.height() as usize, pixels })
    }

    /// A pixel's shade on white paper.
    pub(crate) fn shade(&self, index: usize) -> u8 {
        let [shade, opacity] = self.pixels[index].map(u32::from);
        (255 - (255 - shade) * opacity / 255) as u8
    }

    /// The commonest shade.
    pub(crate) fn paper(&self) -> u8 {
        let mut counts = [0_usize; 256];
        (0..self.pixels.len()).for_each(|index| counts[usize::from(self.shade(index))] += 1);
        (0..=u8::MAX).max_by_key(|&shade| counts[usize::from(shade)]).unwrap_or(u8::MAX)
    }
}

/// A plan as it is shown under a floor.
pub(crate) struct Backdrop {
    pub(crate) size: [usize; 2],
    /// Row by row, how much each pixel differs from the paper.
    pub(crate) ink: Vec<u8>,
    /// Its left, top, width and height, in cells.
    pub(crate) extent: [f64; 4],
}

impl Backdrop {
    /// Where it is scaled down, each pixel has the most ink of those that it stands for, so that thin lines stay.
    pub(crate) fn of(&Plan { ref file, corner_px, cell_px, columns }: &Plan) -> Option<Self> {
        let picture = Picture::decode("", file, EVEN).ok()?;
        let (step, paper) = (picture.width.max(picture.height).div_ceil(LONGEST_SHOWN), picture.paper());
        let size = [picture.width, picture.height].map(|side| side.div_ceil(step));
        let mut ink = vec![0; size[0] * size[1]];
        for (x, y) in (0..picture.height).flat_map(|y| (0..picture.width).map(move |x| (x, y))) {
            let most = &mut ink[y / step * size[0] + x / step];
            *most = paper.abs_diff(picture.shade(y * picture.width + x)).max(*most);
        }
        let cell_px = cell_px.unwrap_or(picture.width as f64 / f64::from(columns));
        let extent = [-corner_px[0], -corner_px[1], (size[0] * step) as f64, (size[1] * step) as f64];
        Some(Self { size, ink, extent: extent.map(|pixels| pixels / cell_px) })
    }

    /// As a page holds it: black on white, in sixteen shades, which pack well.
    pub(crate) fn url(&self) -> String {
        let shades: Vec<u8> = self.ink.iter().map(|ink| 255 - ink / 16 * 17).collect();
        format!(
            "data:image/png;base64,{}",
            BASE64_STANDARD.encode(encode(self.size, ExtendedColorType::L8, &shades))
        )
    }
}

pub(crate) fn encode_rgb(size: [usize; 2], pixels: &[[u8; 3]]) -> Vec<u8> {
    encode(size, ExtendedColorType::Rgb8, pixels.as_flattened())
}

fn encode([width, height]: [usize; 2], colours: ExtendedColorType, samples: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let written = PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Adaptive)
        .write_image(samples, width as u32, height as u32, colours);
    written.expect("there is a sample for each pixel, and memory takes any write");
    file
}
