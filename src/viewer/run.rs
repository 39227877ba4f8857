//! One thing to watch: its floor, its replay, and the thread that is writing that.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, Weak};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::experiment::origin::{Label, Showing};
use crate::floor::Floor;
use crate::floor::network::Shape;
use crate::formats::results::replay::{Frame, Recorder, Replay};
use crate::formats::{FileError, OutputError};
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario};
use crate::scene::{Body, Scene, Words};
use crate::sim::{Simulation, Status};

/// A simulation rests when it is this far ahead of the playhead, so that a long one does not fill the disk.
const MOST_BYTES_AHEAD: u64 = 1 << 30;

pub(super) const GRID_RADIUS: f32 = Body::RADIUS_IN_STEPS as f32;

/// Of a rectangle's shorter side, so that its outline shows all round the sprite.
const SPRITE_SHARE: f64 = 0.8;

pub(crate) struct Run {
    /// The planner's name, or the plan's.
    pub(super) name: String,
    pub(super) floor: Arc<Floor>,
    pub(super) scene: Scene,
    /// By robot, in cells. That of a rectangle is of the sprite inside it.
    pub(super) radii: Vec<f32>,
    /// By robot, on a network.
    pub(super) shapes: Vec<Shape>,
    pub(super) tick_s: f64,
    pub(super) replay: Arc<Replay>,
    /// The stored run that this one stands for.
    pub(super) showing: Option<Showing>,
    /// A plan has no packages and no planner.
    pub(super) is_plan: bool,
    duration_s: f64,
    pub(super) warmup_s: f64,
    /// The charge below which robots go to a charger, if they ever do.
    pub(super) low_charge: Option<f32>,
    /// What the user should know of how its scenario was read.
    pub(crate) notes: Vec<String>,
    /// What the editor has to say of it, over its floor.
    pub(super) remarks: Vec<String>,
    leash: Arc<Leash>,
    writer: Option<JoinHandle<()>>,
}

/// Shared with the writer, which stops when the run is dropped.
#[derive(Default)]
struct Leash {
    /// The frame that the playhead wants.
    wanted: AtomicU64,
    failure: OnceLock<String>,
}

impl Run {
    /// Starts to simulate, up to `cut_off_s` at most.
    pub(super) fn simulate(
        scenario: Scenario,
        planners: &Planners,
        cut_off_s: f64,
    ) -> Result<Self, FileError> {
        let mut run = Self::of(&scenario, scratch(Frame::blank_for(&scenario))?);
        let (planners, replay, leash) =
            (planners.clone(), Arc::clone(&run.replay), Arc::downgrade(&run.leash));
        run.duration_s = run.duration_s.min(cut_off_s.max(run.tick_s));
        run.writer = Some(std::thread::spawn(move || {
            if let (Err(error), Some(leash)) =
                (write(&scenario, &planners, cut_off_s, &replay, &leash), leash.upgrade())
            {
                leash.failure.get_or_init(|| error.to_string());
            }
        }));
        Ok(run)
    }

    pub(super) fn recorded(scenario: &Scenario, replay: &Path) -> Result<Self, InputError> {
        Ok(Self::of(scenario, Replay::open(replay, Frame::blank_for(scenario))?))
    }

    pub(super) fn of_plan(name: String, floor: Arc<Floor>, robots: usize, replay: Arc<Replay>) -> Self {
        Self {
            name,
            scene: Scene::new(&floor, Words::default()),
            floor,
            radii: vec![GRID_RADIUS; robots],
            shapes: Vec::new(),
            tick_s: 1.0,
            replay,
            showing: None,
            is_plan: true,
            duration_s: 0.0,
            warmup_s: 0.0,
            low_charge: None,
            notes: Vec::new(),
            remarks: Vec::new(),
            leash: Arc::default(),
            writer: None,
        }
    }

