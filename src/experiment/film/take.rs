//! From frames to tracks.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::stretches::Stretch;
use super::track::Track;
use crate::floor::{Cell, Floor, Point};
use crate::formats::results::replay::{Frame, Mark};
use crate::scenario::{Scenario, Xy};
use crate::scene::{Body, Heat, Look, Scene, Words, jam};
use crate::sim::{RobotId, Snapshot, Snapshotter};
use crate::words::count;

/// Along each axis. With the rounding, a robot is shown within 11 mm of where it was.
const TOLERANCE_MM: f64 = 7.0;
const TOLERANCE_DEG: f64 = 1.0;
const TRAIL_TOLERANCE_MM: f64 = 60.0;
/// Charges are in thousandths.
const CHARGE_TOLERANCE: f64 = 6.0;

/// In the measure of a jam, a robot counts with the time that it has waited, up to this.
const LONGEST_WAIT_S: f64 = 60.0;

/// Of collisions and handovers.
const MOST_MARKS: usize = 10_000;

const TRAIL: usize = 2 * Snapshotter::TRAIL_POINTS;

/// One robot's tracks.
#[derive(Clone, Debug, Default)]
pub(super) struct Reel {
    /// Its place in millimetres, and its heading in degrees, which goes on counting beyond a whole turn.
    pose: Track<3>,
    heading_deg: f64,
    /// Its look, twice its activity plus 1 if it is laden, the robot that it waits for, the port or lift that it queues for,
    /// and its place there. Numbers of others count from 1, and 0 is none.
    state: Track<5>,
    /// Its order, and the places that that is from, to and next bound for.
    job: Track<4>,
    charge: Track<1>,
    /// From the robot's own place.
    trail: Track<TRAIL>,
    waited_s: f64,
}

impl Reel {
    pub(super) fn pack(&self, numbers: &mut Vec<u8>) {
        self.pose.pack(numbers);
        self.state.pack(numbers);
        self.job.pack(numbers);
        self.charge.pack(numbers);
        self.trail.pack(numbers);
    }

