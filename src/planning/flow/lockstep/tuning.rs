//! The tuned constants of the lock-step engine, each with what it trades off. A change to most of them changes seeded runs.

use crate::floor::capacity::QueueRule;
use crate::floor::{Cell, Direction, Grid};
use crate::mapf::Step;
use crate::planning::{Part, PlannerSetup};

// The window and the work. More of either finds better plans, and takes longer.

/// At an effort of 1, the search nodes for each robot in the time of one move.
const WORK_PER_MOVE: f64 = 100.0;
/// A crowd of holonomic robots does as well with this share of it.
const HOLONOMIC_CROWD_SHARE: f64 = 0.6;
/// A smaller fleet gets the work of this many, which takes little time.
const FEWEST_ROBOTS: usize = 32;
/// About what one core does. It only sizes the window for a time limit.
const WORK_PER_SECOND: f64 = 6e6;
/// The most plan steps. Each cell then keeps at most 32 steps, and a step fits the six bits that the search gives it.
const LONGEST_WINDOW: usize = 31;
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
/// A floor is packed above this share of robots, where a search for one robot at a time seldom finds a way.
const PACKED: f64 = 0.9;
/// Unless more than this share of it is aisles one cell wide. A robot there must look farther ahead than a few rounds.
const MOST_AISLE: f64 = 1.0 / 3.0;

// Edge costs. Higher ones form firmer lanes and send robots on longer detours.

/// In plain moves: for the traffic through a cell, for its square, and for the part that leaves sideways.
pub(super) const THROUGH: f32 = 0.3;
pub(super) const THROUGH_SQUARED: f32 = 1.5;
pub(super) const ACROSS: f32 = 1.0;
/// For oncoming traffic, and more for each robot of traffic in the cell. Holonomic robots pass each other at less cost.
pub(super) const AGAINST: f32 = 1.5;
pub(super) const AGAINST_IN_CROWDS: f32 = 18.0;
pub(super) const HOLONOMIC_AGAINST_IN_CROWDS: f32 = 6.0;
/// For a cell in which somebody is always waiting, and the moves' time after which a holdup counts for about a third.
/// A long memory is steadier, and keeps robots away from a jam that has cleared.
pub(super) const JAM: f32 = 4.0;
pub(super) const JAM_MEMORY_MOVES: f32 = 30.0;
/// For how many waiting robots one counts that will not move within the window, so that a long repair is not boundless.
pub(super) const WORST_HOLDUP: f32 = 12.0;
/// A wait holds up those behind too, so it costs more than a move, and more again for each plain move that
/// crowding adds to the fleet's mean edge cost.
pub(super) const WAIT: f32 = 1.5;
pub(super) const WAIT_IN_CROWDS: f32 = 2.0;
/// Jams add to it too, by this many times what they cost the robots in them. Otherwise a jam would make
/// waiting seem cheap, and last for ever.
pub(super) const WAIT_IN_JAMS: f32 = 2.0;
/// On a packed floor there is a step for turning before every move, so a turn costs little.
pub(super) const PACKED_TURNING: f32 = 0.4;
/// Counts of traffic below this are dropped. They would change no cost, and slow the arithmetic.
pub(super) const NEGLIGIBLE: f32 = 1e-6;

// Routes and heuristic tables. Each one more is fresher guidance for the time of a search.

/// The share of crowding's mean edge cost that a route's search expects ahead. More is faster and blinder.
pub(super) const FORESEEN: f32 = 0.6;
pub(super) const FORESEEN_INFLATED: f32 = 1.25;
/// Made-up trips for each robot, or for each cell along the floor's side if those are fewer. More settle the first lanes
/// and put off the start, so a huge floor has no more than could search so many cells.
pub(super) const REHEARSALS: usize = 20;
pub(super) const MOST_CELLS_REHEARSED: usize = 1 << 30;
/// A robot that has got no nearer for so many moves' time is routed again, once its table is so old. About one robot in
/// so many may be in one plan step, or a jam would take all the time.
pub(super) const STUCK_MOVES: Step = 6;
pub(super) const STALE_MOVES: Step = 20;
pub(super) const ROBOTS_PER_REROUTE: usize = 200;
/// Fewer cells than this are searched sooner than a second thread is woken.
pub(super) const CELLS_WORTH_A_THREAD: usize = 20_000;
/// The tables that are brought into cache together. More waits overlap, until the first are pushed out again.
pub(super) const WARMED_AT_ONCE: usize = 64;

// Under a time limit. What the tables take, the search loses.

