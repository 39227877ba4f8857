//! The time that is shown, and how it moves.

/// Simulated seconds a real second.
pub(super) const SPEEDS: [f64; 11] =
    [0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 25.0, 100.0, 1000.0, f64::INFINITY];

/// Times within this part of a tick of each other are the same.
pub(super) const SLACK: f64 = 1e-6;

/// How far the runs reach.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    /// What can be shown now.
    pub(super) ready_s: f64,
    pub(super) end_s: f64,
    pub(super) tick_s: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Playhead {
    /// It may be past what is ready. The picture then follows the simulation until that gets here.
    pub(super) wanted_s: f64,
    pub(super) is_playing: bool,
    /// A place in [`SPEEDS`].
    pub(super) speed: usize,
}

impl Playhead {
    /// Playing, in real time.
    pub(super) const START: Self = Self { wanted_s: 0.0, is_playing: true, speed: 3 };

    pub(super) fn shown_s(&self, extent: Extent) -> f64 {
        self.wanted_s.min(extent.ready_s)
    }

    /// Play never runs ahead of the simulation, so it does not race to catch up after a slow plan.
    pub(super) fn advance(&mut self, elapsed_s: f64, extent: Extent) {
        self.wanted_s = self.wanted_s.min(extent.end_s);
        if self.is_playing && self.wanted_s < extent.ready_s {
            self.wanted_s = (self.wanted_s + elapsed_s * SPEEDS[self.speed]).min(extent.ready_s);
        }
        self.is_playing &= !self.is_at_end(extent);
    }

    pub(super) fn is_at_end(&self, extent: Extent) -> bool {
        self.shown_s(extent) >= extent.end_s
    }

    /// At the end, play starts over.
    pub(super) fn toggle(&mut self, extent: Extent) {
        self.is_playing = !self.is_playing;
        self.wanted_s = if self.is_playing && self.is_at_end(extent) { 0.0 } else { self.shown_s(extent) };
    }

    /// Pauses at the next whole tick, or the last.
    pub(super) fn step(&mut self, is_forward: bool, extent: Extent) {
        let ticks = self.shown_s(extent) / extent.tick_s;
        let tick = if is_forward { (ticks + SLACK).floor() + 1.0 } else { (ticks - SLACK).ceil() - 1.0 };
        self.is_playing = false;
        self.seek(tick * extent.tick_s, extent);
    }

    pub(super) fn seek(&mut self, time_s: f64, extent: Extent) {
        self.wanted_s = time_s.clamp(0.0, extent.end_s);
    }

    pub(super) fn shift_speed(&mut self, notches: isize) {
        self.speed = self.speed.saturating_add_signed(notches).min(SPEEDS.len() - 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXTENT: Extent = Extent { ready_s: 10.0, end_s: 60.0, tick_s: 0.5 };

    #[test]
    fn play_waits_for_the_simulation_and_stops_at_the_end() {
        let mut playhead = Playhead { speed: 5, ..Playhead::START };
        let mut advance = |ready_s| {
            playhead.advance(1.5, Extent { ready_s, ..EXTENT });
            playhead.wanted_s
        };
        assert_eq!([advance(10.0), advance(10.0), advance(10.0), advance(60.0)], [7.5, 10.0, 10.0, 17.5]);
        playhead.shift_speed(99);
        playhead.advance(0.01, Extent { ready_s: 60.0, ..EXTENT });
        assert_eq!((playhead.wanted_s, playhead.is_playing), (60.0, false));
    }

    #[test]
    fn a_step_goes_to_the_nearest_tick_that_way_and_pauses() {
        let stepped = |wanted_s, is_forward| {
            let mut playhead = Playhead { wanted_s, ..Playhead::START };
            playhead.step(is_forward, EXTENT);
            assert!(!playhead.is_playing);
            playhead.wanted_s
        };
        let steps = [
            stepped(1.2, true),
            stepped(1.2, false),
            stepped(1.5, true),
            stepped(0.0, false),
            stepped(40.0, false),
        ];
        assert_eq!(steps, [1.5, 1.0, 2.0, 0.0, 9.5]);
    }
}
