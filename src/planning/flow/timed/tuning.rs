//! The tuned constants of the timed engine, each with what it trades off. A change to any of them changes seeded runs.
//!
//! A *sidestep* is the time that a robot takes to move one cell aside, and a *horizon* is how far ahead it is planned.

use crate::floor::capacity::QueueRule;

// What a robot is planned for.

/// How far short of a cell's centre a robot claims it. More is kinder to the one behind, and leaves fewer gaps to use.
pub(super) const REACH_CELLS: f64 = 0.35;
/// In the times of a cell and of a sidestep: how far ahead a robot is planned, and how far beyond its goal. What is
/// reserved further on is mostly given up again, and in the meantime it keeps others waiting.
pub(super) const HORIZON: [f32; 2] = [15.0, 5.0];
pub(super) const EXIT: [f32; 2] = [1.2, 0.4];
/// A robot that is held back may drive this many horizons, since a place to park may be far.
pub(super) const PARKING_HORIZONS: f32 = 1.5;
/// A stuck robot looks further ahead, by this many times as long as it has been stuck, until a way round is worth it.
pub(super) const STUCK_SHARE: f32 = 1.5;
pub(super) const MOST_STUCK_HORIZONS: i64 = 8;
/// What each robot that queues behind adds to the cost of a robot's time, and how many count: at a gate and at a port.
/// More keeps the bottleneck busy, at the cost of all who cross the way to it.
pub(super) const GATE_QUEUE: (f32, u32) = (0.8, 12);
pub(super) const PORT_QUEUE: (f32, u32) = (1.2, 6);
/// What the cost of a cell counts for in moves, when tasks are matched. The less, the more a robot keeps its task.
pub(super) const APPROACH_SHARE: f32 = 0.4;

// Standing and parking. Higher costs clear the way for others, and send idle robots farther.

/// What a unit of waiting costs a robot that has no hurry. At nothing it would dawdle in the aisles.
pub(super) const IDLE_WAITING_COST: f32 = 0.2;
/// In horizons: how long a robot is expected to stay parked, and what it costs if one that could park does not.
pub(super) const PARKED_HORIZONS: f32 = 0.7;
pub(super) const UNPARKED_HORIZONS: f32 = 0.5;
/// In the time of a cell: what each move to the way out costs a robot that could park, and stays in a capped zone.
pub(super) const WAY_OUT_CELLS: f32 = 4.0;
/// In horizons: what it costs to end a plan in a section or its mouth, where the robot keeps others in or out. So many
/// moves from the way out, a section is too large for plans to lead all through it.
pub(super) const OBSTRUCTION_HORIZONS: f32 = 0.5;
pub(super) const DEEPEST_SECTION: u32 = 16;
/// A plan that was made for other goals may hold its last cell for ever. This many horizons of that count.
pub(super) const LONGEST_HORIZONS: i64 = 4;
/// The most moves of the way round a parked robot, and the most cells that are searched for one. More finds more places,
/// and costs those who must go round.
pub(super) const LONGEST_DETOUR: u32 = 20;
pub(super) const MOST_DETOUR_CELLS: u32 = 160;

// Edge costs. Higher ones form firmer lanes and send robots on longer detours.

/// In the geometric mean of the times of a cell and of a corner: for oncoming traffic, for all traffic, and for a cell in
/// which a robot always stands. One that waits will soon go, so it counts for a share of one that is parked.
pub(super) const AGAINST: f32 = 5.0;
pub(super) const THROUGH: f32 = 0.3;
pub(super) const OCCUPIED: f32 = 2.0;
pub(super) const WAITING_SHARE: f32 = 0.7;
/// The cost of standing, for each robot of traffic. On a port, also for each robot in its queue, up to so many.
pub(super) const STANDING: f32 = 0.45;
pub(super) const STANDING_ON_PORT: f32 = 2.0;
pub(super) const LONGEST_QUEUE: f32 = 10.0;
/// The costs are set once in the time of this many corners, and more often at first. Each time, all tables are made anew.
pub(super) const EPOCH_CORNERS: f32 = 12.0;
/// A few moves say little, so an epoch goes on until the fleet has made so many for each free cell. But it lasts no longer
/// than so many short ones, or than this share of the run so far.
pub(super) const MOVES_OF_NEWS: f32 = 8.0;
pub(super) const LONGEST_EPOCH: f32 = 16.0;
pub(super) const EPOCH_SHARE: f32 = 0.3;
/// The short epochs, and the fewest long ones, after which traffic counts for about a third. A long memory holds lanes steady,
/// and follows a change of demand late. The first epochs, with no lanes yet, fade at this rate.
pub(super) const MEMORY_EPOCHS: f32 = 6.0;
pub(super) const LEAST_MEMORY_EPOCHS: f32 = 2.0;
pub(super) const FIRST_KEPT: f32 = 0.8;
/// Counts of traffic below this are dropped. They would change no cost, and slow the arithmetic.
pub(super) const NEGLIGIBLE: f32 = 1e-3;
/// A gate is busy with this many robots in its queue. So many cells of the line through it are then kept clear, which gives
/// a convoy room to keep its speed and takes that room from others.
pub(super) const BUSY_GATE: f32 = 2.0;
pub(super) const LINE_CELLS: usize = 16;
/// On that line: the cost of standing, and that of parking beside it. And in the time of a cell: for each cell by which a
/// robot joins the line early, or leaves it early.
pub(super) const STANDING_IN_LINE: f32 = 3.0;
pub(super) const PARKING_BESIDE_LINE: f32 = 0.5;
pub(super) const JOINING_EARLY: f32 = 0.3;
pub(super) const LEAVING_EARLY: f32 = 0.8;

