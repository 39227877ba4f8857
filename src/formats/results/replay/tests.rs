use std::path::PathBuf;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;
use tempfile::TempDir;

use super::*;
use crate::floor::PortId;
use crate::formats::Observer;
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario};
use crate::sim::{Activity, RobotId, Simulation, Snapshot, Snapshotter};

struct Recorded {
    folder: TempDir,
    blank: Frame,
    simulation: Simulation,
    snapshots: Vec<Vec<Snapshot>>,
}

impl Recorded {
    fn new(scenario: &Scenario) -> Self {
        let (folder, mut snapshotter, mut snapshots) =
            (TempDir::new().unwrap(), Snapshotter::default(), Vec::new());
        let mut simulation = Simulation::new(scenario, &Planners::default()).unwrap();
        let mut file = ReplayFile::create(&folder.path().join("replay"), scenario).unwrap();
        loop {
            file.observe(&simulation).unwrap();
            snapshots.push(simulation.snapshots(&mut snapshotter).to_vec());
            if !simulation.step() {
                break;
            }
        }
        file.finish(&simulation).unwrap();
        let blank = Frame::blank_for(scenario);
        Self { folder, blank, simulation, snapshots }
    }

    fn of(name: &str, changes: &[&str]) -> Self {
        Self::new(&Scenario::load(name, changes).unwrap())
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("replay")
    }

    fn open(&self) -> Result<Arc<Replay>, InputError> {
        Replay::open(&self.path(), self.blank.clone())
    }

    fn last_frame(&self) -> Frame {
        Cursor::new(&self.open().unwrap()).seek(self.snapshots.len() as u64 - 1).unwrap().clone()
    }
}

#[test]
fn any_frame_reads_back_as_it_was_seen_in_whatever_order_it_is_sought() {
    let run = Recorded::of("demo", &["fleet.robots=30", "duration_s=120", "fleet.delay_probability=0.05"]);
    let mut cursor = Cursor::new(&run.open().unwrap());
    let jumps = (0..400).map(|turn| turn * turn * 7 % 1201);
    for number in (0..=1200).chain((1100..=1200).rev()).chain(jumps) {
        let frame = cursor.seek(number).unwrap();
        assert_eq!(frame.robots().count(), 30);
        for ((_, read), seen) in frame.robots().zip(&run.snapshots[number as usize]) {
            assert!((read.position - seen.position).length() < 0.006);
            assert_eq!(Snapshot { position: seen.position, ..read }, *seen, "frame {number}");
        }
    }
    assert!(cursor.seek(1201).is_none());
}

#[test]
fn a_frame_has_the_charges_and_the_stock() {
    let run = Recorded::of("pallets", &["duration_s=200"]);
    let (frame, charges) = (run.last_frame(), run.simulation.charges());
    assert_eq!((frame.pallets(), frame.charges().len()), (&run.simulation.lane_stock()[..], 8));
    assert!(frame.charges().zip(charges).all(|(shown, charge)| (f64::from(shown) - charge).abs() < 0.003));
}

#[test]
fn the_last_frame_agrees_with_the_summary_and_the_ports_table() {
    let run = Recorded::of("demo", &["fleet.robots=30", "controller.name=dull", "warmup_s=60"]);
    let (frame, summary) = (run.last_frame(), run.simulation.summary());
    assert_eq!(run.open().unwrap().index().summary.as_ref(), Some(&summary));
    assert_eq!(
        (frame.totals.tally.packages, frame.totals.tally.measured_s.round()),
        (summary.packages, 240.0)
    );
    assert!(summary.collisions > 0);
    assert_eq!(frame.marks().count() as u64, summary.collisions + summary.wall_collisions);
    for (port, row) in run.simulation.port_use().iter().enumerate() {
        let (served, utilisation) = frame.port(PortId(port));
        assert!(u64::from(served) == row.served && (utilisation - row.utilisation).abs() < 1e-5);
    }
}

#[test]
fn a_handover_is_marked_between_two_robots_that_stand_still() {
    let run = Recorded::of("handover", &["duration_s=120"]);
    let marks: Vec<_> = run.last_frame().marks().collect();
    assert!(marks.len() as u64 >= run.simulation.summary().packages * 2 / 3 && !marks.is_empty());
    for mark in marks {
        let robots = &run.snapshots[(mark.time_s * 10.0).round() as usize];
        let beside = robots.iter().filter(|robot| (robot.position - mark.at).length() < 0.51);
        assert_eq!(mark.kind, MarkKind::Handover);
        assert_eq!(beside.filter(|robot| robot.activity == Activity::AtPort).count(), 2);
    }
}