    fn of(scenario @ Scenario { settings, floor, .. }: &Scenario, replay: Arc<Replay>) -> Self {
        let shapes = Vec::from_iter(Body::all(scenario).into_iter().map(|body| body.shape));
        let radius = |&Shape { sizes: [[length, width], _], is_disc, .. }: &Shape| {
            (if is_disc { 1.0 } else { SPRITE_SHARE } * length.min(width) / 2.0) as f32
        };
        let mut run = Self::of_plan(settings.planner.name.clone(), Arc::clone(floor), 0, replay);
        run.scene.words = Words::of(scenario);
        Self {
            radii: shapes.iter().map(radius).collect(),
            shapes: if floor.grid.network().is_some() { shapes } else { Vec::new() },
            tick_s: settings.motion.tick_s(),
            is_plan: false,
            duration_s: scenario.expected_s(),
            warmup_s: settings.warmup_s,
            low_charge: settings.energy().map(|energy| energy.low_share as f32),
            notes: scenario.notes.clone(),
            ..run
        }
    }

    /// Whether no more frames will come.
    pub(super) fn has_ended(&self) -> bool {
        self.writer.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// The time of the last frame so far.
    pub(super) fn ready_s(&self) -> f64 {
        self.replay.index().frames.saturating_sub(1) as f64 * self.tick_s
    }

    /// The time at which it ends, as far as is known.
    pub(super) fn end_s(&self) -> f64 {
        if self.has_ended() { self.ready_s() } else { self.duration_s.max(self.ready_s()) }
    }

    /// Lets the simulation go on to this time, and some way past it.
    pub(super) fn want(&self, time_s: f64) {
        self.leash.wanted.store((time_s / self.tick_s) as u64, Ordering::Relaxed);
    }

    /// What must be said of the stored run that it stands for, as far as is known by now.
    pub(crate) fn label(&self) -> Option<Label> {
        let index = self.replay.index();
        self.showing.as_ref()?.label(index.summary.as_ref().map(|summary| summary.state_hash.as_str()))
    }

    /// What went wrong, if anything did.
    pub(crate) fn trouble(&self) -> Option<String> {
        let has_ended = self.has_ended();
        if let Some(failure) = self.leash.failure.get() {
            return Some(failure.clone());
        }
        let index = self.replay.index();
        let Some(summary) = &index.summary else {
            return (has_ended && !self.is_plan)
                .then(|| "the simulation stopped on an internal error".to_owned());
        };
        matches!(summary.status, Status::Gridlocked | Status::PlannerFailed).then(|| summary.message.clone())
    }

    /// A line on how it ended, if it has.
    pub(crate) fn result(&self) -> Option<String> {
        let summary = self.replay.index().summary.clone()?;
        Some(format!(
            "{}: {}, {} robots, seed {}, {} s simulated: {} packages, {} collisions, state hash {}",
            summary.scenario,
            summary.planner,
            summary.robots,
            summary.seed,
            summary.sim_time_s,
            summary.packages,
            summary.collisions,
            summary.state_hash
        ))
    }
}

/// A replay in a file that goes when it is closed.
pub(super) fn scratch(blank: Frame) -> Result<Arc<Replay>, OutputError> {
    Ok(Replay::new(tempfile::tempfile().map_err(OutputError::in_scratch)?, blank))
}

fn write(
    scenario: &Scenario,
    planners: &Planners,
    cut_off_s: f64,
    replay: &Replay,
    leash: &Weak<Leash>,
) -> Result<(), FileError> {
    let (mut simulation, mut recorder) = (Simulation::new(scenario, planners)?, Recorder::new(scenario));
    replay.append(recorder.frame(&simulation)).map_err(OutputError::in_scratch)?;
    while let Some(wanted) = leash.upgrade().map(|leash| leash.wanted.load(Ordering::Relaxed)) {
        if replay.index().bytes_after(wanted) > MOST_BYTES_AHEAD {
            std::thread::sleep(Duration::from_millis(50));
        } else if simulation.time_s() < cut_off_s && simulation.step() {
            replay.append(recorder.frame(&simulation)).map_err(OutputError::in_scratch)?;
        } else {
            break;
        }
    }
    Ok(replay.append(recorder.summary(&simulation.summary())).map_err(OutputError::in_scratch)?)
}
