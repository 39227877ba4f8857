//! Pictures of plans: PNG, JPEG and PGM, read as shades of grey.

mod netpbm;

use std::io::Cursor;
use std::path::Path;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::text;
use crate::floor::Plan;
use crate::scenario::{InputError, Place};

/// A sheet of A0 at 200 dots an inch has 62 million.
const MOST_PIXELS: usize = 80_000_000;

/// A picture that is only looked at is made no longer than this.
const LONGEST_SHOWN: usize = 2048;

pub(crate) struct Picture {
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// Row by row: the mean of each pixel's colours, and its opacity.
    pub(crate) pixels: Vec<[u8; 2]>,
}

/// The width, the height, and the samples of each pixel in turn: grey or three colours, and perhaps opacity.
type Samples = ([usize; 2], Vec<u8>);

enum Format {
    Png,
    Jpeg,
    Netpbm,
}

impl Format {
    fn of(file: &[u8]) -> Result<Self, String> {
        match file {
            [0x89, b'P', b'N', b'G', ..] => Ok(Self::Png),
            [0xFF, 0xD8, ..] => Ok(Self::Jpeg),
            [b'P', b'2' | b'3' | b'5' | b'6', ..] => Ok(Self::Netpbm),
            _ => Err("it is of no kind that waresim reads".to_owned()),
        }
    }

    fn size(&self, file: &[u8]) -> Result<[usize; 2], String> {
        match self {
            Self::Png => {
                let mut decoder = png::Decoder::new(Cursor::new(file));
                let info = decoder.read_header_info().map_err(|error| error.to_string())?;
                Ok([info.width as usize, info.height as usize])
            }
            Self::Jpeg => {
                let mut decoder = jpeg(file);
                decoder.decode_headers().map_err(|error| error.to_string())?;
                Ok(decoder.dimensions().unwrap_or_default().into())
            }
            Self::Netpbm => netpbm::size(file),
        }
    }

    fn samples(&self, file: &[u8]) -> Result<Samples, String> {
        let samples = match self {
            Self::Png => {
                let mut decoder = png::Decoder::new(Cursor::new(file));
                decoder.set_transformations(png::Transformations::normalize_to_color8());
                let mut reader = decoder.read_info().map_err(|error| error.to_string())?;
                let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
                reader.next_frame(&mut samples).map_err(|error| error.to_string())?;
                samples
            }
            Self::Jpeg => jpeg(file).decode().map_err(|error| error.to_string())?,
            Self::Netpbm => netpbm::samples(file)?,
        };
        Ok((self.size(file)?, samples))
    }
}

/// Strict, so that a file that is cut short is refused, and not filled with grey.
fn jpeg(file: &[u8]) -> JpegDecoder<ZCursor<&[u8]>> {
    let options =
        DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX).set_strict_mode(true);
    JpegDecoder::new_with_options(ZCursor::new(file), options.jpeg_set_out_colorspace(ColorSpace::RGB))
}

fn unreadable(name: &str) -> impl Fn(String) -> InputError {
    move |cause| {
        InputError::new(
            format!("this picture cannot be read: {}", cause.trim()),
            "export the plan as PNG, JPEG or PGM",
        )
        .at(Place::whole(name))
    }
}

/// From its header alone. A size that would take too much memory is refused.
pub(crate) fn size(name: &str, file: &[u8]) -> Result<[usize; 2], InputError> {
    let size @ [width, height] =
        Format::of(file).and_then(|format| format.size(file)).map_err(unreadable(name))?;
    if !(1..=MOST_PIXELS).contains(&width.saturating_mul(height)) {
        let fix =
            format!("export it with 1 to {} million; ten along a cell are plenty", MOST_PIXELS / 1_000_000);
        return Err(InputError::new(format!("this picture has {width} × {height} pixels"), fix)
            .at(Place::whole(name)));
    }
    Ok(size)
}

impl Picture {
    pub(crate) fn read(path: &Path) -> Result<Self, InputError> {
        Self::decode(&path.display().to_string(), &text::bytes(path)?)
    }

    fn decode(name: &str, file: &[u8]) -> Result<Self, InputError> {
        size(name, file)?;
        let ([width, height], samples) =
            Format::of(file).and_then(|format| format.samples(file)).map_err(unreadable(name))?;
        let pixel = |samples: &[u8]| {
            let (colours, opacity) = samples.split_at(if samples.len() < 3 { 1 } else { 3 });
            let sum: usize = colours.iter().copied().map(usize::from).sum();
            [((sum + colours.len() / 2) / colours.len()) as u8, opacity.first().copied().unwrap_or(u8::MAX)]
        };
        let pixels = samples.chunks_exact((samples.len() / (width * height)).max(1)).map(pixel).collect();
        Ok(Self { width, height, pixels })
    }

    /// A pixel's shade on white paper.
    pub(crate) fn shade(&self, index: usize) -> u8 {
        let [shade, opacity] = self.pixels[index].map(u32::from);
        (255 - (255 - shade) * opacity / 255) as u8
    }

    /// The commonest shade.
    fn paper(&self) -> u8 {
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
    pub(crate) fn of(&Plan { ref file, corner_px, cell_px }: &Plan) -> Option<Self> {
        let picture = Picture::decode("", file).ok()?;
        let (step, paper) = (picture.width.max(picture.height).div_ceil(LONGEST_SHOWN), picture.paper());
        let size = [picture.width, picture.height].map(|side| side.div_ceil(step));
        let mut ink = vec![0; size[0] * size[1]];
        for (x, y) in (0..picture.height).flat_map(|y| (0..picture.width).map(move |x| (x, y))) {
            let most = &mut ink[y / step * size[0] + x / step];
            *most = paper.abs_diff(picture.shade(y * picture.width + x)).max(*most);
        }
        let extent = [-corner_px[0], -corner_px[1], (size[0] * step) as f64, (size[1] * step) as f64];
        Some(Self { size, ink, extent: extent.map(|pixels| pixels / cell_px) })
    }

    /// Black on white, in sixteen shades, which pack well.
    pub(crate) fn png(&self) -> Vec<u8> {
        encode(
            self.size,
            png::ColorType::Grayscale,
            &Vec::from_iter(self.ink.iter().map(|ink| 255 - ink / 16 * 17)),
        )
    }
}

pub(crate) fn encode_rgb(size: [usize; 2], pixels: &[[u8; 3]]) -> Vec<u8> {
    encode(size, png::ColorType::Rgb, pixels.as_flattened())
}

fn encode([width, height]: [usize; 2], colours: png::ColorType, samples: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(colours);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(samples));
    written.expect("there is a sample for each pixel, and memory takes any write");
    file
}