#[test]
fn a_robot_that_is_held_in_a_queue_waits_for_the_one_before_it() {
    let toml = "duration_s = 40\nfloor = { width = 20, height = 7 }\nfleet.robots = 6\n\
                ports = { load_s = 60, loading = [[0, 3]], unloading = [[19, 3]] }";
    let robots = Recorded::new(&Scenario::from_toml(toml).unwrap()).snapshots.pop().unwrap();
    let at = |place| robots.iter().position(|robot| robot.queue == Some((PortId(0), place))).unwrap();
    // One is loading, and the first two of the other five have been called forward.
    assert_eq!(robots.iter().filter(|robot| robot.activity == Activity::AtPort).count(), 1);
    for place in 2..5 {
        let robot = robots[at(place)];
        assert_eq!(
            (robot.activity, robot.waits_for),
            (Activity::Queueing, Some(RobotId(at(place - 1) as u32)))
        );
    }
}

#[test]
fn a_robot_behind_another_in_a_corridor_waits_for_it() {
    let toml = r#"duration_s = 30
                  floor.rows = "L>>>>>>>>>>>U\n^@@@@@@@@@@@v\n^<<<<<<<<<<<<"
                  ports.load_s = 60
                  fleet = { robots = 2, starts = [[0, 1], [5, 2]] }"#;
    let robots = Recorded::new(&Scenario::from_toml(toml).unwrap()).snapshots.pop().unwrap();
    assert_eq!([robots[0].waits_for, robots[1].waits_for], [None, Some(RobotId(0))]);
}

#[test]
fn a_replay_that_is_newer_cut_short_or_of_another_run_is_refused() {
    let run = Recorded::of("demo", &["duration_s=2"]);
    assert!(Replay::open(&run.path(), Frame::blank(9, 6)).unwrap_err().cause().contains("another run"));
    let mut bytes = std::fs::read(run.path()).unwrap();
    std::fs::write(run.path(), &bytes[..bytes.len() - 1]).unwrap();
    assert!(run.open().unwrap_err().cause().contains("cut short"));
    bytes[SIGNATURE.len() - 2] = b'2';
    std::fs::write(run.path(), &bytes).unwrap();
    assert!(run.open().unwrap_err().cause().contains("newer format"));
}

#[test]
fn a_damaged_replay_is_refused_or_names_only_robots_and_ports_that_exist() {
    let run = Recorded::of("demo", &["duration_s=4", "fleet.robots=40"]);
    let whole = std::fs::read(run.path()).unwrap();
    let config = Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    proptest!(config, |(damage in prop::collection::vec((0..whole.len(), any::<u8>()), 1..6))| {
        let mut bytes = whole.clone();
        damage.iter().for_each(|&(at, byte)| bytes[at] = byte);
        std::fs::write(run.path(), bytes).unwrap();
        let Ok(replay) = run.open() else { return Ok(()) };
        let mut cursor = Cursor::new(&replay);
        for number in 0..=40 {
            for (_, robot) in cursor.seek(number).iter().flat_map(|frame| frame.robots()) {
                prop_assert!(robot.waits_for.is_none_or(|other| other.0 < 40) && robot.queue.is_none_or(|(port, _)| port.0 < 6));
            }
        }
    });
}

#[test]
fn a_replay_of_format_1_still_plays() {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/format-1/run/replay.bin");
    let mut cursor = Cursor::new(&Replay::open(&path, Frame::blank(1, 2)).unwrap());
    // It drives two cells at 1.5 a second, loads for 2 s, and by 5 s has carried its load for 1⅔ s.
    let robot = cursor.seek(20).unwrap().robot(RobotId(0)).unwrap();
    assert!(robot.laden && (robot.position.x - (0.5 + 5.0 / 3.0)).abs() < 0.01, "{robot:?}");
    assert_eq!(robot.order.map(|order| order.to), Some([6, 0]));
    assert_eq!(cursor.seek(120).unwrap().totals.tally.packages, 2);
}

#[test]
fn the_replays_of_0_2_0_play_to_the_end_of_their_runs() {
    for name in ["everything", "handover", "pods"] {
        let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/stored/0.2.0/runs").join(name);
        let scenario = Scenario::load(folder.join("run.toml"), &[]).unwrap();
        let replay = Replay::open(&folder.join("replay.bin"), Frame::blank_for(&scenario)).unwrap();
        let (summary, mut cursor) = (replay.index().summary.clone().unwrap(), Cursor::new(&replay));
        // Each has ticks of half a second.
        let last = 2 * summary.sim_time_s as u64;
        (0..=last).for_each(|number| assert_eq!(cursor.seek(number).unwrap().robots().count(), 3, "{name}"));
        assert!(summary.packages > 0, "{name}");
        assert_eq!(cursor.seek(last).unwrap().totals.tally.packages, summary.packages, "{name}");
    }
}

