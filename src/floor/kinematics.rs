//! Driving in a straight line with limited acceleration: speed up, cruise, brake.

const TINY: f64 = 1e-9;

/// As `min` and `max` of floats. Those also look for what is not a number, which takes four instructions more.
#[inline(always)]
pub(crate) fn least<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn most<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[inline]
pub(crate) fn braking_distance(speed: f64, acceleration: f64) -> f64 {
    speed * speed / (2.0 * acceleration)
}

/// The highest speed from which a robot can stop within a distance.
#[inline]
pub(crate) fn stopping_speed(distance: f64, acceleration: f64) -> f64 {
    (2.0 * acceleration * distance).sqrt()
}

/// The time from rest to rest over stretches, each with its length and its speed limit.
pub(super) fn run_s(stretches: &[(f64, f64)], acceleration: f64) -> f64 {
    if acceleration.is_infinite() {
        return stretches.iter().map(|(length, limit)| length / limit).sum();
    }
    let gained = |speed: f64, length: f64| (speed * speed + 2.0 * acceleration * length).sqrt();
    // At the ends of the stretches.
    let mut speeds = vec![0.0; stretches.len() + 1];
    for at in 1..stretches.len() {
        speeds[at] =
            gained(speeds[at - 1], stretches[at - 1].0).min(stretches[at - 1].1).min(stretches[at].1);
    }
    for at in (1..stretches.len()).rev() {
        speeds[at] = speeds[at].min(gained(speeds[at + 1], stretches[at].0));
    }
    let stretch_s = |(&(length, limit), ends): (&(f64, f64), &[f64])| {
        let mean_square = (ends[0] * ends[0] + ends[1] * ends[1]) / 2.0;
        let peak = (acceleration * length + mean_square).sqrt().min(limit);
        (2.0 * peak - ends[0] - ends[1]) / acceleration
            + (length - (peak * peak - mean_square) / acceleration) / peak
    };
    stretches.iter().zip(speeds.windows(2)).map(stretch_s).sum()
}

/// How a robot drives, in cells and seconds. It stops for each corner, and turns there on the spot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gait {
    pub(crate) speed: f64,
    /// Infinite if it is not limited.
    pub(crate) acceleration: f64,
    pub(crate) quarter_turn_s: f64,
}

impl Gait {
    /// From rest to rest.
    pub(crate) fn straight_s(self, length: f64) -> f64 {
        match length < self.speed * self.speed / self.acceleration {
            true => 2.0 * (length / self.acceleration).sqrt(),
            false => length / self.speed + self.speed / self.acceleration,
        }
    }

    /// How long after it has set off the robot is `at` so many cells along such a straight.
    pub(crate) fn time_at(self, at: f64, length: f64) -> f64 {
        let ramp = braking_distance(self.speed, self.acceleration).min(length / 2.0);
        let from_rest =
            |at: f64| (2.0 * at.min(ramp) / self.acceleration).sqrt() + (at - ramp).max(0.0) / self.speed;
        if at <= length / 2.0 {
            from_rest(at)
        } else {
            2.0 * from_rest(length / 2.0) - from_rest(length - at)
        }
    }

    /// How far along such a straight the robot is, so long after it has set off.
    pub(crate) fn covered(self, length: f64, time_s: f64) -> f64 {
        let whole_s = self.straight_s(length);
        let from_rest = |time_s: f64| match time_s * self.acceleration < self.speed {
            true => self.acceleration * time_s * time_s / 2.0,
            false => self.speed * (time_s - self.speed / (2.0 * self.acceleration)),
        };
        let time_s = time_s.clamp(0.0, whole_s);
        if 2.0 * time_s <= whole_s { from_rest(time_s) } else { length - from_rest(whole_s - time_s) }
    }
}

/// A robot on a straight stretch, which it drives as fast as it can while able to stop at its end.
pub(crate) struct Stretch {
    pub(crate) speed: f64,
    pub(crate) top_speed: f64,
    pub(crate) acceleration: f64,
    /// The stretch's length.
    pub(crate) clear: f64,
}

#[derive(Debug)]
pub(crate) struct Driven {
    pub(crate) distance: f64,
    pub(crate) time_s: f64,
    pub(crate) speed: f64,
}

