//! Driving in a straight line with limited acceleration: speed up, cruise, brake.

const TINY: f64 = 1e-9;

/// A robot on a straight stretch, which it drives as fast as it can while able to stop at its end.
pub(super) struct Stretch {
    pub(super) speed: f64,
    pub(super) top_speed: f64,
    pub(super) acceleration: f64,
    /// The stretch's length.
    pub(super) clear: f64,
}

#[derive(Debug)]
pub(super) struct Driven {
    pub(super) distance: f64,
    pub(super) time_s: f64,
    pub(super) speed: f64,
}

impl Stretch {
    /// Goes on until `distance` is covered, `time_s` has passed or the stretch ends.
    pub(super) fn drive(&self, distance: f64, time_s: f64) -> Driven {
        let Self { top_speed, acceleration, clear, .. } = *self;
        let speed = self.speed.min(top_speed).min((2.0 * acceleration * clear).sqrt());
        let peak = (acceleration * clear + speed * speed / 2.0).sqrt().min(top_speed).max(TINY);
        let cruise = clear - (2.0 * peak * peak - speed * speed) / (2.0 * acceleration);
        let phases = [
            (acceleration, (peak - speed) / acceleration),
            (0.0, cruise / peak),
            (-acceleration, peak / acceleration),
        ];
        let mut driven = Driven { distance: 0.0, time_s: 0.0, speed };
        for (change, lasts_s) in phases {
            let (phase_s, left) = (lasts_s.min(time_s - driven.time_s).max(0.0), distance - driven.distance);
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
    use super::*;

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
