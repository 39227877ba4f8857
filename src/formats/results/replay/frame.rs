//! Everything that the window shows of one moment, as tables of numbers.

use super::changes;
use crate::floor::{Direction, Point, PortId};
use crate::scenario::{Scenario, Xy};
use crate::sim::{Activity, OrderId, OrderView, RobotId, Snapshot, Snapshotter, Tally};

/// Places are kept to this fraction of a cell.
const STEPS_A_CELL: f64 = 128.0;

/// A frame keeps this many of the latest marks.
const MARKS: usize = 1024;

/// And a charge to this fraction of a full one.
pub(super) const STEPS_A_CHARGE: f64 = 200.0;

const IS_LADEN: u32 = 1 << 5;
const IS_PRESENT: u32 = 1 << 6;

/// On a network, the upper half of a robot's state is its exact heading, in this many steps a degree.
const HAS_HEADING: u32 = 1 << 7;
const STEPS_A_DEGREE: f64 = 100.0;

/// A frame stands alone: nothing in it needs an earlier one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Frame {
    pub(crate) totals: Totals,
    /// The columns that change most come first, so that their mask takes one byte.
    pub(super) robots: Vec<[u32; 10]>,
    pub(super) ports: Vec<[u32; 2]>,
    /// A ring.
    pub(super) marks: Vec<[u32; 4]>,
    marks_made: usize,
    /// The charge by robot, and the loads by lane or by place. A run with neither writes no such tables.
    pub(super) charges: Vec<[u32; 1]>,
    pub(super) lanes: Vec<[u32; 1]>,
    /// For each robot in turn, the points of the line under its trailers. A run with no train writes no such table.
    pub(super) trails: Vec<[u32; 2]>,
}

/// A run's running totals.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Totals {
    pub(crate) tally: Tally,
    /// The time for which the mean robot has been blocked or queueing.
    pub(crate) waited_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MarkKind {
    Collision = 1,
    Handover = 2,
}

impl Frame {
    pub(crate) fn blank(robots: usize, ports: usize) -> Self {
        Self {
            robots: vec![[0; _]; robots],
            ports: vec![[0; _]; ports],
            marks: vec![[0; _]; MARKS],
            ..Self::default()
        }
    }

    pub(crate) fn blank_for(Scenario { settings, floor, .. }: &Scenario) -> Self {
        let has_trains = settings.fleet.builds().iter().any(|build| build.body.has_trailer());
        Self {
            trails: vec![[0; _]; usize::from(has_trains) * settings.fleet.robots * Snapshotter::TRAIL_POINTS],
            charges: vec![[0]; settings.energy().map_or(0, |_| settings.fleet.robots)],
            lanes: vec![[0]; floor.lanes.len() + floor.grid.unladen_only_cells().count()],
            ..Self::blank(settings.fleet.robots, floor.ports.len())
        }
    }

    pub(super) fn has_levels(&self) -> bool {
        !self.charges.is_empty() || !self.lanes.is_empty()
    }

    pub(super) fn set_levels(&mut self, charges: &[f64], pallets: &[u32]) {
        self.charges
            .iter_mut()
            .zip(charges)
            .for_each(|(row, charge)| *row = [(charge * STEPS_A_CHARGE).round() as u32]);
        self.lanes.as_flattened_mut().copy_from_slice(pallets);
    }

    pub(super) fn set_trails(&mut self, points: &[Point]) {
        self.trails.iter_mut().zip(points).for_each(|(row, &point)| *row = pack_point(point));
    }

    pub(crate) fn robot_count(&self) -> usize {
        self.robots.len()
    }

    pub(super) fn clear(&mut self) {
        self.robots.fill([0; _]);
        self.ports.fill([0; _]);
        self.marks.fill([0; _]);
        self.charges.fill([0]);
        self.lanes.fill([0]);
        self.trails.fill([0; _]);
    }

    /// `None` takes the robot off the floor.
    pub(crate) fn set_robot(&mut self, robot: usize, snapshot: Option<&Snapshot>) {
        self.robots[robot] = snapshot.map_or([0; _], |snapshot| {
            let &Snapshot { position, heading, heading_deg, activity, laden, waits_for, order, queue, lift } =
                snapshot;
            let [x, y] = pack_point(position);
            let state = heading as u32
                | pack_activity(activity as u32)
                | if laden { IS_LADEN } else { 0 }
                | heading_deg.map_or(0, pack_heading)
                | IS_PRESENT;
            let [id, from, to, next_stop] = order.map_or([0; _], |OrderView { id, from, to, next_stop }| {
                [(id.0 as u32).wrapping_add(1), pack_xy(from), pack_xy(to), pack_xy(next_stop)]
            });
            // Lifts are numbered on from the ports.
            let line = lift.map(|lift| (PortId(self.ports.len() + usize::from(lift)), 0));
            let (port, place) = line.or(queue).map_or((0, 0), |(port, place)| (port.0 as u32 + 1, place));
            [x, y, state, waits_for.map_or(0, |other| other.0 + 1), place, port, next_stop, id, from, to]
        });
    }

