//! From the bytes of a picture or a drawing to its pixels, the right way up.

use std::error::Error;
use std::io::Cursor;
use std::sync::OnceLock;

use hayro::hayro_syntax::Pdf;
use hayro::vello_cpu::color::palette::css::WHITE;
use image::{DynamicImage, ImageDecoder, ImageReader, RgbaImage};
use resvg::{tiny_skia, usvg};

use crate::scenario::{InputError, Place};

/// A sheet of A0 at 200 dots an inch has 62 million.
const MOST_PIXELS: u64 = 80_000_000;

/// The pixels along the longer side of a drawing. In a building of 200 m, each is 5 cm.
const DRAWN_SIDE: f32 = 4000.0;

type Failure = Box<dyn Error>;

/// As far as a header tells. A drawing has none, and may take long to parse.
pub(in crate::formats) fn check(name: &str, file: &[u8]) -> Result<(), InputError> {
    if is_drawing(file) { Ok(()) } else { decoder(name, file).map(drop) }
}

pub(super) fn pixels(name: &str, file: &[u8]) -> Result<RgbaImage, InputError> {
    let image = match is_drawing(file) {
        true if file.starts_with(b"%PDF") => pdf(file),
        true => svg(file),
        false => upright(decoder(name, file)?),
    };
    image.map_err(|cause| unreadable(name, &cause))
}

fn is_drawing(file: &[u8]) -> bool {
    let start = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file).trim_ascii_start();
    start.starts_with(b"%PDF") || start.starts_with(b"<")
}

/// A size that would take too much memory is refused.
fn decoder<'a>(name: &str, file: &'a [u8]) -> Result<impl ImageDecoder + use<'a>, InputError> {
    // The decoder would fill the rest of a JPEG with grey.
    let (pairs, [scan, end]) = (|| file.windows(2), [[0xFF, 0xDA], [0xFF, 0xD9]]);
    if file.starts_with(&[0xFF, 0xD8])
        && pairs().rposition(|pair| pair == end) <= pairs().position(|pair| pair == scan)
    {
        return Err(unreadable(name, &"it is cut short"));
    }
    let decoder = image::guess_format(file)
        .and_then(|format| ImageReader::with_format(Cursor::new(file), format).into_decoder());
    let decoder = decoder.map_err(|cause| unreadable(name, &cause))?;
    let (width, height) = decoder.dimensions();
    if !(1..=MOST_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        let cause = format!("this picture has {width} × {height} pixels");
        let fix =
            format!("export it with 1 to {} million; ten along a cell are plenty", MOST_PIXELS / 1_000_000);
        return Err(InputError::new(cause, fix).at(Place::whole(name)));
    }
    Ok(decoder)
}

fn upright(mut decoder: impl ImageDecoder) -> Result<RgbaImage, Failure> {
    let (orientation, mut image) = (decoder.orientation()?, DynamicImage::from_decoder(decoder)?);
    image.apply_orientation(orientation);
    Ok(image.into_rgba8())
}

fn pdf(file: &[u8]) -> Result<RgbaImage, Failure> {
    let pdf = Pdf::new(file.to_vec()).map_err(|_| "this PDF is damaged, or has a password")?;
    let [page] = &pdf.pages()[..] else {
        return Err(format!("this PDF has {} pages, and a plan is one", pdf.pages().len()).into());
    };
    let (scale, _) = drawn_size(page.render_dimensions())?;
    let settings = hayro::PixmapSettings { x_scale: scale, y_scale: scale, bg_color: WHITE };
    let (cache, interpreter, renderer) = Default::default();
    let drawn = hayro::render(page, &cache, &interpreter, &renderer, &settings);
    on_paper((drawn.width().into(), drawn.height().into()), drawn.data_as_u8_slice().to_vec())
}

fn svg(file: &[u8]) -> Result<RgbaImage, Failure> {
    // A drawing must not make us read other files, or pictures whose size we have not checked.
    let has_picture = OnceLock::new();
    let mut resolvers = usvg::Resolvers::default();
    resolvers.image_href.resolve_string = Box::new(|_, _, _| has_picture.set(()).ok().and(None));
    resolvers.image_href.resolve_data = Box::new(|_, _, _, _| has_picture.set(()).ok().and(None));
    let tree = usvg::Tree::from_data(file, &usvg::Options::default(), &resolvers)?;
    if has_picture.get().is_some() {
        return Err("this SVG drawing has a picture in it, which would not be drawn".into());
    }
    let (scale, size) = drawn_size((tree.size().width(), tree.size().height()))?;
    let mut drawn = tiny_skia::Pixmap::new(size.0, size.1).ok_or("it has no size")?;
    drawn.fill(tiny_skia::Color::WHITE);
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut drawn.as_mut());
    on_paper(size, drawn.take())
}

/// The scale, and the pixels that it gives.
fn drawn_size((width, height): (f32, f32)) -> Result<(f32, (u32, u32)), Failure> {
    let scale = DRAWN_SIDE / width.max(height);
    let size = ((width * scale) as u32, (height * scale) as u32);
    if size.0.min(size.1) > 0 { Ok((scale, size)) } else { Err("it has no size".into()) }
}

fn on_paper((width, height): (u32, u32), samples: Vec<u8>) -> Result<RgbaImage, Failure> {
    Ok(RgbaImage::from_raw(width, height, samples).ok_or("it has no size")?)
}

fn unreadable(name: &str, cause: &dyn std::fmt::Display) -> InputError {
    let cause = format!("this picture cannot be read: {}", cause.to_string().trim());
    let fix = "export the plan as PNG, JPEG or PGM, or as BMP, a PDF of one page, or an SVG with no picture";
    InputError::new(cause, fix).at(Place::whole(name))
}
