//! The parts of a result file that only the rules of 2026 have: paths in segments, delays, and the schedule as it took effect.

use std::fmt::Write;
use std::io;

use crate::features::league::rules::{Act, State, TickRecord};
use crate::floor::Grid;
use crate::formats::files::spool::Spool;

pub(in crate::formats) const SEGMENT_TICKS: u64 = 100;

/// A robot's path since its last whole segment.
#[derive(Clone, Default)]
struct Segment {
    text: String,
    /// The action that has yet to be written, and its ticks.
    stretch: (Act, u32),
}

impl Segment {
    fn push(&mut self, act: Act) {
        if act != self.stretch.0 {
            self.write_stretch();
        }
        self.stretch = (act, self.stretch.1 + 1);
    }

    fn write_stretch(&mut self) {
        let comma = if self.text.ends_with('(') { "" } else { "," };
        if let (act, ticks @ 1..) = std::mem::take(&mut self.stretch) {
            _ = write!(self.text, "{comma}{} {ticks}", act.letter());
        }
    }
}

pub(in crate::formats) struct TickPaths {
    ticks: u64,
    /// By robot, as are the spools. The first is what was asked, and the second what was done.
    segments: Vec<[Segment; 2]>,
    pub(in crate::formats) paths: [Spool; 2],
    pub(in crate::formats) delays: Spool,
    pub(in crate::formats) schedules: Spool,
}

impl TickPaths {
    pub(in crate::formats) fn new(robots: usize) -> io::Result<Self> {
        let mut schedules = Spool::new(robots);
        (0..robots).try_for_each(|robot| schedules.push(robot, b"0:-1"))?;
        let paths = [(); 2].map(|()| Spool::joined(robots));
        Ok(Self {
            ticks: 0,
            segments: vec![Default::default(); robots],
            paths,
            delays: Spool::new(robots),
            schedules,
        })
    }

    pub(in crate::formats) fn note(&mut self, record: &TickRecord, grid: &Grid) -> io::Result<()> {
        let tick = self.ticks;
        for (segments, &(State { cell, heading, counter, .. }, asked, done)) in
            self.segments.iter_mut().zip(&record.robots)
        {
            for (segment, act) in segments.iter_mut().zip([asked, done]) {
                if segment.text.is_empty() {
                    let (x, y) = grid.xy(cell);
                    _ = write!(segment.text, "[({tick},{y},{x},{},{counter}):(", heading as u8);
                }
                segment.push(act);
            }
        }
        for &(robot, ticks) in &record.delays {
            self.delays.push(robot, format!("[{tick},{}]", tick + u64::from(ticks)).as_bytes())?;
        }
        for &(robot, task) in &record.schedule {
            self.schedules.push(robot, format!("{tick}:{}", task.map_or(-1, i128::from)).as_bytes())?;
        }
        self.ticks += 1;
        if self.ticks.is_multiple_of(SEGMENT_TICKS) { self.end_segments() } else { Ok(()) }
    }

    pub(in crate::formats) fn end_segments(&mut self) -> io::Result<()> {
        for (robot, segments) in self.segments.iter_mut().enumerate() {
            for (segment, spool) in
                segments.iter_mut().zip(&mut self.paths).filter(|(segment, _)| !segment.text.is_empty())
            {
                segment.write_stretch();
                spool.push(robot, (std::mem::take(&mut segment.text) + ")]").as_bytes())?;
            }
        }
        Ok(())
    }
}
