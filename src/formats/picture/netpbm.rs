//! PGM and PPM, as text or as bytes, with samples of up to 16 bits.

/// The numbers after the two letters that name the format, between white space and comments.
struct Numbers<'a>(&'a [u8]);

impl Iterator for Numbers<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        self.0 = self.0.trim_ascii_start();
        while self.0.starts_with(b"#") {
            self.0 = self.0[self.0.iter().position(|byte| b"\r\n".contains(byte))?..].trim_ascii_start();
        }
        let (digits, rest) = self.0.split_at(self.0.iter().take_while(|byte| byte.is_ascii_digit()).count());
        self.0 = rest;
        str::from_utf8(digits).ok()?.parse().ok()
    }
}

/// The width, the height and the value of white, and what follows them.
fn header(file: &[u8]) -> Result<([usize; 3], Numbers<'_>), String> {
    let mut numbers = Numbers(&file[2..]);
    match [(); 3].map(|()| numbers.next()) {
        [Some(width), Some(height), Some(white @ 1..=0xFFFF)] => Ok(([width, height, white], numbers)),
        _ => Err("its header does not give a width, a height and the value of white".to_owned()),
    }
}

pub(super) fn size(file: &[u8]) -> Result<[usize; 2], String> {
    header(file).map(|([width, height, _], _)| [width, height])
}

pub(super) fn samples(file: &[u8]) -> Result<Vec<u8>, String> {
    let ([width, height, white], rest) = header(file)?;
    let count = width * height * if b"36".contains(&file[1]) { 3 } else { 1 };
    let scaled = |value: usize| ((value.min(white) * 255 + white / 2) / white) as u8;
    let samples: Vec<u8> = if b"23".contains(&file[1]) {
        rest.take(count).map(scaled).collect()
    } else {
        let values = rest.0.get(1..).unwrap_or_default().chunks_exact(if white > 255 { 2 } else { 1 });
        values
            .take(count)
            .map(|bytes| scaled(bytes.iter().fold(0, |value, &byte| value << 8 | usize::from(byte))))
            .collect()
    };
    (samples.len() == count).then_some(samples).ok_or_else(|| "it ends before its last pixel".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_and_bytes_of_any_depth_give_the_same_shades() {
        let files: [&[u8]; 3] = [
            b"P2\n# by hand\n3 1\n15\n0 5 15",
            b"P5 3 1 255\n\x00\x55\xFF",
            b"P5 3 1 65535\n\0\0\x55\x55\xFF\xFF",
        ];
        files.iter().for_each(|file| assert_eq!(samples(file), Ok(vec![0, 85, 255])));
        assert!(samples(b"P5 3 2 255\n\0\0\0").is_err());
    }
}