/// The shares of the limit after which no more tables are made, and after which the search ends to leave time to answer.
pub(super) const HEURISTICS_SHARE: f32 = 0.6;
pub(super) const SEARCHING_SHARE: f32 = 0.98;
/// Of the time for tables, the share after which no stuck robot is routed again. The rest is for those that have none.
pub(super) const REROUTING_SHARE: f32 = 0.6;
/// However late a step is, this many robots get the table that they lack, so that the fleet always sets off.
pub(super) const FEWEST_TABLES: usize = 8;
/// What a step adds to the inflation if it leaves a robot without a table, and the share that any other step keeps.
/// It falls more slowly than it rises, so that one easy step does not bring the shortfall back.
pub(super) const INFLATION_PER_SHORTFALL: f32 = 0.1;
pub(super) const INFLATION_KEPT: f32 = 0.97;
/// In search nodes, since one pick on a full floor can take as long as thousands elsewhere.
pub(super) const WORK_BETWEEN_CLOCK_READINGS: u64 = 500;

// Local search. Work that one change takes is lost to the others.

/// A search that needs more is not worth its time: another robot or another cut will do better.
pub(super) const MOST_NODES: usize = 128;
/// The most searches for one change, and the robots that one may try to evict in turn. On a full floor, a chain must
/// reach an empty cell or close a ring.
pub(super) const MOST_SEARCHES: u32 = 500;
pub(super) const EVICTION_TRIES: u32 = 8;
/// Each link adds this share of the first penalty, which leads a chain towards an end.
pub(super) const PENALTY_PER_LINK: f32 = 0.5;
/// An eviction has a random penalty of up to this many steps, so that both bold and timid plans are tried.
pub(super) const HIGHEST_FINE: f32 = 0.5;
/// The share of changes that keep a random part of the window. They are cheaper, and mend its new end.
pub(super) const PARTIAL_SHARE: f32 = 0.8;
/// What picking a robot counts for, in search nodes. It keeps a fleet with nothing to gain from taking long.
pub(super) const WORK_OF_A_PICK: u64 = 12;
/// Robots are drawn from this many neighbours at a time, whose cells then stay in cache.
pub(super) const NEIGHBOURS: usize = 128;
/// A fleet of up to this many stays in cache in any order. Larger ones are sorted this often, as robots move little.
pub(super) const FEW_ROBOTS: usize = 1000;
pub(super) const STEPS_BETWEEN_SORTS: u64 = 4;

// Urgency. It trades the fleet's throughput against the longest wait of one robot.

/// A robot is overdue while it has got no nearer for so many moves' time. After so many overdue moves it counts three
/// times, and it goes on rising with the square.
pub(super) const GRACE_MOVES: f32 = 8.0;
pub(super) const OVERDUE_MOVES: f32 = 24.0;
/// Progress pays off only this share of a move. If it cleared the debt, two robots could push each other to
/// and fro for ever.
pub(super) const RELIEF: f32 = 0.25;
/// How many moves from its goal in a pocket a robot lends its weight to those in its way. From farther, they would give
/// way before it needs them to.
pub(super) const LONGEST_CLAIM: u32 = 16;

/// How many times a robot may count.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    /// For being overdue. Much heavier robots could not be pushed at all, and a few of them would freeze a full floor.
    pub(super) highest: f32,
    /// For making room in a pocket: at its way out, and on the way there.
    pub(super) leaving: f32,
    pub(super) about_to_leave: f32,
}

impl Weights {
    pub(super) const USUAL: Self = Self { highest: 30.0, leaving: 8.0, about_to_leave: 8.0 };
    /// In a metered crowd, a whole room of heavy robots would outweigh all those that are led.
    pub(super) const METERED: Self = Self { about_to_leave: 2.0, ..Self::USUAL };
    /// Holonomic robots that are led need little help to push through.
    pub(super) const METERED_HOLONOMIC: Self = Self { highest: 1.5, leaving: 2.0, about_to_leave: 1.0 };
}

// Metering. A robot that is held back does no work, and one too many makes a jam.

/// The load on the busiest cell, in robots, above which a fleet is metered, and that to which it is then cut. They are over
/// one since robots leave their routes to go round a queue. Holonomic robots lose no time in that.
pub(super) const OVERLOAD: f32 = 2.0;
pub(super) const LOAD: f32 = 1.25;
pub(super) const HOLONOMIC_LOAD: f32 = OVERLOAD;
/// The first load is that of made-up trips. If the real ones leave the busiest cell below this, more robots are led. If
/// they load it with so many times the aim, fewer are.
pub(super) const LIGHT_LOAD: f32 = 1.0;
pub(super) const HEAVY: f32 = OVERLOAD / LOAD;
/// In each plan step, the number moves this share of the way to the one that the latest routes ask for. A route counts
/// for about a third after so many more for each robot. Quicker would follow a change of demand sooner, and chance too.
pub(super) const ADAPTING: f32 = 0.01;
pub(super) const METERED_MEMORY: usize = 5;
/// What a robot counts for while it is held back: enough to go on where it is in nobody's way.
pub(super) const HELD_BACK: f32 = 0.03;
/// The robots with the fewest moves left go first. The time of a move without reaching a goal takes off this many, so that
/// a long trip gets its turn.
pub(super) const AGEING: f32 = 0.02;

