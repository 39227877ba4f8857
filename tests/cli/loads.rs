//! Replays a run's `loads.csv` on a model of its own. It knows the floor's characters, and nothing of the simulator's lanes.

use std::collections::HashMap;
use std::path::Path;

type Xy = (i32, i32);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Where {
    Floor(Xy),
    Robot(usize),
}

#[derive(Debug, Default)]
pub struct Replay {
    rows: Vec<Vec<u8>>,
    height: usize,
    loads: HashMap<u64, (Where, String)>,
    /// By storage cell, the load on each level.
    stacks: HashMap<Xy, Vec<Option<u64>>>,
    carried: HashMap<usize, u64>,
    pub stored: usize,
    pub most_stored: usize,
}

impl Replay {
    /// Panics at the first row that is impossible.
    pub fn of(loads: &Path, floor: &str, height: usize) -> Self {
        let mut replay = Self { rows: floor.lines().map(Vec::from).collect(), height, ..Self::default() };
        let (mut reader, mut last_s) = (csv::Reader::from_path(loads).unwrap(), 0.0);
        assert!(
            reader
                .headers()
                .unwrap()
                .iter()
                .eq("time_s load robot action x y level sku floor_level type".split(' '))
        );
        for row in reader.records().map(Result::unwrap) {
            let time_s: f64 = row[0].parse().unwrap();
            assert!(time_s >= std::mem::replace(&mut last_s, time_s), "{row:?} is out of order");
            replay.apply(&row).unwrap_or_else(|fault| panic!("{fault}: {row:?}"));
        }
        replay
    }

    fn cell(&self, (x, y): Xy) -> u8 {
        *self.rows.get(y as usize).and_then(|row| row.get(x as usize)).unwrap_or(&b'@')
    }

    /// Whether a straight way leads from an aisle to the stack, over no other.
    fn is_in_reach(&self, at: Xy) -> bool {
        let is_clear = |cell: &Xy| {
            self.cell(*cell) == b'B'
                && self.stacks.get(cell).is_none_or(|stack| stack.iter().all(Option::is_none))
        };
        [(0, 1), (0, -1), (1, 0), (-1, 0)].into_iter().any(|(dx, dy)| {
            let end = (1..).map(|cells| (at.0 + cells * dx, at.1 + cells * dy)).find(|cell| !is_clear(cell));
            !b"@BR".contains(&self.cell(end.unwrap()))
        })
    }

    fn apply(&mut self, row: &csv::StringRecord) -> Result<(), &'static str> {
        let check = |is_sound: bool, fault| is_sound.then_some(()).ok_or(fault);
        let (load, action, sku) = (row[1].parse().unwrap(), &row[3], &row[7]);
        let (at, robot): (Xy, usize) =
            ((row[4].parse().unwrap(), row[5].parse().unwrap()), row[2].parse().unwrap_or(0));
        let (before, after) = match action {
            "start" => (None, Where::Floor(at)),
            "pick" => (Some(Where::Floor(at)), Where::Robot(robot)),
            _ => (Some(Where::Robot(robot)), Where::Floor(at)),
        };
        let was = self.loads.insert(load, (after, sku.to_owned()));
        check(was == before.map(|before| (before, sku.to_owned())), "the load is elsewhere, or another")?;
        match action {
            "pick" => check(self.carried.insert(robot, load).is_none(), "the robot has a load already")?,
            "drop" => _ = self.carried.remove(&robot),
            _ => {}
        }
        if !b"BR".contains(&self.cell(at)) {
            return Ok(());
        }
        check(action == "start" || self.is_in_reach(at), "pallets stand in the way")?;
        let (level, is_rack): (usize, _) = (row[6].parse().unwrap(), self.cell(at) == b'R');
        let stack = self.stacks.entry(at).or_insert(vec![None; self.height]);
        let place = stack.get_mut(level).ok_or("the stack is too high")?;
        let [old, new] = if action == "pick" { [Some(load), None] } else { [None, Some(load)] };
        check(std::mem::replace(place, new) == old, "the place holds something else")?;
        check(is_rack || stack.is_sorted_by_key(Option::is_none), "a pallet is left in the air")?;
        self.stored = if action == "pick" { self.stored - 1 } else { self.stored + 1 };
        self.most_stored = self.most_stored.max(self.stored);
        Ok(())
    }

    /// The loads that lie on cells of this character. Those on `.` have been left in an aisle.
    pub fn lying_on(&self, character: u8) -> usize {
        self.loads
            .values()
            .filter(|(at, _)| matches!(*at, Where::Floor(at) if self.cell(at) == character))
            .count()
    }
}

#[test]
fn the_replay_finds_each_kind_of_fault() {
    let start = ["0,0,,start,2,0,0,a", "0,1,,start,2,0,1,a", "0,2,,start,1,0,0,b"];
    let last_of = |rows: &[&str]| {
        let mut replay = Replay { rows: vec![b".BB".into()], height: 2, ..Replay::default() };
        start.iter().chain(rows).try_for_each(|row| replay.apply(&row.split(',').collect())).err()
    };
    let clear = ["1,2,0,pick,1,0,0,b", "1,2,0,drop,0,0,,b"];
    assert_eq!(last_of(&[clear[0], clear[1], "1,1,0,pick,2,0,1,a"]), None);
    assert_eq!(last_of(&["1,1,0,pick,2,0,1,a"]), Some("pallets stand in the way"));
    assert_eq!(last_of(&[clear[0], clear[1], "1,0,0,pick,2,0,0,a"]), Some("a pallet is left in the air"));
    assert_eq!(last_of(&[clear[0], "1,2,0,drop,2,0,2,b"]), Some("the stack is too high"));
    assert_eq!(last_of(&[clear[0], "1,2,1,pick,1,0,0,b"]), Some("the load is elsewhere, or another"));
    assert_eq!(last_of(&[clear[0], "1,1,0,pick,2,0,1,a"]), Some("the robot has a load already"));
}
