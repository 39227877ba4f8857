//! Seeded small floors, and an exhaustive search that shares no code with the simulator.

use std::collections::HashSet;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const WIDTH: usize = 9;
const HEIGHT: usize = 4;

/// Each arrow, with the offset of the cell that it points to, and the arrow against it.
const ARROWS: [(char, isize, isize, char); 4] =
    [('>', 1, 0, '<'), ('<', -1, 0, '>'), ('v', 0, 1, '^'), ('^', 0, -1, 'v')];

pub struct SmallFloor {
    /// Map characters, row by row.
    cells: Vec<char>,
    starts: Vec<usize>,
}

impl SmallFloor {
    /// A tree, a corridor with bays, or a floor with loops and one-way lanes.
    pub fn new(seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        loop {
            let mut floor = Self { cells: vec!['@'; WIDTH * HEIGHT], starts: Vec::new() };
            let kind = seed % 3;
            let length = if kind == 1 { rng.random_range(6..=WIDTH) } else { 1 };
            floor.cells[WIDTH..WIDTH + length].fill('.');
            let size = if kind == 1 { length + rng.random_range(1..4) } else { rng.random_range(8..15) };
            while floor.free().len() < size {
                let cell = rng.random_range(0..WIDTH * HEIGHT);
                let neighbours = floor.exits(cell).count();
                if neighbours == 1 || (neighbours > 1 && kind == 2) {
                    floor.cells[cell] = '.';
                }
            }
            let mut free = floor.free();
            free.shuffle(rng);
            let ports = rng.random_range(2..5);
            (0..ports).for_each(|port| floor.cells[free[port]] = ['L', 'U'][port % 2]);
            for &cell in &free[ports..ports + if kind == 2 { rng.random_range(0..5) } else { 0 }] {
                floor.cells[cell] = ARROWS.choose(rng).unwrap().0;
            }
            free.shuffle(rng);
            floor.starts = free[..rng.random_range(2..=5)].to_vec();
            if free.iter().all(|&cell| floor.reach(cell, 1 << cell, false).len() == size) {
                return floor;
            }
        }
    }

    /// The `floor` and `fleet` keys.
    pub fn toml(&self) -> String {
        let rows: Vec<String> = self.cells.chunks(WIDTH).map(String::from_iter).collect();
        let starts: Vec<[usize; 2]> = self.starts.iter().map(|cell| [cell % WIDTH, cell / WIDTH]).collect();
        format!(
            "fleet.robots = {}\nfleet.starts = {starts:?}\nfloor.rows = '''\n{}'''",
            starts.len(),
            rows.join("\n")
        )
    }

    pub fn lets_every_robot_reach_every_port(&self, rings: bool) -> bool {
        let taken = self.starts.iter().map(|cell| 1 << cell).sum();
        self.starts.iter().all(|&robot| {
            let reached = self.reach(robot, taken, rings);
            self.free().iter().all(|cell| !"LU".contains(self.cells[*cell]) || reached.contains(cell))
        })
    }

    fn free(&self) -> Vec<usize> {
        (0..self.cells.len()).filter(|&cell| self.cells[cell] != '@').collect()
    }

    fn exits(&self, from: usize) -> impl Iterator<Item = usize> {
        ARROWS.into_iter().filter_map(move |(_, dx, dy, against)| {
            let x = (from % WIDTH).checked_add_signed(dx).filter(|&x| x < WIDTH)?;
            let to = (from / WIDTH).checked_add_signed(dy).filter(|&y| y < HEIGHT)? * WIDTH + x;
            (self.cells[to] != '@' && self.cells[to] != against && self.cells[from] != against).then_some(to)
        })
    }

    /// The cells that a robot can come to, by trying every arrangement. `taken` has a bit for each robot's cell.
    fn reach(&self, robot: usize, taken: u64, rings: bool) -> HashSet<usize> {
        let (mut seen, mut open) = (HashSet::from([(robot, taken)]), vec![(robot, taken)]);
        while let Some((robot, taken)) = open.pop() {
            for from in (0..self.cells.len()).filter(|from| taken >> from & 1 == 1) {
                for to in self.exits(from) {
                    let next = if taken >> to & 1 == 0 {
                        (if from == robot { to } else { robot }, taken ^ 1 << from ^ 1 << to)
                    } else if rings && from == robot && self.closes_ring(&[from, to], taken) {
                        (to, taken)
                    } else {
                        continue;
                    };
                    open.extend(seen.insert(next).then_some(next));
                }
            }
        }
        seen.into_iter().map(|(robot, _)| robot).collect()
    }

    fn closes_ring(&self, path: &[usize], taken: u64) -> bool {
        self.exits(path[path.len() - 1]).any(|next| {
            (next == path[0] && path.len() > 2)
                || (taken >> next & 1 == 1
                    && !path.contains(&next)
                    && self.closes_ring(&[path, &[next]].concat(), taken))
        })
    }
}
