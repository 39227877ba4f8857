//! A run as the player on a page needs it: small, and open at any moment with no need to play what came before.

mod describe;
mod stretches;
mod subject;
mod take;
mod track;

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::Serialize;
use serde_json::json;

pub(crate) use self::stretches::Stretch;
pub(crate) use self::subject::{Crew, Subject, shown_folder};
pub(crate) use self::take::Film;
use crate::scene::{HEAT, Ink};

/// How the player opens.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Opening {
    /// It is paused there.
    pub(crate) at_s: Option<f64>,
    /// "traffic" or "waiting".
    pub(crate) heat: Option<String>,
    pub(crate) robot: Option<u32>,
    pub(crate) finds_jam: bool,
    /// Whether it begins to play by itself.
    pub(crate) plays: bool,
}

/// What `data.js` unpacks, in base 64 and compressed: the length of a JSON text in four bytes, that text, and the numbers of
/// each film in turn. No name of a user's can so be taken for markup.
pub(crate) fn pack(films: &[Film], opening: &Opening) -> String {
    let mut numbers = Vec::new();
    let runs = Vec::from_iter(films.iter().map(|film| describe::run(film, &mut numbers)));
    let inks = Ink::ALL.map(|ink| json!({ "id": ink, "colour": ink.css(), "sign": ink.sign() }));
    let text = json!({ "runs": runs, "inks": inks, "heat_colours": HEAT, "opening": opening }).to_string();
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
    let parts: [&[u8]; 3] = [&(text.len() as u32).to_le_bytes(), text.as_bytes(), &numbers];
    let packed = parts.iter().try_for_each(|part| packer.write_all(part)).and_then(|()| packer.finish());
    BASE64_STANDARD.encode(packed.expect("memory takes any write"))
}
