//! A fingerprint of a whole run.

/// Our own, because the standard hashers may change between releases and stored runs must still verify.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StateHash(pub(super) u64);

impl StateHash {
    pub(super) fn add(&mut self, word: u64) {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let mixed = (self.0 ^ word).wrapping_add(GOLDEN_RATIO).wrapping_mul(GOLDEN_RATIO);
        self.0 = mixed ^ mixed >> 32;
    }
}
