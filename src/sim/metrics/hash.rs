//! A fingerprint of a whole run, or of the files that it comes from.

/// Our own, because the standard hashers may change between releases and stored runs must still verify.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StateHash(pub(super) u64);

impl std::fmt::Display for StateHash {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl StateHash {
    pub(crate) fn add_bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        self.add(bytes.len() as u64);
        words.iter().for_each(|&word| self.add(u64::from_le_bytes(word)));
        rest.iter().for_each(|&byte| self.add(byte.into()));
    }

    pub(super) fn add(&mut self, word: u64) {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let mixed = (self.0 ^ word).wrapping_add(GOLDEN_RATIO).wrapping_mul(GOLDEN_RATIO);
        self.0 = mixed ^ mixed >> 32;
    }
}