    /// `None` if there is no such robot on the floor.
    #[inline]
    pub(crate) fn robot(&self, robot: RobotId) -> Option<Snapshot> {
        let [x, y, state, waits_for, place, port, next_stop, id, from, to] =
            *self.robots.get(robot.index())?;
        let order = |id: u32| OrderView {
            id: OrderId(id.into()),
            from: unpack_xy(from),
            to: unpack_xy(to),
            next_stop: unpack_xy(next_stop),
        };
        (state & IS_PRESENT != 0).then(|| Snapshot {
            position: unpack_point([x, y]),
            heading: Direction::ALL[state as usize & 3],
            heading_deg: (state & HAS_HEADING != 0).then(|| f64::from(state >> 16) / STEPS_A_DEGREE),
            activity: Activity::ALL.get(unpack_activity(state) as usize).copied().unwrap_or_default(),
            laden: state & IS_LADEN != 0,
            waits_for: waits_for
                .checked_sub(1)
                .filter(|&other| (other as usize) < self.robots.len())
                .map(RobotId),
            order: id.checked_sub(1).map(order),
            queue: (port as usize)
                .checked_sub(1)
                .filter(|&port| port < self.ports.len())
                .map(|port| (PortId(port), place)),
            lift: (port as usize).checked_sub(self.ports.len() + 1).and_then(|lift| lift.try_into().ok()),
        })
    }

    /// The robots on the floor, in order.
    pub(crate) fn robots(&self) -> impl Iterator<Item = (RobotId, Snapshot)> {
        (0..self.robots.len() as u32).map(RobotId).filter_map(|robot| Some((robot, self.robot(robot)?)))
    }

    /// How many robots are blocked or queueing.
    pub(crate) fn waiting(&self) -> usize {
        self.robots().filter(|(_, robot)| robot.activity.is_waiting()).count()
    }

    /// For each port, the stays that it has served and their time.
    pub(super) fn set_ports(&mut self, service: &[(u64, f64)]) {
        for (row, &(served, busy_s)) in self.ports.iter_mut().zip(service) {
            *row = [served as u32, (busy_s as f32).to_bits()];
        }
    }

    /// Marks a place, at the time in [`Self::totals`].
    pub(crate) fn mark(&mut self, kind: MarkKind, at: Point) {
        let [x, y] = pack_point(at);
        self.marks[self.marks_made % MARKS] =
            [kind as u32, x, y, (self.totals.tally.time_s as f32).to_bits()];
        self.marks_made += 1;
    }

    /// Writes this frame as its changes from `before`, and makes `before` equal to it.
    pub(super) fn write_after(&self, before: &mut Self, bytes: &mut Vec<u8>) {
        bytes.extend(self.totals.to_words().into_iter().flat_map(u64::to_le_bytes));
        changes::write(&before.robots, &self.robots, bytes);
        changes::write(&before.ports, &self.ports, bytes);
        changes::write(&before.marks, &self.marks, bytes);
        if self.has_levels() {
            changes::write(&before.charges, &self.charges, bytes);
            changes::write(&before.lanes, &self.lanes, bytes);
        }
        if !self.trails.is_empty() {
            changes::write(&before.trails, &self.trails, bytes);
        }
        before.copy(self);
    }

    /// `clone_from` for a frame of the same run, without allocating.
    pub(super) fn copy(&mut self, other: &Self) {
        self.totals = other.totals;
        self.robots.copy_from_slice(&other.robots);
        self.ports.copy_from_slice(&other.ports);
        self.marks.copy_from_slice(&other.marks);
        self.charges.copy_from_slice(&other.charges);
        self.lanes.copy_from_slice(&other.lanes);
        self.trails.copy_from_slice(&other.trails);
    }
}

impl Totals {
    pub(super) const WORDS: usize = 9;

    fn to_words(self) -> [u64; Self::WORDS] {
        let Self { tally, waited_s } = self;
        let [time, measured, planner, waited] =
            [tally.time_s, tally.measured_s, tally.planner_time_s, waited_s].map(f64::to_bits);
        let Tally { delivered, packages, collisions, wall_collisions, fallbacks, .. } = tally;
        [time, measured, planner, waited, delivered, packages, collisions, wall_collisions, fallbacks]
    }
}

/// An activity's low three bits come before the flags, and the rest after them.
fn pack_activity(number: u32) -> u32 {
    (number & 7) << 2 | (number >> 3) << 8
}

fn unpack_activity(state: u32) -> u32 {
    state >> 2 & 7 | (state >> 8 & 0xFF) << 3
}

fn pack_heading(degrees: f64) -> u32 {
    HAS_HEADING | (((degrees * STEPS_A_DEGREE).round() % (360.0 * STEPS_A_DEGREE)) as u32) << 16
}

fn pack_point(Point { x, y }: Point) -> [u32; 2] {
    [x, y].map(|cells| (cells * STEPS_A_CELL + 0.5) as u32)
}

pub(super) fn unpack_point([x, y]: [u32; 2]) -> Point {
    Point { x: x.into(), y: y.into() } * STEPS_A_CELL.recip()
}

fn pack_xy([x, y]: Xy) -> u32 {
    y << 16 | x
}

fn unpack_xy(packed: u32) -> Xy {
    [packed & 0xFFFF, packed >> 16]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_with_a_newer_activity_mark_and_table_still_plays() {
        let (mut newer, mut bytes) = (Frame::blank(1, 0), Vec::new());
        newer.robots[0][2] = pack_activity(16 + Activity::Blocked as u32) | IS_PRESENT | IS_LADEN;
        newer.marks[0][0] = 99;
        newer.write_after(&mut Frame::blank(1, 0), &mut bytes);
        changes::write(&[[0; 2]], &[[5, 6]], &mut bytes);

        let mut frame = Frame::blank(1, 0);
        frame.apply(&bytes).unwrap();
        let robot = frame.robot(RobotId(0)).unwrap();
        assert_eq!((robot.activity, robot.laden, frame.marks().count()), (Activity::Idle, true, 0));
    }
}
