//! Some numbers over time, kept only at the ticks at which they take a new course.

/// A key is its tick and its numbers, each as the change from the key before.
#[derive(Clone, Debug)]
pub(super) struct Track<const N: usize> {
    keys: Vec<u8>,
    count: u64,
    written: (u64, [i64; N]),
    /// The latest numbers, unless they are a key already.
    pending: Option<(u64, [i64; N])>,
    /// The least and the greatest slope of a line from the last key that passes near all numbers since.
    slopes: [[f64; 2]; N],
    is_running: bool,
}

impl<const N: usize> Default for Track<N> {
    fn default() -> Self {
        Self {
            keys: Vec::new(),
            count: 0,
            written: (0, [0; N]),
            pending: None,
            slopes: Self::ANY,
            is_running: false,
        }
    }
}

/// Seven bits to a byte, from the lowest.
pub(super) fn push(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

impl<const N: usize> Track<N> {
    const ANY: [[f64; 2]; N] = [[f64::NEG_INFINITY, f64::INFINITY]; N];

    fn write(&mut self, (tick, values): (u64, [i64; N])) {
        push(&mut self.keys, tick - self.written.0);
        for change in values.iter().zip(self.written.1).map(|(value, before)| value - before) {
            push(&mut self.keys, (change << 1 ^ change >> 63) as u64);
        }
        (self.count, self.written, self.slopes, self.is_running) =
            (self.count + 1, (tick, values), Self::ANY, true);
    }

    /// For numbers that stay as they are until the next key.
    #[inline]
    pub(super) fn hold(&mut self, tick: u64, values: [i64; N]) {
        if !self.is_running || values != self.written.1 {
            self.write((tick, values));
        }
    }

    /// For numbers that go evenly from key to key. None is then further than its tolerance from what it was at any tick.
    #[inline]
    pub(super) fn glide(&mut self, tick: u64, values: [i64; N], tolerances: [f64; N]) {
        if !self.is_running {
            return self.write((tick, values));
        }
        let slope = |(from, start): (u64, [i64; N]), at: usize, off: f64| {
            ((values[at] - start[at]) as f64 + off) / (tick - from) as f64
        };
        let fits = (0..N)
            .all(|at| (self.slopes[at][0]..=self.slopes[at][1]).contains(&slope(self.written, at, 0.0)));
        if let Some(pending) = self.pending.replace((tick, values)).filter(|_| !fits) {
            self.write(pending);
        }
        for (at, [least, most]) in self.slopes.iter_mut().enumerate() {
            *least = least.max(slope(self.written, at, -tolerances[at]));
            *most = most.min(slope(self.written, at, tolerances[at]));
        }
    }

    /// Ends a stretch of time. The next numbers begin another.
    pub(super) fn cut(&mut self) {
        self.pending.take().into_iter().for_each(|pending| self.write(pending));
        self.is_running = false;
    }

    pub(super) fn bytes(&self) -> usize {
        self.keys.len()
    }

    /// The count of its keys, and then those.
    pub(super) fn pack(&self, numbers: &mut Vec<u8>) {
        push(numbers, self.count);
        numbers.extend(&self.keys);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn keys(track: &Track<1>) -> Vec<[f64; 2]> {
        let numbers = track.keys.split_inclusive(|&byte| byte < 0x80);
        let numbers = Vec::from_iter(
            numbers.map(|bytes| bytes.iter().rfold(0, |sum, &byte| sum << 7 | i64::from(byte & 0x7F))),
        );
        let sums = numbers.chunks(2).scan([0, 0], |sum, key| {
            *sum = [sum[0] + key[0], sum[1] + (key[1] >> 1 ^ -(key[1] & 1))];
            Some(sum.map(|number| number as f64))
        });
        sums.collect()
    }

    fn glided(values: &[i64], tolerance: f64) -> Vec<[f64; 2]> {
        let mut track = Track::default();
        values.iter().zip(0..).for_each(|(&value, tick)| track.glide(tick, [value], [tolerance]));
        track.cut();
        keys(&track)
    }

    #[test]
    fn an_even_run_and_a_stop_take_three_keys() {
        let values = Vec::from_iter((0..100).map(|tick| -150 * tick.min(40)));
        assert_eq!(glided(&values, 7.0), [[0.0, 0.0], [40.0, -6000.0], [99.0, -6000.0]]);
    }

    #[test]
    fn a_ragged_drive_is_within_the_tolerance_at_every_tick() {
        let (mut rng, mut speed, mut at) = (ChaCha8Rng::seed_from_u64(1), 0, 0);
        let values = Vec::from_iter((0..5000).map(|_| {
            speed = (speed + rng.random_range(-3..=3_i64)).clamp(-150, 150);
            at += speed;
            at
        }));
        let keys = glided(&values, 7.0);
        assert!(keys.len() < 1500 && keys[keys.len() - 1][0] == 4999.0, "{}", keys.len());
        for &[[from, start], [to, end]] in keys.array_windows() {
            for (tick, &value) in values.iter().enumerate().take(to as usize + 1).skip(from as usize) {
                let shown = start + (end - start) * (tick as f64 - from) / (to - from);
                assert!((shown - value as f64).abs() <= 7.0 + 1e-9, "at {tick}");
            }
        }
    }
}