// Tables of the cost to a goal. Larger and fresher ones guide better, and take time and memory.

/// A floor with no more cells than this is covered whole. On a larger one, robots in the same square of this side share a
/// table, which reaches this far beyond it.
pub(super) const WHOLE_FLOOR: usize = 5000;
pub(super) const TILE: u32 = 24;
pub(super) const TILE_MARGIN: u32 = 14;
/// Whenever this much has been built, the tables that have not been used in the meantime are dropped.
pub(super) const BYTES_BETWEEN_PURGES: usize = 256 << 20;
/// What a heading at the goal loses on the way on is rounded to this many sidesteps, so that trips share tables.
pub(super) const ROUNDING_SIDESTEPS: f32 = 1.0;

// The search, and when it is run. More of it finds better plans, and takes longer.

/// The weight of the estimate on the way to the first goal, and the time in cells by which a node must beat those found
/// before it. Both spare nodes, and may miss the cheapest plan.
pub(super) const ESTIMATE_WEIGHT: f32 = 2.0;
pub(super) const DOMINANCE_CELLS: f32 = 1.5;
/// The share of the estimate to a bottleneck by which those that queue behind are expected to lose more than they must.
pub(super) const QUEUE_WEIGHT: f32 = 0.3;
/// The nodes after which a search makes do with what it has.
pub(super) const MOST_RENEWAL_WORK: u64 = 4000;
/// A plan that does not reach its goal is made again once this share of it has passed, and any plan once it has been put
/// off by so many sidesteps.
pub(super) const RENEWAL_SHARE: f32 = 0.25;
pub(super) const LATE_SIDESTEPS: f32 = 1.5;
/// A robot that finds no plan tries so many times to move others, and waits this many sidesteps before it tries again.
pub(super) const RENEWAL_TRIES: usize = 4;
pub(super) const RETRY_SIDESTEPS: f32 = 0.3;
/// The share of its horizon for which a robot that has no way on holds its cell. The longer, the more plans it upsets.
pub(super) const HALT_SHARE: f32 = 0.4;
/// A plan that gains less than this share of its time leaves the robot blocked, and so lets it push a line.
pub(super) const BLOCKED_SHARE: f32 = 0.15;

// Evictions. They have a budget, so what one try takes is lost to the others.

