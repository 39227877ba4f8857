//! Who waits for whom.

use crate::formats::results::replay::Frame;
use crate::sim::RobotId;

/// The robots that one waits for, each for the next, up to one that waits for nobody or for an earlier one.
#[cfg(any(feature = "viewer", test))]
pub(crate) fn chain(frame: &Frame, robot: RobotId) -> Vec<RobotId> {
    let mut chain = vec![robot];
    while let Some(next) =
        chain.last().and_then(|&last| frame.robot(last)?.waits_for).filter(|next| !chain.contains(next))
    {
        chain.push(next);
    }
    chain
}

/// The robot at the head of each robot's chain. Robots that wait in a ring share one of them.
pub(crate) fn heads(frame: &Frame) -> Vec<RobotId> {
    let mut heads: Vec<Option<RobotId>> = vec![None; frame.robot_count()];
    let mut walked = Vec::new();
    for first in (0..heads.len() as u32).map(RobotId) {
        let mut robot = first;
        while heads[robot.index()].is_none() {
            // Each is its own head for now, so that a walk that comes round to it ends there.
            heads[robot.index()] = Some(robot);
            walked.push(robot);
            robot = frame.robot(robot).and_then(|seen| seen.waits_for).unwrap_or(robot);
        }
        let head = heads[robot.index()];
        walked.drain(..).for_each(|waiter| heads[waiter.index()] = head);
    }
    heads.into_iter().flatten().collect()
}

/// The robot that holds up the most others, if any holds up one.
pub(crate) fn worst(frame: &Frame) -> Option<RobotId> {
    let mut sizes = vec![0; frame.robot_count()];
    heads(frame).into_iter().for_each(|head| sizes[head.index()] += 1);
    let (size, head) = sizes.into_iter().zip(0..).max()?;
    (size > 1).then_some(RobotId(head))
}

/// The robots that wait for this one, directly or through others.
#[cfg(any(feature = "viewer", test))]
pub(crate) fn held_up_by(frame: &Frame, robot: RobotId) -> Vec<RobotId> {
    let mut waits: Vec<(RobotId, RobotId)> =
        frame.robots().filter_map(|(waiter, seen)| Some((seen.waits_for?, waiter))).collect();
    waits.sort_unstable();
    let (mut held, mut next) = (vec![robot], 0);
    while let Some(&leader) = held.get(next) {
        let behind = waits[waits.partition_point(|&(other, _)| other < leader)..]
            .iter()
            .take_while(|&&(other, _)| other == leader);
        held.extend(behind.map(|&(_, waiter)| waiter).filter(|&waiter| waiter != robot));
        next += 1;
    }
    held.split_off(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::Snapshot;

    fn frame(waits_for: &[Option<u32>]) -> Frame {
        let mut frame = Frame::blank(waits_for.len(), 0);
        for (robot, other) in waits_for.iter().enumerate() {
            frame.set_robot(robot, Some(&Snapshot { waits_for: other.map(RobotId), ..Snapshot::default() }));
        }
        frame
    }

    #[test]
    fn the_worst_jam_is_headed_by_the_robot_that_most_wait_for() {
        let frame = frame(&[Some(1), None, Some(4), Some(2), None, Some(4)]);
        assert_eq!(worst(&frame), Some(RobotId(4)));
        assert_eq!(chain(&frame, RobotId(3)), [3, 2, 4].map(RobotId));
        assert_eq!(held_up_by(&frame, RobotId(4)), [2, 5, 3].map(RobotId));
        assert_eq!(worst(&self::frame(&[None, None])), None);
    }

    #[test]
    fn a_ring_is_one_jam() {
        let frame = frame(&[Some(1), Some(2), Some(3), Some(1), None]);
        assert_eq!(heads(&frame), [1, 1, 1, 1, 4].map(RobotId));
        assert_eq!(chain(&frame, RobotId(0)), [0, 1, 2, 3].map(RobotId));
        assert_eq!(held_up_by(&frame, RobotId(1)), [0, 3, 2].map(RobotId));
    }
}
