//! From the bytes of a record to a frame, and the parts of a frame that only a player reads.

use crate::floor::{Point, PortId};
use crate::formats::results::replay::frame::{Frame, MarkKind, STEPS_A_CHARGE, Totals, unpack_point};
use crate::formats::results::replay::{HEADER_BYTES, Kind};
use crate::sim::{RobotId, Snapshotter, Tally};

/// Something that happened at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mark {
    pub(crate) kind: MarkKind,
    pub(crate) at: Point,
    pub(crate) time_s: f64,
}

/// The kind and the length that a record opens with.
pub(super) fn header([kind, length @ ..]: [u8; HEADER_BYTES]) -> Option<(Kind, usize)> {
    let kind = [Kind::Frame, Kind::Summary].into_iter().find(|known| *known as u8 == kind)?;
    Some((kind, u32::from_le_bytes(length) as usize))
}

impl Frame {
    /// The stays that a port has served since the warm-up, and the share of the time that they took.
    pub(crate) fn port(&self, port: PortId) -> (u32, f64) {
        let [served, busy_s] = self.ports[port.0];
        (served, f64::from(f32::from_bits(busy_s)) / self.totals.tally.measured_s.max(f64::MIN_POSITIVE))
    }

    /// By robot, as a share of a full charge.
    pub(crate) fn charges(&self) -> impl ExactSizeIterator<Item = f32> {
        self.charges.iter().map(|&[steps]| (f64::from(steps) / STEPS_A_CHARGE).min(1.0) as f32)
    }

    /// By lane of shelving, or by place for a load.
    pub(crate) fn pallets(&self) -> &[u32] {
        self.lanes.as_flattened()
    }

    /// The line under a train's trailers, from behind its turning point back. It means nothing for another vehicle.
    pub(crate) fn trail(&self, robot: RobotId) -> impl Iterator<Item = Point> {
        self.trails
            .chunks(Snapshotter::TRAIL_POINTS)
            .nth(robot.index())
            .into_iter()
            .flatten()
            .map(|&point| unpack_point(point))
    }

    pub(crate) fn marks(&self) -> impl Iterator<Item = Mark> {
        self.marks.iter().filter_map(|&[kind, x, y, time_s]| {
            let kind =
                [MarkKind::Collision, MarkKind::Handover].into_iter().find(|known| *known as u32 == kind)?;
            Some(Mark { kind, at: unpack_point([x, y]), time_s: f32::from_bits(time_s).into() })
        })
    }

    /// Becomes the frame that `bytes` hold the changes to. `None` if they are damaged.
    pub(in crate::formats::results::replay) fn apply(&mut self, bytes: &[u8]) -> Option<()> {
        let (totals, mut bytes) = bytes.split_first_chunk()?;
        self.totals = Totals::from_bytes(totals)?;
        apply_changes(&mut self.robots, &mut bytes)?;
        apply_changes(&mut self.ports, &mut bytes)?;
        apply_changes(&mut self.marks, &mut bytes)?;
        if self.has_levels() {
            apply_changes(&mut self.charges, &mut bytes)?;
            apply_changes(&mut self.lanes, &mut bytes)?;
        }
        if !self.trails.is_empty() {
            apply_changes(&mut self.trails, &mut bytes)?;
        }
        Some(())
    }
}

impl Totals {
    pub(super) const BYTES: usize = 8 * Self::WORDS;

    /// `None` if a time is impossible.
    pub(super) fn from_bytes(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let words: [u64; Self::WORDS] =
            std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word]));
        let [times @ .., delivered, packages, collisions, wall_collisions, fallbacks] = words;
        let times @ [time_s, measured_s, planner_time_s, waited_s] = times.map(f64::from_bits);
        let tally = Tally {
            time_s,
            delivered,
            measured_s,
            packages,
            collisions,
            wall_collisions,
            planner_time_s,
            fallbacks,
        };
        times.iter().all(|time_s| (0.0..1e12).contains(time_s)).then_some(Self { tally, waited_s })
    }
}

/// Takes one table's changes off the front of `bytes`. `None` if they are damaged, or for another size of table.
fn apply_changes<const N: usize>(mut rows: &mut [[u32; N]], bytes: &mut &[u8]) -> Option<()> {
    (take(bytes)? as usize == rows.len()).then_some(())?;
    while !rows.is_empty() {
        let mut mask = take(bytes)?;
        let count = if mask == 0 { take(bytes)? as usize } else { 1 };
        while mask != 0 {
            let (cell, zigzag) = (rows[0].get_mut(mask.trailing_zeros() as usize)?, take(bytes)?);
            *cell = cell.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
            mask &= mask - 1;
        }
        rows = rows.get_mut(count..)?;
    }
    Some(())
}

#[inline]
fn take(bytes: &mut &[u8]) -> Option<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21, 28] {
        let byte = *bytes.split_off_first()?;
        number |= u32::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
