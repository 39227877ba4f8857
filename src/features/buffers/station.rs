//! One station's buffer. It changes only when a bin is used up or delivered, each at its exact time.

use super::keys::StationPlan;
use crate::sim::model::INSTANT_S;

/// An order that is to be released.
#[derive(Clone, Copy, Debug)]
pub(super) enum Need {
    /// It is due when the station would stop without it.
    Full {
        at_s: f64,
        due_s: f64,
    },
    Empty {
        at_s: f64,
    },
}

#[derive(Debug)]
pub(super) struct Station {
    pub(super) plan: StationPlan,
    /// With the one in use.
    bins: u32,
    called: u32,
    /// Those that wait to be swapped.
    pub(super) empties: u32,
    /// When the bin in use is used up, or with none when the last one was.
    runs_out_s: f64,
    /// After this time it neither works nor counts as stopped.
    closes_s: f64,
    pub(super) needs: Vec<Need>,
    warmup_s: f64,
    /// Without a stop that is going on.
    tally: Tally,
}

/// Since the warm-up.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub(super) bins_used: u64,
    pub(super) fewest_bins: Option<u32>,
    pub(super) stops: u64,
    pub(super) stopped_s: f64,
    pub(super) longest_stop_s: f64,
    pub(super) first_stop_s: Option<f64>,
}

impl Station {
    pub(super) fn new(plan: StationPlan, warmup_s: f64) -> Self {
        let bins = plan.start.ceil() as u32;
        let runs_out_s = if bins == 0 {
            0.0
        } else {
            plan.calendar.after_s(0.0, (plan.start - f64::from(bins - 1)) * plan.takt_s)
        };
        let (needs, tally) = (Vec::new(), Tally::default());
        let mut station = Self {
            plan,
            bins,
            called: 0,
            empties: 0,
            runs_out_s,
            closes_s: f64::INFINITY,
            needs,
            warmup_s,
            tally,
        };
        station.call(0.0);
        station
    }

    /// Bins that are on their way count, so that it calls once for each that it has used.
    fn call(&mut self, at_s: f64) {
        let StationPlan { reorder_at, batch, takt_s, calendar, .. } = &self.plan;
        while self.bins + self.called <= *reorder_at {
            for _ in 0..*batch {
                let later = self.called + self.bins.saturating_sub(1);
                let due_s = calendar.after_s(self.runs_out_s.max(at_s), f64::from(later) * takt_s);
                self.needs.push(Need::Full { at_s, due_s });
                self.called += 1;
            }
        }
    }

    pub(super) fn work_until(&mut self, time_s: f64) {
        while self.bins > 0 && self.runs_out_s <= time_s.min(self.closes_s) + INSTANT_S {
            let at_s = self.runs_out_s;
            self.bins -= 1;
            if at_s > self.warmup_s {
                self.tally.bins_used += 1;
                self.tally.fewest_bins = Some(self.tally.fewest_bins.unwrap_or(u32::MAX).min(self.bins));
            }
            if self.bins > 0 {
                self.runs_out_s = self.plan.calendar.after_s(at_s, self.plan.takt_s);
            }
            if self.plan.swap {
                self.empties += 1
            } else {
                self.needs.push(Need::Empty { at_s })
            }
            self.call(at_s);
        }
    }

    pub(super) fn take_delivery(&mut self, at_s: f64) {
        self.work_until(at_s);
        if self.bins == 0 {
            self.tally = self.tally_at(at_s);
            self.runs_out_s = self.plan.calendar.after_s(at_s, self.plan.takt_s);
        }
        (self.bins, self.called) = (self.bins + 1, self.called - 1);
    }

    pub(super) fn close(&mut self, time_s: f64) {
        self.closes_s = self.closes_s.min(time_s);
    }

    pub(super) fn next_need_s(&self) -> f64 {
        match self.bins {
            _ if self.closes_s.is_finite() => f64::INFINITY,
            _ if !self.needs.is_empty() => 0.0,
            0 => f64::INFINITY,
            _ => self.runs_out_s,
        }
    }

    /// With a stop that is going on.
    pub(super) fn tally_at(&self, time_s: f64) -> Tally {
        let (mut tally, from_s) = (self.tally, self.runs_out_s.max(self.warmup_s));
        let stopped_s =
            if self.bins == 0 { self.plan.calendar.worked_s(from_s, time_s.min(self.closes_s)) } else { 0.0 };
        if stopped_s > INSTANT_S {
            (tally.stops, tally.stopped_s) = (tally.stops + 1, tally.stopped_s + stopped_s);
            (tally.longest_stop_s, tally.fewest_bins) = (tally.longest_stop_s.max(stopped_s), Some(0));
            tally.first_stop_s.get_or_insert(self.plan.calendar.after_s(from_s, 0.0));
        }
        tally
    }
}
