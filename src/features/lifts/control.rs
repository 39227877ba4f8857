//! Where a car goes next, and who gets in.

use super::keys::Rule;
use crate::sim::model::{INSTANT_S, RobotId};

/// A call that the car has left behind so often is served next, whatever the rule.
const MOST_PASSES: u32 = 3;

/// A robot that is in line. Stops are numbered from the lowest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub(super) robot: RobotId,
    pub(super) from: usize,
    pub(super) to: usize,
    /// When it would be on the landing if nobody were in its way. The car knows nothing of it before.
    pub(super) due_s: f64,
    /// Since when it has stood there, if it does.
    pub(super) landed_s: Option<f64>,
    /// It is not out of order, nor behind a robot that is.
    pub(super) can_come: bool,
    passes: u32,
}

impl Call {
    pub(super) fn new(robot: RobotId, [from, to]: [usize; 2], due_s: f64) -> Self {
        Self { robot, from, to, due_s, landed_s: None, can_come: true, passes: 0 }
    }

    pub(super) fn is_up(&self) -> bool {
        self.to > self.from
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rider {
    pub(super) robot: RobotId,
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) seat: usize,
    /// Once it is next to get out: when its turn begins, and when it may drive.
    pub(super) out_s: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub(super) struct Control {
    pub(super) rule: Rule,
    pub(super) places: usize,
    /// Where the car goes when nobody wants it.
    home: Option<usize>,
    /// The stop where the car is, or to which it is travelling, and its way there.
    pub(super) at: usize,
    is_going_up: bool,
    /// From the oldest.
    pub(super) calls: Vec<Call>,
    pub(super) riders: Vec<Rider>,
}

impl Control {
    pub(super) fn new(rule: Rule, places: usize, start: usize, home: Option<usize>) -> Self {
        Self { rule, places, home, at: start, is_going_up: true, calls: Vec::new(), riders: Vec::new() }
    }

    pub(super) fn add(&mut self, call: Call) {
        self.calls.insert(self.calls.partition_point(|other| other.due_s <= call.due_s), call);
    }

    pub(super) fn is_home(&self) -> bool {
        self.home.is_none_or(|home| home == self.at)
    }

    /// The calls that the car knows of by a time.
    pub(super) fn due(&self, time_s: f64) -> impl Iterator<Item = &Call> + Clone {
        self.calls
            .iter()
            .take_while(move |call| call.due_s <= time_s + INSTANT_S)
            .filter(|call| call.can_come)
    }

    fn is_ahead(&self, stop: usize, is_up: bool) -> bool {
        stop != self.at && (stop > self.at) == is_up
    }

    /// The call that no other may go before.
    fn first(&self, time_s: f64) -> Option<&Call> {
        self.due(time_s).find(|call| self.rule == Rule::InOrder || call.passes >= MOST_PASSES)
    }

    /// The way in which an empty car sweeps on.
    fn sweep(&self, time_s: f64) -> bool {
        let is_up = self.is_going_up;
        let is_wanted =
            |call: &Call| self.is_ahead(call.from, is_up) || (call.from == self.at && call.is_up() == is_up);
        is_up == self.due(time_s).any(is_wanted)
    }

    /// The next to get in at the car's stop, once those for that stop are out.
    pub(super) fn boarder(&self, time_s: f64) -> Option<&Call> {
        let mut staying = self.riders.iter().filter(|rider| rider.to != self.at).peekable();
        let is_elsewhere = self.first(time_s).is_some_and(|call| call.from != self.at);
        let is_up = match staying.peek() {
            // In order, a car fills at one stop only.
            Some(rider) if rider.from != self.at && (self.rule == Rule::InOrder || is_elsewhere) => {
                return None;
            }
            Some(rider) => rider.to > self.at,
            None if is_elsewhere => return None,
            None => self.first(time_s).map_or_else(|| self.sweep(time_s), Call::is_up),
        };
        let has_room = staying.count() < self.places;
        self.due(time_s).find(|call| has_room && call.from == self.at && call.is_up() == is_up)
    }

    /// Where the car goes, if nobody gets in or out where it is.
    pub(super) fn next_stop(&self, time_s: f64) -> Option<usize> {
        let distance = |stop: &usize| stop.abs_diff(self.at);
        let ahead = |is_up: bool| self.due(time_s).filter(move |call| self.is_ahead(call.from, is_up));
        let along =
            |is_up: bool| ahead(is_up).filter(move |call| call.is_up() == is_up).map(|call| call.from);
        if let Some(rider) = self.riders.first() {
            let collects = |stop: &usize| {
                self.rule == Rule::Collective
                    && self.riders.len() < self.places
                    && self.first(time_s).is_none_or(|call| call.from == *stop)
            };
            return self
                .riders
                .iter()
                .map(|rider| rider.to)
                .chain(along(rider.to > self.at).filter(collects))
                .min_by_key(distance);
        }
        let swept = || {
            let is_up = self.sweep(time_s);
            along(is_up)
                .min_by_key(distance)
                .or_else(|| ahead(is_up).map(|call| call.from).max_by_key(distance))
        };
        self.first(time_s).map(|call| call.from).or_else(swept).or(self.home).filter(|&stop| stop != self.at)
    }

    pub(super) fn depart(&mut self, to: usize, time_s: f64) {
        let (from, is_up) = (self.at, to > self.at);
        for stop in (from.min(to)..=from.max(to)).filter(|&stop| stop != to) {
            let is_served = self.riders.iter().any(|rider| rider.from == stop);
            let oldest = self
                .calls
                .iter_mut()
                .find(|call| call.from == stop && call.is_up() == is_up && call.due_s <= time_s);
            oldest.into_iter().for_each(|call| call.passes += u32::from(!is_served));
        }
        (self.at, self.is_going_up) = (to, is_up);
    }

    /// Moves a robot from the line into the car.
    pub(super) fn board(&mut self, call: Call) -> Rider {
        self.calls.retain(|other| other.robot != call.robot);
        let seat =
            (0..self.places).find(|&seat| self.riders.iter().all(|rider| rider.seat != seat)).unwrap_or(0);
        self.riders.push(Rider { robot: call.robot, from: call.from, to: call.to, seat, out_s: None });
        self.riders[self.riders.len() - 1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Robots by the order in which they get out, where each call is `[from, to]` and `again` calls anew after each ride.
    fn served(rule: Rule, places: usize, calls: &[[usize; 2]], again: Option<[usize; 2]>) -> Vec<u32> {
        let (mut control, mut out) = (Control::new(rule, places, 0, None), Vec::new());
        (0..).zip(calls).for_each(|(robot, &stops)| control.add(Call::new(RobotId(robot), stops, 0.0)));
        while out.len() < 8 {
            for rider in Vec::from_iter(control.riders.extract_if(.., |rider| rider.to == control.at)) {
                out.push(rider.robot.0);
                again.into_iter().for_each(|stops| control.add(Call::new(rider.robot, stops, 0.0)));
            }
            while let Some(&call) = control.boarder(0.0) {
                control.board(call);
            }
            let Some(stop) = control.next_stop(0.0) else { break };
            control.depart(stop, 0.0);
        }
        out
    }

    #[test]
    fn in_order_the_oldest_call_is_next_and_takes_along_those_at_its_stop() {
        let calls = [[0, 2], [1, 2], [2, 0], [0, 1]];
        assert_eq!(served(Rule::InOrder, 1, &calls, None), [0, 1, 2, 3]);
        assert_eq!(served(Rule::InOrder, 3, &calls, None), [3, 0, 1, 2]);
    }

    #[test]
    fn a_collective_car_stops_for_those_who_go_its_way() {
        let calls = [[0, 3], [2, 0], [1, 3], [3, 1]];
        assert_eq!(served(Rule::Collective, 2, &calls, None), [0, 2, 3, 1]);
    }

    #[test]
    fn a_car_that_is_always_full_comes_for_a_call_that_it_has_passed_three_times() {
        let order = served(Rule::Collective, 1, &[[0, 2], [1, 2]], Some([0, 2]));
        assert_eq!(order[..4], [0, 0, 0, 1]);
    }
}