#[test]
fn a_replay_plays_while_it_is_written() {
    let scenario = Scenario::load("demo", &["duration_s=5"]).unwrap();
    let mut simulation = Simulation::new(&scenario, &Planners::default()).unwrap();
    let blank = Frame::blank_for(&scenario);
    let (replay, mut recorder) =
        (Replay::new(tempfile::tempfile().unwrap(), blank), Recorder::new(&scenario));
    let (mut leader, mut follower) = (Cursor::new(&replay), Cursor::new(&replay));
    for number in 0..2 * KEY_PERIOD {
        assert!(leader.seek(number).is_none());
        replay.append(recorder.frame(&simulation)).unwrap();
        assert_eq!(leader.seek(number).unwrap().totals.tally, simulation.tally());
        simulation.step();
    }
    follower.join(&leader);
    assert_eq!(follower.frame(), leader.frame());
}

#[test]
fn the_index_of_a_long_replay_samples_it_evenly_and_counts_its_bytes() {
    let replay = Replay::new(tempfile::tempfile().unwrap(), Frame::blank(1, 0));
    let (mut encoder, mut sizes) = (Encoder::new(Frame::blank(1, 0)), Vec::new());
    for time_s in 0..1500 {
        encoder.frame.totals.tally.time_s = f64::from(time_s);
        let record = encoder.encode();
        sizes.push(record.len() as u64);
        replay.append(record).unwrap();
    }
    let index = replay.index();
    assert!(index.history.iter().map(|totals| totals.tally.time_s).eq((0..1500).step_by(2).map(f64::from)));
    assert_eq!(index.bytes_after(KEY_PERIOD), sizes[KEY_PERIOD as usize..].iter().sum::<u64>());
}

#[test]
fn a_frame_has_the_exact_heading_on_a_network_only() {
    let plant = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/plant.toml");
    let run = Recorded::of(plant, &["fleet.reverse_mps=0"]);
    let (mut cursor, on_map) =
        (Cursor::new(&run.open().unwrap()), run.simulation.scenario().floor.frame.unwrap());
    let seen =
        (0..run.snapshots.len() as u64).map(|number| cursor.seek(number).unwrap().robot(RobotId(0)).unwrap());
    let is_on_diagonal = |[x_m, y_m]: [f64; 2]| x_m < 15.0 && y_m > 1.0;
    let seen = Vec::from_iter(seen.filter(|seen| is_on_diagonal(on_map.to_map(seen.position))));
    // From `c` to `a` it drives 16 m west and 12 m down the picture.
    let expected_deg = 180.0 - 0.75_f64.atan().to_degrees();
    assert!(
        !seen.is_empty() && seen.iter().all(|seen| (seen.heading_deg.unwrap() - expected_deg).abs() < 0.006)
    );

    let of_grid = Recorded::of("demo", &["duration_s=5"]).last_frame();
    assert!(of_grid.trails.is_empty() && of_grid.robots.iter().all(|row| row[2] >> 7 == 0));
}

#[test]
fn a_frame_has_the_line_under_a_train() {
    // A one-way ring with a radius of 10 m, and a node every 5°.
    let node = |at: u32| {
        let (sin, cos) = f64::from(5 * at).to_radians().sin_cos();
        json!({"nodeId": at.to_string(), "nodePosition": {"x": 10.0 * cos, "y": 10.0 * sin}})
    };
    let edge = |at: u32| json!({"edgeId": format!("e{at}"), "startNodeId": at.to_string(), "endNodeId": ((at + 1) % 72).to_string()});
    let ring = json!({"layoutId": "ring", "nodes": Vec::from_iter((0..72).map(node)), "edges": Vec::from_iter((0..72).map(edge))});
    let keys = "duration_s = 30\nfloor = { graph = 'ring.json', places = { loading = ['0'], unloading = ['36'] } }\n\
                fleet = { robots = 1, length_m = 1.6, width_m = 0.8, trailer_m = 2.2 }";
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("ring.json"), json!({"layouts": [ring]}).to_string()).unwrap();
    std::fs::write(folder.path().join("ring.toml"), keys).unwrap();
    let run = Recorded::of(folder.path().join("ring.toml").to_str().unwrap(), &[]);

    let (frame, on_map) = (run.last_frame(), run.simulation.scenario().floor.frame.unwrap());
    let (trail, centre) = (Vec::from_iter(frame.trail(RobotId(0))), on_map.to_floor([0.0; 2]));
    assert!(trail.iter().all(|&point| ((point - centre).length() - 10.0).abs() < 0.02), "{trail:?}");
    // Half of its body and its trailers cover 3 m of the ring.
    let chord = (trail[trail.len() - 1] - frame.robot(RobotId(0)).unwrap().position).length();
    assert!((chord - 20.0 * 0.15_f64.sin()).abs() < 0.02, "{chord}");
}
