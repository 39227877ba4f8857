//! `rrt-star`: Karaman and Frazzoli, "Sampling-based algorithms for optimal motion planning" (2011), as
//! the baseline of Lin and Huo's study.
//!
//! Each robot grows its own tree through continuous space, round walls and along one-way lanes. It
//! ignores other robots, so robots collide. As in the study, one that finds no path within the iteration
//! limit heads straight for its goal, and that counts as a fallback.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Action, Capabilities, Effort, Planner, PlannerError, PlannerSetup, Request};
use crate::floor::{Cell, Grid, Point, Spot};

pub(super) const CAPABILITIES: Capabilities = Capabilities { leaves_grid: true, ..Capabilities::PLAIN };

/// Samples that go on improving a path once there is one.
const REFINING_SAMPLES: usize = 300;
const MOST_SAMPLES: usize = 5000;
const GOAL_BIAS: f64 = 0.05;

/// The distance between two checks of an edge, in cells.
const PROBE_STEP: f64 = 0.2;

pub(super) struct RrtStar {
    rng: ChaCha8Rng,
    space: Space,
    courses: Vec<Course>,
}

#[derive(Clone, Default)]
struct Course {
    goal: Option<Cell>,
    /// The last waypoint issued, and those still to come, last first.
    issued: Option<Point>,
    waypoints: Vec<Point>,
}

struct Space {
    free_cells: Vec<Cell>,
    /// Wide enough for the probes of an edge to cover all that the robot sweeps.
    probe_radius: f64,
    longest_edge: f64,
}

struct Node {
    point: Point,
    parent: Option<usize>,
    /// The length of the edge to its parent.
    edge: f64,
}

impl RrtStar {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        let free_cells: Vec<Cell> = setup.grid.free_cells().collect();
        let swept = (setup.radius.powi(2) + (PROBE_STEP / 2.0).powi(2)).sqrt() + Spot::PRECISION;
        let longest_edge = ((free_cells.len() as f64).sqrt() / 8.0).max(2.0);
        let space = Space { free_cells, probe_radius: swept.min(0.499), longest_edge };
        Self {
            rng: ChaCha8Rng::seed_from_u64(setup.seed),
            space,
            courses: vec![Course::default(); setup.robots],
        }
    }
}

impl Planner for RrtStar {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        let (grid, mut effort) = (request.grid, Effort::Followed);
        for ((agent, course), action) in request.agents.iter().zip(&mut self.courses).zip(actions) {
            let Some(goal) = agent.legs.first().map(|leg| leg.goal()).filter(|_| agent.ready == 0) else {
                continue;
            };
            if course.goal.replace(goal) != Some(goal) || course.waypoints.is_empty() {
                let from = course.issued.unwrap_or(grid.centre(agent.start));
                let path = self.space.search(grid, from, grid.centre(goal), &mut self.rng);
                effort = if path.is_none() || effort == Effort::FellBack {
                    Effort::FellBack
                } else {
                    Effort::Replanned
                };
                course.waypoints = path.unwrap_or_else(|| vec![grid.centre(goal)]);
            }
            if let Some(point) = course.waypoints.pop() {
                course.issued = Some(point);
                *action = Action::Drive(grid.spot_at(point));
            }
        }
        Ok(effort)
    }

    fn capabilities(&self) -> Capabilities {
        CAPABILITIES
    }
}

