//! What the effort, the fleet and the floor make of the window and the work.

use super::reservation_table::LONGEST_WINDOW;
use crate::floor::{Cell, Direction, Grid};
use crate::mapf::Step;
use crate::planning::{Part, PlannerSetup};

/// At an effort of 1, the search nodes for each robot in the time of one move.
const WORK_PER_MOVE: f64 = 100.0;

/// A crowd of nimble robots does as well with this share of it.
const NIMBLE_CROWD_SHARE: f64 = 0.6;

/// A smaller fleet gets the work of this many.
const FEWEST_ROBOTS: usize = 32;

/// About what one core does. It only sizes the window for a time limit.
const WORK_PER_SECOND: f64 = 6e6;

/// The least window in moves. Robots that turn need longer to get out of each other's way.
const WINDOW_MOVES: f64 = 5.0;
const TURNING_WINDOW_MOVES: f64 = 8.0;

/// An empty floor adds these moves, and more for each doubling of the effort. One that is a third full adds
/// none: a crowd's far future is not worth the search.
const ROOMY_MOVES: f64 = 2.0;
const MOVES_PER_DOUBLING: f64 = 1.4;

/// With room and a long window, robots find their own way past each other. For each doubling of the effort after the first
/// few, edge costs then count for less, by this much on an empty floor.
const DOUBLINGS_WITH_LANES: f64 = 3.0;
const EASING_PER_DOUBLING: f64 = 4.0;

/// The least and the greatest reach of a heuristic table from its route, in cells. A crowd pushes robots far
/// off it.
const MARGINS: [f64; 2] = [6.0, 32.0];
const MARGIN_OF_A_FULL_FLOOR: f64 = 128.0;

/// A heuristic table leads at most this many moves ahead, which bounds its time and memory on a huge floor. Its search
/// grows with the square of that, so in a fleet above the size given it leads less far, in proportion.
pub(super) const LONGEST_REACH: u32 = 768;
const SHORTEST_REACH: u32 = 64;
const MOST_ROBOTS_AT_FULL_REACH: usize = 10_000;

/// Where plans take effect late, a queue at a door drains slowly, and `pibt` would only lengthen it.
const LATE_PATIENCE: Step = 4;

/// A floor is packed above this share of robots.
const PACKED: f64 = 0.9;

/// Unless more than this share of it is aisles one cell wide. A robot there must look farther ahead than a few rounds.
const MOST_AISLE: f64 = 1.0 / 3.0;

pub(super) struct Tuning {
    /// Whether the fleet moves by [`Packed`](super::packed::Packed), with no window.
    pub(super) is_packed: bool,
    /// Whether every move takes one step, in any direction. Such robots pass each other easily.
    pub(super) is_nimble: bool,
    pub(super) window: Step,
    pub(super) margin: u32,
    pub(super) reach: u32,
    /// The share of their costs that crowding and waiting count for.
    pub(super) wariness: f32,
    /// Search nodes for one plan step, if it has no time limit.
    pub(super) work: u64,
    pub(super) threads: usize,
    /// How long a robot may get no nearer before `pibt` takes over. That holds up the whole fleet, so a larger
    /// one is more patient. So is one that nearly fills the floor, where long waits are usual and `pibt`
    /// crawls.
    pub(super) patience_moves: Step,
}

impl Tuning {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        let PlannerSetup { grid, robots, pace, turn, effort, time_limit, .. } = *setup;
        let is_nimble = turn == 0 && pace == 1;
        let density = robots as f64 / grid.free_cells().count() as f64;
        let room = (1.0 - 3.0 * density).max(0.0);
        let share = if is_nimble { NIMBLE_CROWD_SHARE + (1.0 - NIMBLE_CROWD_SHARE) * room } else { 1.0 };
        let usual_work = WORK_PER_MOVE * share * robots.max(FEWEST_ROBOTS) as f64 / f64::from(pace);
        let threads = time_limit.map_or(1, |_| rayon::current_num_threads());
        let effort = time_limit
            .map_or(effort, |limit| limit.as_secs_f64() * threads as f64 * WORK_PER_SECOND / usual_work);
        let doublings = f64::from((effort as u64).max(1).ilog2());
        let moves = if turn > 0 { TURNING_WINDOW_MOVES } else { WINDOW_MOVES }
            + (ROOMY_MOVES + MOVES_PER_DOUBLING * doublings) * room;
        let patience = 30 + (robots as f64 / 2.0 / (1.0 - density * density).max(0.01)) as Step;
        let is_full = density > PACKED && aisle_share(grid) <= MOST_AISLE;
        Self {
            is_packed: is_full && setup.rings && pace == 1 && turn <= 1 && setup.uses(Part::Evictions),
            is_nimble,
            window: (moves.round() as Step).saturating_mul(pace).min(LONGEST_WINDOW as Step),
            margin: (MARGINS[0] + MARGIN_OF_A_FULL_FLOOR * density * density * density).min(MARGINS[1])
                as u32,
            wariness: (1.0 + EASING_PER_DOUBLING * room * (doublings - DOUBLINGS_WITH_LANES).max(0.0)).recip()
                as f32,
            reach: ((LONGEST_REACH as usize * MOST_ROBOTS_AT_FULL_REACH / robots) as u32)
                .clamp(SHORTEST_REACH, LONGEST_REACH),
            work: (effort * usual_work) as u64,
            threads,
            patience_moves: if setup.acts_late { LATE_PATIENCE * patience } else { patience },
        }
    }
}

fn aisle_share(grid: &Grid) -> f64 {
    let is_aisle = |&cell: &Cell| {
        let walls = Direction::ALL.map(|way| grid.step(cell, way).is_none());
        (walls[0] && walls[2]) || (walls[1] && walls[3])
    };
    grid.free_cells().filter(is_aisle).count() as f64 / grid.free_cells().count() as f64
}
