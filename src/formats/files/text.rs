//! The one way that text comes in, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::lookup;
use crate::scenario::{InputError, Place};

pub(in crate::formats) const LARGEST_FILE_BYTES: u64 = 1 << 30;

/// A file's text, decoded, with `\n` at the end of each line.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) content: Arc<str>,
}

/// A line that is not blank, without the white space around it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    /// From 1.
    pub(crate) number: usize,
    pub(crate) text: &'a str,
}

pub(in crate::formats) fn bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let name = path.display();
    let unreadable = |error| InputError::new(format!("cannot read {name}: {error}"), "check the path");
    let too_large =
        || InputError::new(format!("{name} is larger than 1 GB"), "check that this is the right file");
    let file = File::open(lookup::find(path)?).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > LARGEST_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    if file.take(LARGEST_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64
        > LARGEST_FILE_BYTES
    {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Whether a file is a zip archive or a compound document, as workbooks are.
pub(in crate::formats) fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

impl Text {
    pub(crate) fn read(path: &Path) -> Result<Self, InputError> {
        let (name, bytes) = (path.display().to_string(), bytes(path)?);
        if is_packed(&bytes) {
            return Err(InputError::new(
                format!("{name} is a workbook or an archive, not text"),
                "save the sheet as CSV",
            ));
        }
        Ok(Self::decode(name, &bytes))
    }

    /// Heeds a byte-order mark. Without one, zero bytes mean UTF-16, and what is not UTF-8 is Windows-1252.
    pub(crate) fn decode(name: String, bytes: &[u8]) -> Self {
        let unmarked: &Encoding = match bytes {
            [1..=u8::MAX, 0, ..] => UTF_16LE,
            [0, 1..=u8::MAX, ..] => UTF_16BE,
            _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        // A file that was saved twice can have two marks, and DOS ends one with Ctrl-Z.
        Self::new(name, unmarked.decode(bytes).0.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}'))
    }

    pub(crate) fn new(name: impl Into<String>, content: &str) -> Self {
        let content = match content.contains('\r') {
            true => content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into(),
            false => content.into(),
        };
        Self { name: name.into(), content }
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        lines(&self.content, 1)
    }

    pub(crate) fn place(&self, number: usize) -> Place {
        let text = self.content.lines().nth(number.saturating_sub(1)).unwrap_or_default();
        Place::line(&self.name, number, text)
    }

    /// The number of the line that holds this byte.
    pub(crate) fn line_at(&self, offset: usize) -> usize {
        1 + self.content.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    pub(crate) fn error(&self, line: usize, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        InputError::new(cause, fix).at(self.place(line))
    }
}

impl<'a> Line<'a> {
    /// Split at whatever separates them: white space, commas or semicolons.
    pub(in crate::formats) fn words(self) -> impl Iterator<Item = &'a str> {
        self.words_between(",;")
    }

    /// Split at white space, and at each of `marks`.
    pub(in crate::formats) fn words_between(self, marks: &'static str) -> impl Iterator<Item = &'a str> {
        let words = self.text.split(move |c: char| c.is_whitespace() || marks.contains(c));
        words.map(|word| word.trim_matches('"')).filter(|word| !word.is_empty())
    }
}

/// The lines of a piece of text whose first line has this number.
pub(crate) fn lines(content: &str, first: usize) -> impl Iterator<Item = Line<'_>> + Clone {
    content
        .lines()
        .zip(first..)
        .map(|(text, number)| Line { number, text: text.trim() })
        .filter(|line| !line.text.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_text() {
        let utf16 =
            |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let saved = [
            "a\né\n".as_bytes().to_vec(),
            "\u{feff}a\r\né\r\n".as_bytes().to_vec(),
            b"a\r\xe9\r".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}a\r\né\r\n"),
            utf16(u16::to_be_bytes, "\u{feff}a\né\n"),
            utf16(u16::to_le_bytes, "a\né\n"),
        ];
        for bytes in saved {
            assert_eq!(&*Text::decode(String::new(), &bytes).content, "a\né\n", "{bytes:?}");
        }
    }
}
