//! The order in which a port or a gate will serve the robots that are bound for it.
//!
//! Whoever has waited longest goes first. But where a change of side costs the time to clear the gate, one side is served as
//! a convoy for as long as robots keep coming. A dead end has one side, and must be cleared after each convoy.

use std::cmp::Reverse;

use crate::floor::Cell;

/// In any unit, as long as it is fine enough to be scaled.
type Time = i64;

/// In changeovers: what it costs when a robot must join the line through a gate ahead of where the last one did.
const REGROUPING: f32 = 0.4;

/// So far back in a queue, it is enough to know that the wait is long.
const MOST_CHOSEN: usize = 96;

/// A robot in a queue.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Arrival {
    pub(crate) robot: usize,
    /// The cell from which it enters a gate, and how far back from there it would join the line through it.
    pub(crate) side: Cell,
    pub(crate) setback: u32,
    /// The soonest that it can be there, and when it was first due.
    pub(crate) at: Time,
    pub(crate) due: Time,
    /// It has its passage for `at`, whoever else waits.
    pub(crate) is_booked: bool,
    /// The time until the next robot of its convoy can be served, and what another convoy adds.
    pub(crate) headway: Time,
    pub(crate) changeover: Time,
    /// In a dead end, how many robots fit beyond its goal. No more may be ahead of it in its convoy.
    pub(crate) room: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Service {
    pub(crate) arrival: Arrival,
    pub(crate) at: Time,
    /// Its convoy so far: when the first robot is served, how many they are, and when the next convoy could be.
    convoy_since: Time,
    convoy: u32,
    cleared: Time,
}

/// In changeovers: how long a gate waits for one more robot of a convoy, and how long a convoy may last while others wait.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QueueRule {
    pub(crate) longest_gap: f32,
    pub(crate) longest_convoy: f32,
}

fn changeovers(arrival: &Arrival, count: f32) -> Time {
    (arrival.changeover as f32 * count) as Time
}

impl QueueRule {
    /// The robots in the order in which they would be served, each with its time. The first one's convoy may have begun `since`.
    pub(crate) fn serve(self, mut queue: Vec<Arrival>, since: Option<Time>) -> Vec<Service> {
        queue.sort_unstable_by_key(|arrival| Reverse((arrival.at, arrival.due, arrival.robot)));
        let mut services: Vec<Service> = Vec::with_capacity(queue.len());
        while !queue.is_empty() {
            let last = services.last();
            let chosen =
                last.filter(|_| services.len() < MOST_CHOSEN).and_then(|last| self.choose_next(last, &queue));
            let arrival = queue.remove(chosen.unwrap_or(queue.len() - 1));
            let at = last.map_or(arrival.at, |last| self.slot(last, &arrival));
            let cleared = at + arrival.headway + arrival.changeover;
            services.push(match last {
                Some(last) if self.joins(last, &arrival) => Service {
                    arrival,
                    at,
                    convoy: last.convoy + 1,
                    cleared: cleared.max(last.cleared),
                    ..*last
                },
                Some(_) => Service { arrival, at, convoy_since: at, convoy: 1, cleared },
                None => Service { arrival, at, convoy_since: since.unwrap_or(at), convoy: 1, cleared },
            });
        }
        services
    }

    /// Whether a robot that is served after `last` is of its convoy.
    fn joins(self, last: &Service, next: &Arrival) -> bool {
        let fits = |room: u32| {
            next.is_booked
                || (room >= last.convoy && next.at <= last.at + changeovers(&last.arrival, self.longest_gap))
        };
        next.side == last.arrival.side && next.room.is_none_or(fits)
    }

    /// When a robot could be served after `last`.
    fn slot(self, last: &Service, next: &Arrival) -> Time {
        let follows = next.is_booked || self.joins(last, next);
        next.at.max(if follows { last.at + last.arrival.headway } else { last.cleared })
    }

    /// The place of the robot that is served after `service`, in a queue with the latest first.
    fn choose_next(self, service: &Service, queue: &[Arrival]) -> Option<usize> {
        let last = &service.arrival;
        let soon = self.slot(service, &Arrival { side: last.side, ..*queue.last()? })
            + changeovers(last, self.longest_gap);
        let present = || queue.iter().enumerate().rev().take_while(|(_, arrival)| arrival.at <= soon);
        let may_go_on = service.at - service.convoy_since <= changeovers(last, self.longest_convoy)
            || last.changeover == 0;
        let followers = present().filter(|(_, arrival)| may_go_on && self.joins(service, arrival));
        let follower = followers.min_by_key(|(_, arrival)| {
            let regrouping = Time::from(arrival.setback <= last.setback) * changeovers(last, REGROUPING);
            (
                self.slot(service, arrival) + regrouping,
                !arrival.is_booked,
                arrival.setback,
                arrival.room,
                arrival.due,
            )
        });
        let booked =
            present().find(|(_, arrival)| arrival.is_booked).filter(|(_, booked)| booked.side != last.side);
        let is_through_before = |follower: &Arrival, booked: &Arrival| {
            self.slot(service, follower) + follower.headway + follower.changeover <= booked.at
        };
        let longest_waiting = || {
            present().min_by_key(|(_, arrival)| {
                let is_under_way =
                    arrival.is_booked && arrival.at <= service.at + last.headway && arrival.side == last.side;
                (
                    !is_under_way,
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

#[cfg(test)]
mod tests {
    use super::*;

    const RULE: QueueRule = QueueRule { longest_gap: 1.5, longest_convoy: 10.0 };

    /// Each robot is a side, a time of arrival and its room in a dead end.
    fn order(robots: &[(u32, Time, Option<u32>)]) -> Vec<(usize, Time)> {
        let arrival = |(robot, &(side, at, room)): (usize, &(u32, Time, Option<u32>))| Arrival {
            robot,
            side: Cell(side),
            setback: robot as u32,
            at,
            due: at,
            is_booked: false,
            headway: 10,
            changeover: 50,
            room,
        };
        let services = RULE.serve(robots.iter().enumerate().map(arrival).collect(), None);
        services.iter().map(|service| (service.arrival.robot, service.at)).collect()
    }

    #[test]
    fn a_gate_lets_a_later_robot_join_a_convoy_before_it_changes_side() {
        assert_eq!(order(&[(0, 0, None), (1, 5, None), (0, 20, None)]), [(0, 0), (2, 20), (1, 80)]);
    }

    #[test]
    fn a_gate_changes_side_in_the_end_however_many_keep_coming() {
        let mut robots: Vec<_> = (0..90).map(|robot| (0, 10 * robot, None)).collect();
        robots.push((1, 5, None));
        let (_, at) = order(&robots).into_iter().find(|&(robot, _)| robot == 90).unwrap();
        assert_eq!(at, 10 * 50 + 10 + 10 + 50);
    }

    #[test]
    fn a_robot_bound_for_the_very_end_waits_until_the_dead_end_is_clear() {
        assert_eq!(order(&[(0, 0, Some(3)), (0, 5, Some(0)), (0, 20, Some(1))]), [(0, 0), (2, 20), (1, 80)]);
    }
}
