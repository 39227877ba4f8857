//! The order in which a port or a gate will serve the robots that are bound for it.
//!
//! A port serves whoever has waited longest. A gate serves one side for as long as robots keep coming, since each
//! change of side costs the time to clear it.

use std::cmp::Reverse;

use super::profile::{Time, scaled};
use crate::floor::Cell;

/// In changeovers: how long a gate waits for one more robot from the same side, and how long it serves one side.
const LONGEST_GAP: f32 = 1.5;
const LONGEST_GREEN: f32 = 10.0;

/// In changeovers: what it costs when a robot must join the line through a gate ahead of where the last one did.
const REGROUPING: f32 = 0.4;

/// So far back in a queue, it is enough to know that the wait is long.
const MOST_CHOSEN: usize = 96;

/// A robot in a queue.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    pub(super) robot: usize,
    /// The cell from which it enters a gate, and how far back from there it would join the line through it.
    pub(super) side: Cell,
    pub(super) setback: u32,
    /// The soonest that it can be there, and when it was first due.
    pub(super) at: Time,
    pub(super) due: Time,
    /// It has reserved its passage, for `at`.
    pub(super) is_booked: bool,
    /// The time until the next robot can be served, from its own side, and what another side adds.
    pub(super) headway: Time,
    pub(super) changeover: Time,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Service {
    pub(super) arrival: Arrival,
    pub(super) at: Time,
    /// When the first robot of its convoy is served.
    convoy_since: Time,
}

impl Service {
    /// When a robot could be served after this one.
    fn slot(&self, next: &Arrival) -> Time {
        let changes_side = next.side != self.arrival.side && !next.is_booked;
        next.at.max(self.at + self.arrival.headway + Time::from(changes_side) * self.arrival.changeover)
    }

    /// The place of the robot that is served after this one, in a queue with the latest first.
    fn choose_next(&self, queue: &[Arrival]) -> Option<usize> {
        let last = &self.arrival;
        let soon =
            self.slot(&Arrival { side: last.side, ..*queue.last()? }) + scaled(last.changeover, LONGEST_GAP);
        let present = || queue.iter().enumerate().rev().take_while(|(_, arrival)| arrival.at <= soon);
        let is_green =
            self.at - self.convoy_since <= scaled(last.changeover, LONGEST_GREEN) || last.changeover == 0;
        let followers = present().filter(|(_, arrival)| is_green && arrival.side == last.side);
        let follower = followers.min_by_key(|(_, arrival)| {
            let regrouping =
                Time::from(arrival.setback <= last.setback) * scaled(last.changeover, REGROUPING);
            (self.slot(arrival) + regrouping, !arrival.is_booked, arrival.setback, arrival.due)
        });
        let booked =
            present().find(|(_, arrival)| arrival.is_booked).filter(|(_, booked)| booked.side != last.side);
        let is_through_before = |follower: &Arrival, booked: &Arrival| {
            self.slot(follower) + follower.headway + follower.changeover <= booked.at
        };
        let longest_waiting = || {
            present().min_by_key(|(_, arrival)| {
                (
                    arrival.side == last.side,
                    !arrival.is_booked,
                    if arrival.is_booked { arrival.at } else { arrival.due },
                )
            })
        };
        let follower = follower
            .filter(|(_, follower)| booked.is_none_or(|(_, booked)| is_through_before(follower, booked)));
        follower.or_else(longest_waiting).map(|(place, _)| place)
    }
}

/// The robots in the order in which they would be served, each with its time.
pub(super) fn serve(mut queue: Vec<Arrival>) -> Vec<Service> {
    queue.sort_unstable_by_key(|arrival| Reverse((arrival.at, arrival.due, arrival.robot)));
    let mut services: Vec<Service> = Vec::with_capacity(queue.len());
    while !queue.is_empty() {
        let last = services.last();
        let chosen = last.filter(|_| services.len() < MOST_CHOSEN).and_then(|last| last.choose_next(&queue));
        let arrival = queue.remove(chosen.unwrap_or(queue.len() - 1));
        let at = last.map_or(arrival.at, |last| last.slot(&arrival));
        let convoy_since =
            last.filter(|last| last.arrival.side == arrival.side).map_or(at, |last| last.convoy_since);
        services.push(Service { arrival, at, convoy_since });
    }
    services
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each robot is a side, a time of arrival and the time when it was due.
    fn order(changeover: Time, robots: &[(u32, Time, Time)]) -> Vec<(usize, Time)> {
        let arrival = |(robot, &(side, at, due)): (usize, &(u32, Time, Time))| Arrival {
            robot,
            side: Cell(side),
            setback: robot as u32,
            at,
            due,
            is_booked: false,
            headway: 10,
            changeover,
        };
        let services = serve(robots.iter().enumerate().map(arrival).collect());
        services.iter().map(|service| (service.arrival.robot, service.at)).collect()
    }

    #[test]
    fn a_gate_lets_a_later_robot_join_a_convoy_before_it_changes_side() {
        assert_eq!(order(50, &[(0, 0, 0), (1, 5, 5), (0, 20, 20)]), [(0, 0), (2, 20), (1, 80)]);
    }

    #[test]
    fn a_gate_changes_side_in_the_end_however_many_keep_coming() {
        let mut robots: Vec<_> = (0..90).map(|robot| (0, 10 * robot, 10 * robot)).collect();
        robots.push((1, 5, 5));
        let (_, at) = order(50, &robots).into_iter().find(|&(robot, _)| robot == 90).unwrap();
        assert_eq!(at, scaled(50, LONGEST_GREEN) + 10 + 10 + 50);
    }
}