/// At an effort of 1, the search nodes for each robot in the time of a cell. A small fleet gets those of a larger one.
pub(super) const WORK_PER_CELL: f32 = 8.0;
pub(super) const FEWEST_ROBOTS: usize = 150;
/// Where robots queue, every moment counts many times. So one that is held back, or queues for a gate, adds the work of
/// this many.
pub(super) const WORK_OF_THE_HELD: f32 = 1.0;
pub(super) const WORK_AT_A_GATE: f32 = 30.0;
/// Work that is not needed is saved up for this many plan steps. More meets a sudden jam, with a slower step.
pub(super) const SAVED_STEPS: f32 = 20.0;
/// What choosing a group counts for, and the nodes after which one of its searches makes do with what it has.
pub(super) const WORK_OF_A_GROUP: u64 = 20;
pub(super) const MOST_GROUP_WORK: u64 = 300;
/// A robot's promise is this share of its regret, and all of it again for each so many sidesteps since it was tried. A try
/// that has just failed would mostly fail again.
pub(super) const FRESH_SHARE: f32 = 0.6;
pub(super) const STALE_SIDESTEPS: f32 = 3.0;
/// In the cost of a cell: the least promise that is worth a try, and the least gain that is worth a change.
pub(super) const LEAST_PROMISE: f32 = 1.0;
pub(super) const LEAST_GAIN: f32 = 0.4;
/// Where tries have not been paying, a robot must promise this much for each that it has had. Less will do at a gate, since
/// what the gate loses the whole fleet does. Halving these gains about 1% at a busy door, for a third more time.
pub(super) const UNPAID_PROMISE: f32 = 3.0;
pub(super) const UNPAID_PROMISE_AT_A_GATE: f32 = 1.0;
/// This share of those promises will do under a time limit, which is there to be used. So it will where more than this share
/// of the floor has no way round it: the few tries that succeed there are the only way past another robot.
pub(super) const LAVISH: f32 = 0.01;
pub(super) const SINGLE_FILE_SHARE: f32 = 0.4;
/// In the cost of a cell: what a search node must gain for tries to pay, and the most that one try counts for. The last so
/// many tries of a round count.
pub(super) const PRICE_OF_WORK: f32 = 0.008;
pub(super) const MOST_GAIN: f32 = 100.0;
pub(super) const PAYOFF_MEMORY: f32 = 200.0;
/// How often a robot is planned alone, since reservations round it may have been given up. Else it moves up to so many.
pub(super) const ALONE: f64 = 0.15;
pub(super) const MOST_EVICTED: usize = 2;
/// How often a blocked robot also pushes the line of robots that stands on its route, and how many. Each is one search more.
pub(super) const PUSHING: f64 = 0.7;
pub(super) const LONGEST_LINE: usize = 6;
/// Those that pass within this share of a robot's regret after it would are in its way too, as it may not gain all of that.
pub(super) const SPREAD: f32 = 0.2;
/// What the time of a robot that waits anyway counts for. That of the others grows with the square of their trip's time,
/// which trades throughput against the longest wait.
pub(super) const IDLE_WEIGHT: f32 = 0.5;
pub(super) const URGENCY: f32 = 0.04;
/// In sidesteps: what a robot on its way through a capped zone may lose by giving way. More could send it back out.
pub(super) const MOST_LOST_IN_PASSING: f32 = 3.0;

// Metering. A robot that is admitted late leaves a port or a gate idle, and one that is early is in the way.

/// A convoy is slow to form and to start, so it is worth waiting for. A capped passage is cleared after every robot, so a
/// change of side there adds only the time to make way. That is a shorter unit.
pub(super) const QUEUE_RULE: QueueRule = QueueRule { longest_gap: 1.5, longest_convoy: 10.0 };
pub(super) const ZONE_RULE: QueueRule = QueueRule { longest_gap: 3.0, longest_convoy: 40.0 };
/// The corners that a robot is expected to take on its way.
pub(super) const CORNERS: f32 = 2.0;
/// A convoy's headway, over that of robots at full speed that keep only their braking distance. And that in a capped passage,
/// over a robot's time in it. The timetable keeps the cap, so the queue may err on the quick side.
pub(super) const GATE_HEADWAYS: f32 = 0.9;
pub(super) const ZONE_HEADWAYS: f32 = 0.8;
/// A robot is admitted to a gate with a wait of this many sidesteps left, which gives it time to line up. At a cap it
/// also has the time of the robot before it.
pub(super) const GATE_LEAD: f32 = 3.5;
pub(super) const ZONE_LEAD: f32 = 1.5;
/// To a port it is admitted this many services and sidesteps early, so that the next is always at hand.
pub(super) const PORT_LEAD: [f32; 2] = [1.2, 0.5];
/// Where more than this share of the admitted robots stands waiting, that lead shrinks by so much of the excess.
pub(super) const TOLERABLE_CONGESTION: f32 = 0.15;
pub(super) const SHRINKING: f32 = 2.0;
pub(super) const LEAST_LEAD: f32 = 0.1;
pub(super) const CONGESTION_MEMORY_SIDESTEPS: i64 = 10;
/// A robot looks again at the speed limits on its way after so many moves.
pub(super) const MOVES_BETWEEN_LOOKS: u32 = 4;
/// An admitted robot is held again only if its wait grows to this many leads, since each change costs it a new plan.
pub(super) const HYSTERESIS: f32 = 2.0;

// Tracking. Plans that follow the robots more closely are truer, and are retimed more often.

/// A robot may be late by the time of so many cells before its plan is put off. Each plan is brought forward once in the
/// time of so many.
pub(super) const TOLERATED_CELLS: f32 = 0.7;
pub(super) const CELLS_BETWEEN_PULLS: i64 = 2;
/// How often one delay may come back to each robot, on average. It settles long before, unless a robot that was
/// early has left overlaps behind. Those cost only time, since the order of visits stands.
pub(super) const MOST_DELAYS_EACH: usize = 256;
/// A robot gets one move a step, and one that speeds up needs them faster than that. So this many are looked at.
pub(super) const MOVES_AHEAD: i64 = 4;
