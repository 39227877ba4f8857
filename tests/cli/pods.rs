//! Replays a run with pods from its files alone: `loads.csv`, `units.csv`, `packages.csv` and the trace.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::Value;

use crate::sandbox::Sandbox;

type Xy = (i64, i64);

fn table(sandbox: &Sandbox, name: &str) -> Vec<Vec<String>> {
    sandbox.read(name).lines().skip(1).map(|row| row.split(',').map(str::to_owned).collect()).collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

/// Cells are a metre wide.
#[derive(Default)]
struct Replay {
    standing: HashMap<Xy, String>,
    /// By robot.
    carried: HashMap<usize, String>,
    positions: Vec<[f64; 2]>,
    /// By pod and SKU.
    units: BTreeMap<(String, String), i64>,
    /// By order, and by station those that have begun and are not done.
    picked: HashMap<String, u64>,
    begun: HashMap<String, BTreeSet<String>>,
}

impl Replay {
    /// A robot may have set off again within the tick.
    fn is_on(&self, robot: usize, (x, y): Xy) -> bool {
        let [at_x, at_y] = self.positions[robot];
        (at_x - x as f64 - 0.5).hypot(at_y - y as f64 - 0.5) < 0.2
    }

    fn move_pod(&mut self, row: &[String], floor: &[&str]) {
        let (pod, cell) = (row[1].clone(), (number(&row[4]) as i64, number(&row[5]) as i64));
        assert_eq!(floor[cell.1 as usize].as_bytes()[cell.0 as usize], b'P', "{row:?}");
        let robot = row[2].parse().ok();
        assert!(robot.is_none_or(|robot| self.is_on(robot, cell)), "no robot is there: {row:?}");
        if row[3] == "pick" {
            assert_eq!(self.standing.remove(&cell).as_ref(), Some(&pod), "{row:?}");
            return assert_eq!(self.carried.insert(robot.unwrap(), pod), None, "{row:?}");
        }
        assert!(robot.is_none_or(|robot| self.carried.remove(&robot).as_ref() == Some(&pod)), "{row:?}");
        assert_eq!(self.standing.insert(cell, pod), None, "pods are stacked: {row:?}");
    }

    fn move_units(&mut self, row: &[String], stations: &HashMap<String, Xy>) {
        let [_, pod, action, sku, units, station, order] = row else { panic!("{row:?}") };
        let is_there =
            |(&robot, other): (&usize, &String)| other == pod && self.is_on(robot, stations[station]);
        assert!(action == "start" || self.carried.iter().any(is_there), "the pod is elsewhere: {row:?}");
        let held = self.units.entry((pod.clone(), sku.clone())).or_default();
        *held += number(units) as i64 * if action == "pick" { -1 } else { 1 };
        assert!(*held >= 0, "the pod has none: {row:?}");
        let on_pod =
            self.units.range((pod.clone(), String::new())..).take_while(|((other, _), _)| other == pod);
        assert!(on_pod.map(|(_, units)| units).sum::<i64>() <= 100, "the pod is too full: {row:?}");
        if action == "pick" {
            *self.picked.entry(order.clone()).or_default() += 1;
            self.begun.entry(station.clone()).or_default().insert(order.clone());
        }
    }

    fn check_room(&self, radius: f64, time: &str) {
        for (robot, &[x, y]) in self.positions.iter().enumerate() {
            let touches =
                |&[other_x, other_y]: &[f64; 2]| (x - other_x).hypot(y - other_y) < 2.0 * radius - 0.002;
            assert!(!self.positions[..robot].iter().any(touches), "robot {robot} collides at {time}");
            let mut rim = [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)].into_iter();
            let is_under = |(dx, dy): (f64, f64)| {
                self.standing.contains_key(&((x + dx * radius) as i64, (y + dy * radius) as i64))
            };
            assert!(
                !(self.carried.contains_key(&robot) && rim.any(is_under)),
                "robot {robot} is under a pod at {time}"
            );
        }
    }
}

/// Runs a scenario whose robots are 0.7 m wide, and panics at anything impossible. Returns its summary.
pub fn run_and_replay(sandbox: &Sandbox, scenario: &str, flags: &str) -> Value {
    let summary =
        sandbox.ok(&format!("run {scenario} {flags} --out a --overwrite --trace trace.csv --json")).json();
    let inputs: toml::Table = sandbox.read("a/run.toml").parse().unwrap();
    let floor: Vec<&str> = inputs["floor"]["rows"].as_str().unwrap().lines().collect();
    let [pods, slots] =
        ["pods", "station_orders"].map(|key| inputs["picking"][key].as_integer().unwrap() as usize);
    let place = |row: Vec<String>| (row[0].clone(), (number(&row[2]) as i64, number(&row[3]) as i64));
    let stations: HashMap<String, Xy> = table(sandbox, "a/ports.csv").into_iter().map(place).collect();
    let [loads, units, orders] =
        ["loads", "units", "packages"].map(|name| table(sandbox, &format!("a/{name}.csv")));
    let (mut moves, mut picks, mut done) =
        (loads.iter().peekable(), units.iter().peekable(), orders.iter().peekable());

    let (mut replay, robots) = (Replay::default(), summary["robots"].as_u64().unwrap() as usize);
    for tick in table(sandbox, "trace.csv").chunks(robots) {
        let is_due =
            |column: usize| move |row: &&Vec<String>| number(&row[column]) < number(&tick[0][0]) + 1e-4;
        replay.positions = tick.iter().map(|row| [number(&row[2]), number(&row[3])]).collect();
        while let Some(order) = done.next_if(is_due(9)) {
            replay.begun.values_mut().for_each(|begun| _ = begun.remove(&order[0]));
        }
        std::iter::from_fn(|| moves.next_if(is_due(0))).for_each(|row| replay.move_pod(row, &floor));
        std::iter::from_fn(|| picks.next_if(is_due(0))).for_each(|row| replay.move_units(row, &stations));
        replay.check_room(0.35, &tick[0][0]);
        assert_eq!(replay.standing.len() + replay.carried.len(), pods);
        assert!(
            tick.iter()
                .enumerate()
                .all(|(robot, row)| (row[4] == "1") == replay.carried.contains_key(&robot))
        );
        assert!(replay.begun.values().all(|begun| begun.len() <= slots), "too many orders at {}", tick[0][0]);
    }
    assert!(moves.peek().is_none() && picks.peek().is_none());
    // An order's `ideal_s` is the picker's time for all its units.
    let pick_s = inputs["picking"]["pick_s"].as_float().unwrap();
    assert!(
        orders.iter().all(|order| replay.picked[&order[0]] == (number(&order[11]) / pick_s).round() as u64)
    );
    let in_hand = replay.picked.values().sum::<u64>() - summary["items"].as_u64().unwrap();
    assert!(in_hand <= stations.len() as u64 && summary["status"] == "complete", "{flags}: {summary}");
    assert_eq!(["collisions", "wall_collisions"].map(|name| &summary[name]), [0; 2], "{flags}");
    summary
}