    fn cut(&mut self) {
        self.pose.cut();
        self.charge.cut();
        self.trail.cut();
        self.waited_s = 0.0;
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Jam {
    pub(super) tick: u64,
    pub(super) head: RobotId,
    pub(super) waited_s: f64,
}

/// A stretch, as far as the run has reached into it.
#[derive(Debug)]
pub(crate) struct Clip {
    pub(crate) title: &'static str,
    pub(super) ticks: [u64; 2],
    pub(super) jam: Option<Jam>,
    /// Of robots' time, and of their waiting.
    pub(super) heat: [Heat; 2],
}

#[derive(Debug)]
pub(crate) struct Film {
    /// The scenario's name, and what tells this run from others of it.
    pub(crate) title: String,
    pub(crate) name: String,
    /// What must be said of it, and whether that is a warning.
    pub(crate) labels: Vec<(String, bool)>,
    pub(crate) scene: Scene,
    pub(crate) clips: Vec<Clip>,
    pub(super) floor: Arc<Floor>,
    pub(super) bodies: Vec<Body>,
    pub(super) tick_s: f64,
    pub(crate) clock_s: Option<f64>,
    pub(crate) low_charge: Option<f64>,
    pub(super) reels: Vec<Reel>,
    /// The packages delivered, the collisions, and the robots that wait.
    pub(super) totals: Track<3>,
    /// By lane its loads, and by port the stays that it has served.
    pub(super) loads: Vec<Track<1>>,
    pub(super) served: Vec<Track<1>>,
    pub(crate) marks: Vec<Mark>,
    /// Those that jobs name, each with its number.
    pub(super) places: FxHashMap<Xy, i64>,
    /// In the clip under way: by cell, robots' time and their waiting.
    times_s: FxHashMap<Cell, [f64; 2]>,
    marked_s: f64,
}

impl Film {
    pub(super) fn new(scenario @ Scenario { settings, floor, .. }: &Scenario) -> Self {
        Self {
            title: settings.name.clone(),
            name: format!(
                "{}, {}, seed {}",
                count(settings.fleet.robots, "robot"),
                settings.planner.name,
                settings.seed
            ),
            labels: Vec::new(),
            scene: Scene::new(floor, Words::of(scenario)),
            clips: Vec::new(),
            floor: Arc::clone(floor),
            bodies: Body::all(scenario),
            tick_s: settings.motion.tick_s(),
            clock_s: scenario.clock_s,
            low_charge: settings.energy().map(|energy| energy.low_share),
            reels: vec![Reel::default(); settings.fleet.robots],
            totals: Track::default(),
            loads: vec![Track::default(); Frame::blank_for(scenario).pallets().len()],
            served: vec![Track::default(); floor.ports.len()],
            marks: Vec::new(),
            places: FxHashMap::default(),
            times_s: FxHashMap::default(),
            marked_s: 0.0,
        }
    }

    /// The times at which a clip begins and ends.
    pub(crate) fn span_s(&self, clip: &Clip) -> [f64; 2] {
        clip.ticks.map(|tick| tick as f64 * self.tick_s)
    }

    /// Of the tracks that grow fastest.
    pub(super) fn bytes(&self) -> usize {
        self.reels.iter().map(|reel| reel.pose.bytes() + reel.state.bytes() + reel.trail.bytes()).sum()
    }

    pub(super) fn begin(&mut self, stretch: &Stretch, tick: u64) {
        self.clips.push(Clip { title: stretch.title, ticks: [tick; 2], jam: None, heat: Default::default() });
        self.marked_s = tick as f64 * self.tick_s;
    }

    /// The frames of a clip come one for each tick. `exact` has the robots' places more finely than a frame, or is empty.
    pub(super) fn add(&mut self, tick: u64, frame: &Frame, exact: &[Snapshot]) {
        let mm = 1000.0 * self.floor.cell_m;
        let to_mm = |Point { x, y }: Point| [x, y].map(|cells| (cells * mm).round() as i64);
        let mut waiting = 0;
        for (robot, seen) in frame.robots() {
            let (reel, at) =
                (&mut self.reels[robot.index()], exact.get(robot.index()).unwrap_or(&seen).position);
            let heading_deg = seen.heading_deg.unwrap_or(90.0 * f64::from(seen.heading as u8));
            reel.heading_deg += (heading_deg - reel.heading_deg + 180.0).rem_euclid(360.0) - 180.0;
            let [x, y] = to_mm(at);
            reel.pose.glide(
                tick,
                [x, y, reel.heading_deg.round() as i64],
                [TOLERANCE_MM, TOLERANCE_MM, TOLERANCE_DEG],
            );

            let line = seen.lift.map(|lift| (self.floor.ports.len() + usize::from(lift), 0));
            let (target, place) = line
                .or(seen.queue.map(|(port, place)| (port.0, place)))
                .map_or((0, 0), |(target, place)| (target + 1, place));
            let doing = 2 * seen.activity as i64 + i64::from(seen.laden);
            let awaited = seen.waits_for.map_or(0, |other| i64::from(other.0) + 1);
            reel.state
                .hold(tick, [Look::of(&seen).ink() as i64, doing, awaited, target as i64, place.into()]);
            let job = seen.order.map_or([0; 4], |order| {
                let [from, to, next] = [order.from, order.to, order.next_stop].map(|xy| {
                    let count = self.places.len() as i64;
                    *self.places.entry(xy).or_insert(count)
                });
                [order.id.0 as i64 + 1, from, to, next]
            });
            reel.job.hold(tick, job);
            if self.bodies[robot.index()].shape.trailer > 0.0 {
                let mut trail = [0; TRAIL];
                trail
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(frame.trail(robot))
                    .for_each(|(pair, point)| *pair = to_mm(point - at));
                reel.trail.glide(tick, trail, [TRAIL_TOLERANCE_MM; TRAIL]);
            }
            let waited_s = if seen.activity.is_waiting() { self.tick_s } else { 0.0 };
            reel.waited_s = if waited_s > 0.0 { reel.waited_s + waited_s } else { 0.0 };
            waiting += i64::from(waited_s > 0.0);
            let times_s = self.times_s.entry(self.floor.grid.cell_at(at)).or_default();
            *times_s = [times_s[0] + self.tick_s, times_s[1] + waited_s];
        }
        for (reel, charge) in self.reels.iter_mut().zip(frame.charges()) {
            reel.charge.glide(tick, [(1000.0 * charge).round() as i64], [CHARGE_TOLERANCE]);
        }
        self.loads
            .iter_mut()
            .zip(frame.pallets())
            .for_each(|(track, &loads)| track.hold(tick, [loads.into()]));
        let tally = frame.totals.tally;
        self.totals.hold(tick, [tally.delivered as i64, tally.contacts() as i64, waiting]);
        let clip = self.clips.last_mut().expect("a clip has begun");
        clip.ticks[1] = tick;
        if (tick - clip.ticks[0]).is_multiple_of(self.tick_s.recip().ceil() as u64) {
            self.take_stock(tick, frame);
        }
    }

    /// What needs a look only once a second.
    fn take_stock(&mut self, tick: u64, frame: &Frame) {
        self.served
            .iter_mut()
            .zip(self.floor.port_ids())
            .for_each(|(track, port)| track.hold(tick, [frame.port(port).0.into()]));
        let (since_s, room) = (self.marked_s, MOST_MARKS - self.marks.len());
        for mark in frame.marks().filter(|mark| mark.time_s > since_s).take(room) {
            self.marked_s = self.marked_s.max(mark.time_s);
            self.marks.push(mark);
        }
        // Many that wait a little are more of a jam than one that waits long.
        let waits_s = self.reels.iter().map(|reel| reel.waited_s.min(LONGEST_WAIT_S));
        let waited_s = waits_s.map(f64::sqrt).sum::<f64>().powi(2);
        let clip = self.clips.last_mut().expect("a clip has begun");
        if waited_s > clip.jam.map_or(0.0, |jam| jam.waited_s) {
            let longest = || {
                self.reels
                    .iter()
                    .zip(0..)
                    .max_by(|a, b| a.0.waited_s.total_cmp(&b.0.waited_s))
                    .map(|(_, robot)| RobotId(robot))
            };
            clip.jam = jam::worst(frame).or_else(longest).map(|head| Jam { tick, head, waited_s });
        }
    }

    pub(super) fn end(&mut self) {
        self.reels.iter_mut().for_each(Reel::cut);
        let clip = self.clips.last_mut().expect("a clip has begun");
        let (mut times_s, span_s) =
            (Vec::from_iter(self.times_s.drain()), (clip.ticks[1] - clip.ticks[0]) as f64 * self.tick_s);
        times_s.sort_unstable_by_key(|&(cell, _)| cell);
        clip.heat = [0, 1].map(|kind| {
            Heat::new(
                &self.scene,
                &self.floor.grid,
                times_s.iter().map(|&(cell, both_s)| (cell, both_s[kind])).collect(),
                span_s,
            )
        });
    }
}