impl Stretch {
    /// The distance and the speed of [`Self::drive`], if the robot only speeds up or only cruises, and stays well short of
    /// `distance`. They then do not depend on how much longer the stretch is.
    #[inline]
    pub(crate) fn drive_on(&self, distance: f64, time_s: f64) -> Option<(f64, f64)> {
        const MARGIN: f64 = 1e-6;
        let Self { speed, top_speed, acceleration, clear } = *self;
        let gain = if speed == top_speed { 0.0 } else { acceleration * time_s };
        let (covered, reached) = ((speed + gain / 2.0) * time_s, speed + gain);
        let can_stop = 2.0 * acceleration * (clear - covered - MARGIN) > reached * reached;
        (can_stop && covered + MARGIN < distance && (gain == 0.0 || reached + MARGIN < top_speed))
            .then_some((covered, reached))
    }

    /// Goes on until `distance` is covered, `time_s` has passed or the stretch ends.
    #[inline]
    pub(crate) fn drive(&self, distance: f64, time_s: f64) -> Driven {
        let Self { top_speed, acceleration, clear, .. } = *self;
        let speed = least(stopping_speed(clear, acceleration), least(self.speed, top_speed));
        let peak = most(least((acceleration * clear + speed * speed / 2.0).sqrt(), top_speed), TINY);
        let cruise = clear - (2.0 * peak * peak - speed * speed) / (2.0 * acceleration);
        let phases = [
            (acceleration, (peak - speed) / acceleration),
            (0.0, cruise / peak),
            (-acceleration, peak / acceleration),
        ];
        let mut driven = Driven { distance: 0.0, time_s: 0.0, speed };
        for (change, lasts_s) in phases {
            let (phase_s, left) =
                (most(least(lasts_s, time_s - driven.time_s), 0.0), distance - driven.distance);
            let covered = (driven.speed + change * phase_s / 2.0) * phase_s;
            if covered >= left - TINY {
                let arrival = (driven.speed * driven.speed + 2.0 * change * left).max(0.0).sqrt();
                let time_s = driven.time_s + (2.0 * left / (driven.speed + arrival).max(TINY)).min(phase_s);
                return Driven {
                    distance,
                    time_s,
                    speed: if clear - distance < TINY { 0.0 } else { arrival },
                };
            }
            driven = Driven {
                distance: driven.distance + covered,
                time_s: driven.time_s + phase_s,
                speed: driven.speed + change * phase_s,
            };
        }
        Driven { speed: if driven.speed < TINY { 0.0 } else { driven.speed }, ..driven }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn driving_on_is_driving_to_the_last_bit_however_much_more_is_clear() {
        let (mut rng, mut compared) = (ChaCha8Rng::seed_from_u64(1), 0);
        for _ in 0..5000 {
            let [top_speed, acceleration, clear, more] = [(); 4].map(|()| rng.random_range(0.1..4.0_f64));
            let (speed, distance) = (top_speed.min(rng.random_range(0.0..3.0)), clear.min(rng.random()));
            if let Some(on) = (Stretch { speed, top_speed, acceleration, clear }).drive_on(distance, 0.1) {
                let driven =
                    Stretch { speed, top_speed, acceleration, clear: clear + more }.drive(distance, 0.1);
                assert_eq!((on, 0.1), ((driven.distance, driven.speed), driven.time_s));
                compared += 1;
            }
        }
        assert!(compared > 2000, "{compared}");
    }

    #[test]
    fn a_stretch_is_a_trapezium_or_a_triangle_of_speed() {
        let drive = |clear, distance, time_s| {
            let driven =
                Stretch { speed: 0.0, top_speed: 2.0, acceleration: 1.0, clear }.drive(distance, time_s);
            [driven.distance, driven.time_s, driven.speed].map(|figure| (figure * 1e3).round() / 1e3)
        };
        assert_eq!(drive(10.0, 10.0, 99.0), [10.0, 7.0, 0.0]);
        assert_eq!(drive(10.0, 10.0, 3.0), [4.0, 3.0, 2.0]);
        assert_eq!(drive(10.0, 0.5, 99.0), [0.5, 1.0, 1.0]);
        assert_eq!(drive(1.0, 1.0, 99.0), [1.0, 2.0, 0.0]);
    }
}
