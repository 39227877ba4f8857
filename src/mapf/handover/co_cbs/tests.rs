use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::*;
use crate::floor::Cell;
use crate::mapf::handover::instances::{benchmark, pair, random_groups};
use crate::mapf::handover::{Group, flowtime, validate};
use crate::mapf::testing::benchmarks::read;
use crate::mapf::testing::random_grid;

fn solve(grid: &Grid, groups: &[Group], work: u64) -> Outcome {
    let problem = Problem { grid, groups };
    let outcome = search(&problem, 0, &mut Budget::new(work, None), &mut SearchStats::default());
    if let Outcome::Solved(solution) = &outcome {
        assert_eq!(validate(&problem, solution), Ok(()));
    }
    outcome
}

fn least_flowtime(grid: &Grid, groups: &[Group], work: u64) -> Option<u64> {
    if let Outcome::Solved(solution) = solve(grid, groups, work) { Some(flowtime(&solution)) } else { None }
}

/// A pair in the joint search. A robot that is done has no cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct State {
    cells: [Option<Cell>; 2],
    is_laden: bool,
    /// A cell that the two have shared, and where they must therefore meet.
    shared: Option<Cell>,
}

impl State {
    /// After the pickup, the handover and the delivery that the cells allow. `None` if they break a rule.
    fn settled(mut self, group: &Group) -> Option<Self> {
        self.is_laden |= self.cells[0] == Some(group.helpers[0].pickup);
        if let [Some(helper), Some(carrier)] = self.cells
            && helper == carrier
        {
            if *self.shared.get_or_insert(helper) != helper {
                return None;
            }
            if self.is_laden {
                (self.cells[0], self.shared) = (None, None);
            }
        }
        if self.cells == [None, Some(group.goal)] {
            self.cells[1] = None;
        }
        Some(self)
    }

    /// A lower bound on the flowtime still to come.
    fn least_left(self, grid: &Grid, group: &Group) -> u32 {
        let (pickup, to_goal) = (group.helpers[0].pickup, |cell| grid.manhattan(cell, group.goal));
        let of_item = |cell| {
            if self.is_laden { to_goal(cell) } else { 2 * grid.manhattan(cell, pickup) + to_goal(pickup) }
        };
        self.cells[0].map_or(0, of_item).max(self.cells[1].map_or(0, to_goal))
    }
}

/// Every joint move of the robots in which none swap and only partners share a cell.
fn joint_moves(grid: &Grid, cells: &[Option<Cell>]) -> Vec<Vec<Option<Cell>>> {
    let mut moves = vec![Vec::new()];
    for (robot, &from) in cells.iter().enumerate() {
        let mut longer = Vec::new();
        for to in from.into_iter().flat_map(|cell| grid.successors(cell)).map(Some).chain([from]) {
            let collides = |(other, &theirs): (usize, &Option<Cell>)| {
                to.is_some()
                    && (theirs == to && other / 2 != robot / 2
                        || from != to && (theirs, cells[other]) == (from, to))
            };
            let clear = moves.iter().filter(|earlier| !earlier.iter().enumerate().any(collides));
            longer.extend(clear.map(|earlier| [&earlier[..], &[to]].concat()));
        }
        moves = longer;
    }
    moves
}

/// A* over the cells of all robots at once.
fn joint_search(grid: &Grid, groups: &[Group]) -> Option<u64> {
    let start = |group: &Group| {
        let cells = [Some(group.helpers[0].start), Some(group.carrier_start)];
        State { cells, is_laden: false, shared: None }.settled(group)
    };
    let entry = |cost: u64, states: Vec<State>| {
        let left: u32 = states.iter().zip(groups).map(|(state, group)| state.least_left(grid, group)).sum();
        Reverse((cost + u64::from(left), Reverse(cost), states))
    };
    let mut open = BinaryHeap::from([entry(0, groups.iter().filter_map(start).collect())]);
    let mut closed = FxHashSet::default();
    while let Some(Reverse((_, Reverse(cost), states))) = open.pop() {
        if !closed.insert(states.clone()) {
            continue;
        }
        let cells: Vec<Option<Cell>> = states.iter().flat_map(|state| state.cells).collect();
        let on_floor = cells.iter().flatten().count() as u64;
        if on_floor == 0 {
            return Some(cost);
        }
        for next in joint_moves(grid, &cells) {
            let moved = |pair: usize| {
                State { cells: [next[2 * pair], next[2 * pair + 1]], ..states[pair] }.settled(&groups[pair])
            };
            let next: Option<Vec<State>> = (0..groups.len()).map(moved).collect();
            open.extend(next.filter(|next| !closed.contains(next)).map(|next| entry(cost + on_floor, next)));
        }
    }
    None
}

#[test]
fn flowtime_is_that_of_a_joint_search() {
    let (mut compared, mut solved) = (0, 0);
    for seed in 0..120 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (pairs, side) = if seed % 3 == 0 { (1, 5) } else { (2, 3) };
        let grid = random_grid(&mut rng, side);
        let Some(groups) = random_groups(&mut rng, &grid, pairs, 1) else { continue };
        let expected = joint_search(&grid, &groups);
        compared += u32::from(expected.is_some());
        match solve(&grid, &groups, 50_000) {
            Outcome::Solved(solution) => {
                assert_eq!(Some(flowtime(&solution)), expected, "seed {seed}");
                solved += 1;
            }
            Outcome::Unsolvable => assert_eq!(expected, None, "seed {seed}"),
            Outcome::OutOfBudget => {}
        }
    }
    println!("{solved} of {compared} solved within the budget");
    assert!(solved >= 60 && 4 * solved >= 3 * compared, "{solved} of {compared}");
}

#[test]
fn a_carrier_in_a_dead_end_backs_up_to_the_pickup() {
    // They meet on the pickup at step 2, and the carrier is on the goal two steps later.
    assert_eq!(least_flowtime(&Grid::drawn("..."), &[pair(0, 2, 1, 0)], 10_000), Some(2 + 4));
}

#[test]
fn a_spent_budget_proves_nothing() {
    assert_eq!(solve(&Grid::drawn("...."), &[pair(1, 0, 3, 3)], 0), Outcome::OutOfBudget);
}

#[test]
#[ignore = "reads the benchmarks in ../shared"]
fn flowtimes_are_those_of_the_original() {
    let mut wrong = Vec::new();
    for row in read("reference/co-cbs-costs.csv").lines().skip(1) {
        let row: Vec<&str> = row.split(',').collect();
        let (map, _) = row[0].split_once("-random").unwrap();
        let (grid, groups) = benchmark(map, row[0], row[1].parse().unwrap(), 2);
        let began = Instant::now();
        let found = least_flowtime(&grid, &groups, 100_000_000);
        println!("{}: {found:?} in {:.3?}, the original {} in {} s", row[0], began.elapsed(), row[2], row[3]);
        if found != row[2].parse().ok() {
            wrong.push(row[0].to_owned());
        }
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}