// Convoys. Long ones waste less of a corridor in changing sides, and keep the other side waiting.

/// In cells. The window sees through a shorter corridor.
pub(super) const SHORTEST_CORRIDOR: usize = 4;
/// A dead end is cleared after each convoy anyway, so it neither waits as long nor serves as long.
pub(super) const CORRIDOR_RULE: QueueRule = QueueRule { longest_gap: 0.4, longest_convoy: 2.5 };
pub(super) const DEAD_END_RULE: QueueRule = QueueRule { longest_gap: 0.6, longest_convoy: 1.0 };
/// In the time of a move, from one robot of a convoy to the next. Less lets robots go too early, and more leaves gaps.
pub(super) const HEADWAY: f32 = 1.2;
/// How many times a robot counts that has the corridor. It must be able to push out a whole line of those that have not.
pub(super) const RIGHT_OF_WAY: f32 = 24.0;
/// A robot is let go with a wait left of so many moves, and of this share of its way, which it will lose in traffic.
/// It is held again only if its wait grows by so many moves more, so that it does not turn to and fro.
pub(super) const LEAD_MOVES: f32 = 1.0;
pub(super) const LEAD_SHARE: f32 = 0.3;
pub(super) const HYSTERESIS_MOVES: f32 = 2.0;

// Idle robots. Higher regrets clear the way for others, and keep the idle driving about.

/// The regret of standing in a robot's worth of traffic, and of driving against it.
pub(super) const IDLE_IN_TRAFFIC: f32 = 4.0;
pub(super) const IDLE_AGAINST: f32 = 12.0;
/// That of standing in a dead end, and of going farther in. A robot that is sent there could not push it out.
pub(super) const IDLE_IN_DEAD_END: u8 = 32;
/// So many cells before a long corridor are kept clear, for a convoy to come out. Before a dead end one is enough. The regret
/// of standing there rises by so much with each cell nearer.
pub(super) const BEFORE_CORRIDOR: (u32, u32) = (6, 3);
pub(super) const BEFORE_DEAD_END: (u32, u32) = (1, 6);
/// Each update goes over the whole floor, and has every idle robot planned again.
pub(super) const STEPS_BETWEEN_IDLE_UPDATES: u64 = 16;

// Packed floors.

/// A few rounds show little of those that a robot holds up by standing, so a wait counts this many times.
pub(super) const PACKED_WAIT: f32 = 3.2;
/// Each robot's weight is raised at random by up to this share, or by the least if there is only one future. More gives
/// futures that differ more, and are worse on average.
pub(super) const NOISE: f32 = 1.5;
pub(super) const LEAST_NOISE: f32 = 0.3;
/// The rounds of one future: more see farther, and leave time for fewer futures. The most futures bound the time of a step
/// in which there is little to choose.
pub(super) const ROUNDS: usize = 3;
pub(super) const MOST_FUTURES: u64 = 256;

/// What the effort, the fleet and the floor make of the window and the work.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// Whether the fleet moves by [`Packed`](super::packed::Packed), with no window.
    pub(super) is_packed: bool,
    /// Whether every move takes one step, in any direction. Such robots pass each other easily.
    pub(super) is_holonomic: bool,
    pub(super) window: Step,
    pub(super) margin: u32,
    pub(super) reach: u32,
    /// The share of their costs that crowding and waiting count for.
    pub(super) congestion_weight: f32,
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
        let is_holonomic = turn == 0 && pace == 1;
        let density = robots as f64 / grid.free_cells().count() as f64;
        let room = (1.0 - 3.0 * density).max(0.0);
        let share =
            if is_holonomic { HOLONOMIC_CROWD_SHARE + (1.0 - HOLONOMIC_CROWD_SHARE) * room } else { 1.0 };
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
            is_holonomic,
            window: (moves.round() as Step).saturating_mul(pace).min(LONGEST_WINDOW as Step),
            margin: (MARGINS[0] + MARGIN_OF_A_FULL_FLOOR * density * density * density).min(MARGINS[1])
                as u32,
            congestion_weight: (1.0
                + EASING_PER_DOUBLING * room * (doublings - DOUBLINGS_WITH_LANES).max(0.0))
            .recip() as f32,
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
