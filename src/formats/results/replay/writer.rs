//! From a simulation to the records of a replay.

use std::io::Write;
use std::path::Path;

use super::{Frame, HEADER_BYTES, KEY_PERIOD, Kind, MarkKind, SIGNATURE};
use crate::formats::{Observer, Output, OutputError};
use crate::scenario::Scenario;
use crate::sim::{Event, Simulation, Snapshot, Snapshotter, Summary};

/// Turns frames into records.
pub(crate) struct Encoder {
    /// The frame to be written next. It starts as the last one.
    pub(crate) frame: Frame,
    before: Frame,
    written: u64,
    record: Vec<u8>,
}

impl Encoder {
    pub(crate) fn new(blank: Frame) -> Self {
        Self { before: blank.clone(), frame: blank, written: 0, record: Vec::new() }
    }

    /// The record of [`Self::frame`], once its time in the totals and its robots are set.
    pub(crate) fn encode(&mut self) -> &[u8] {
        let tick_s = self.frame.totals.tally.time_s - self.before.totals.tally.time_s;
        self.frame.totals.waited_s += tick_s * self.frame.waiting() as f64 / self.frame.robot_count() as f64;
        if self.written.is_multiple_of(KEY_PERIOD) {
            self.before.clear();
        }
        self.written += 1;
        record(&mut self.record, Kind::Frame, |bytes| self.frame.write_after(&mut self.before, bytes))
    }
}

fn record(bytes: &mut Vec<u8>, kind: Kind, write: impl FnOnce(&mut Vec<u8>)) -> &[u8] {
    bytes.clear();
    bytes.resize(HEADER_BYTES, kind as u8);
    write(bytes);
    let length = (bytes.len() - HEADER_BYTES) as u32;
    bytes[1..HEADER_BYTES].copy_from_slice(&length.to_le_bytes());
    bytes
}

/// Turns a simulation into records.
pub(crate) struct Recorder {
    snapshotter: Snapshotter,
    encoder: Encoder,
}

impl Recorder {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        Self { snapshotter: Snapshotter::default(), encoder: Encoder::new(Frame::blank_for(scenario)) }
    }

    /// To be called at time 0 and after each tick.
    pub(crate) fn frame(&mut self, simulation: &Simulation) -> &[u8] {
        self.look(simulation);
        self.encoder.encode()
    }

    /// The same frame, not encoded, and its robots exactly.
    pub(crate) fn look(&mut self, simulation: &Simulation) -> (&Frame, &[Snapshot]) {
        let frame = &mut self.encoder.frame;
        frame.totals.tally = simulation.tally();
        frame.set_ports(simulation.port_service());
        frame.set_levels(&simulation.charges(), &simulation.lane_stock());
        for (robot, snapshot) in simulation.snapshots(&mut self.snapshotter).iter().enumerate() {
            frame.set_robot(robot, Some(snapshot));
        }
        frame.set_trails(self.snapshotter.trails().as_flattened());
        for event in simulation.events() {
            match *event {
                Event::RobotsCollided { at } | Event::WallHit { at } => frame.mark(MarkKind::Collision, at),
                Event::Feature { name: "handover", at } => frame.mark(MarkKind::Handover, at),
                _ => {}
            }
        }
        (frame, self.snapshotter.robots())
    }

    /// The last record.
    pub(crate) fn summary(&mut self, summary: &Summary) -> &[u8] {
        record(&mut self.encoder.record, Kind::Summary, |bytes| {
            serde_json::to_writer(bytes, summary).expect("a summary is plain data");
        })
    }
}

/// `--record`.
pub(crate) struct ReplayFile {
    output: Output,
    recorder: Recorder,
}

impl ReplayFile {
    pub(crate) fn create(path: &Path, scenario: &Scenario) -> Result<Self, OutputError> {
        let mut output = Output::create(path)?;
        output.write(|file| file.write_all(SIGNATURE))?;
        Ok(Self { output, recorder: Recorder::new(scenario) })
    }
}

impl Observer for ReplayFile {
    fn observe(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        self.output.write(|file| file.write_all(self.recorder.frame(simulation)))
    }

    fn finish(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        self.output.write(|file| file.write_all(self.recorder.summary(&simulation.summary())))?;
        self.output.flush()
    }
}