impl Space {
    /// The waypoints after `from`, last first.
    fn search(&self, grid: &Grid, from: Point, goal: Point, rng: &mut ChaCha8Rng) -> Option<Vec<Point>> {
        let mut tree = vec![Node { point: from, parent: None, edge: 0.0 }];
        let (mut at_goal, mut samples_left) = (None, MOST_SAMPLES);
        while samples_left > 0 {
            samples_left -= 1;
            let sample =
                if at_goal.is_none() && rng.random_bool(GOAL_BIAS) { goal } else { self.sample(grid, rng) };
            let gap = |node: &Node| (sample - node.point).dot(sample - node.point);
            let nearest = tree.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))?.point;
            let is_in_reach = (sample - nearest).length() <= self.longest_edge;
            let point =
                if is_in_reach { sample } else { nearest + (sample - nearest).capped(self.longest_edge) };
            if self.is_clear(grid, nearest, point) && self.insert(grid, &mut tree, point) && point == goal {
                (at_goal, samples_left) = (Some(tree.len() - 1), REFINING_SAMPLES);
            }
        }
        let nodes = std::iter::successors(Some(&tree[at_goal?]), |node| Some(&tree[node.parent?]));
        Some(nodes.filter(|node| node.parent.is_some()).map(|node| node.point).collect())
    }

    fn sample(&self, grid: &Grid, rng: &mut ChaCha8Rng) -> Point {
        let cell = self.free_cells[rng.random_range(0..self.free_cells.len())];
        grid.centre(cell) + Point { x: rng.random_range(-0.5..0.5), y: rng.random_range(-0.5..0.5) }
    }

    /// Hangs a point from the neighbour that gives it the shortest path, and rewires the neighbours whose
    /// paths it shortens. Returns whether any neighbour could reach it.
    fn insert(&self, grid: &Grid, tree: &mut Vec<Node>, point: Point) -> bool {
        let nodes = tree.len() as f64 + 1.0;
        // The paper's radius for asymptotic optimality in the plane, but never short of the nearest node.
        let shrinking =
            (6.0 * self.free_cells.len() as f64 / std::f64::consts::PI * nodes.ln() / nodes).sqrt();
        let radius = shrinking.clamp(self.longest_edge, 2.0 * self.longest_edge) + Spot::PRECISION;
        let near = tree.iter().enumerate().map(|(index, node)| (index, (point - node.point).length()));
        let mut near: Vec<(usize, f64, f64)> = near
            .filter(|&(_, edge)| edge <= radius)
            .map(|(index, edge)| (index, edge, cost(tree, index)))
            .collect();
        near.sort_by(|a, b| (a.1 + a.2).total_cmp(&(b.1 + b.2)));
        let Some(&(parent, edge, parents_cost)) =
            near.iter().find(|(index, ..)| self.is_clear(grid, tree[*index].point, point))
        else {
            return false;
        };
        tree.push(Node { point, parent: Some(parent), edge });
        for (index, onward, old_cost) in near {
            if parents_cost + edge + onward < old_cost - Spot::PRECISION
                && self.is_clear(grid, point, tree[index].point)
            {
                (tree[index].parent, tree[index].edge) = (Some(tree.len() - 1), onward);
            }
        }
        true
    }

    fn is_clear(&self, grid: &Grid, from: Point, to: Point) -> bool {
        let probes = ((to - from).length() / PROBE_STEP).ceil();
        let mut cell = grid.cell_at(from);
        (1..=probes as u32).map(|probe| from + (to - from) * (f64::from(probe) / probes)).all(|point| {
            let (before, after) = (std::mem::replace(&mut cell, grid.cell_at(point)), cell);
            !grid.disc_hits_wall(point, self.probe_radius)
                && (before == after || obeys_lanes(grid, before, after))
        })
    }
}

fn cost(tree: &[Node], node: usize) -> f64 {
    std::iter::successors(Some(&tree[node]), |node| Some(&tree[node.parent?])).map(|node| node.edge).sum()
}

/// Whether a robot may pass between two cells that touch. Across a corner, both ways round must be open.
fn obeys_lanes(grid: &Grid, from: Cell, to: Cell) -> bool {
    let ways_round = grid.successors(from).filter(|&between| grid.direction(between, to).is_some());
    grid.direction(from, to).is_some() || ways_round.count() == 2
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path_length(grid: &Grid, from: u32, to: u32) -> f64 {
        let space = Space { free_cells: grid.free_cells().collect(), probe_radius: 0.27, longest_edge: 2.0 };
        let (from, to) = (grid.centre(Cell(from)), grid.centre(Cell(to)));
        let path = space.search(grid, from, to, &mut ChaCha8Rng::seed_from_u64(1)).unwrap();
        path.iter()
            .chain([&from])
            .fold((0.0, to), |(length, last), &point| (length + (point - last).length(), point))
            .0
    }

    #[test]
    fn rewiring_brings_a_path_near_the_straight_line() {
        let length = path_length(&Grid::new(10, 10, |_, _| true), 0, 99);
        assert!(length < 1.03 * 9.0 * 2_f64.sqrt(), "{length}");
    }

    #[test]
    fn a_path_goes_round_a_lane_that_points_against_it() {
        let mut grid = Grid::drawn("..... .@@@. .....");
        assert!(path_length(&grid, 0, 4) < 4.2);
        grid.forbid(Cell(2), crate::floor::Direction::East);
        assert!(path_length(&grid, 0, 4) > 6.0);
    }
}
