//! Zones, against arithmetic and against a watch on every robot's position.

use std::collections::HashSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use waresim::{
    Action, Effort, Event, Planner, PlannerError, Planners, Point, Request, Scenario, Simulation, Status,
    Summary,
};

use crate::run;

/// A rectangle of cells of a metre, from its top left to its bottom right.
#[derive(Clone, Copy, Debug)]
struct Area([u32; 2], [u32; 2]);

#[derive(Clone, Copy, Debug)]
enum Rule {
    Speed(f64),
    Most(usize),
    Door(f64),
    /// To the robots with odd numbers.
    Closed,
}

impl Area {
    fn distance(self, Point { x, y }: Point) -> f64 {
        let beyond = |at: f64, axis: usize| {
            (f64::from(self.0[axis]) - at).max(at - f64::from(self.1[axis] + 1)).max(0.0)
        };
        beyond(x, 0).hypot(beyond(y, 1))
    }
}

const RADIUS: f64 = 0.3;
const TICK_S: f64 = 0.1;

fn scenario(rows: &str, zones: &[(Area, Rule)], keys: &str) -> String {
    let zone = |(Area(from, to), rule): &(Area, Rule)| {
        let rule = match rule {
            Rule::Speed(speed) => format!("speed_mps = {speed}"),
            Rule::Most(most) => format!("max_robots = {most}"),
            Rule::Door(open_s) => format!("open_s = {open_s}"),
            Rule::Closed => "closed_to = ['Truck']".to_owned(),
        };
        format!("[[zones]]\nareas = [{{ from = {from:?}, to = {to:?} }}]\n{rule}\n")
    };
    format!(
        "floor.rows = '''\n{rows}'''\nfleet.radius_m = {RADIUS}\nfleet.types = [{{ name = 'cart' }}, {{ name = 'truck' }}]\n{keys}\n{}",
        zones.iter().map(zone).collect::<String>()
    )
}

/// What can be told of a door across the way from west to east, by watching the robots.
#[derive(Clone, Copy, Debug, Default)]
enum DoorState {
    #[default]
    Shut,
    /// A robot has stood before it since this time.
    Opening(f64),
    /// It may be open, since robots follow each other through it and queue for it from afar.
    InUse,
}

impl DoorState {
    /// The state after a tick, or `None` if a robot has set off into the door before it could be open.
    fn next(self, area: Area, open_s: f64, simulation: &Simulation) -> Option<Self> {
        const NEXT_CELL: f64 = 0.5;
        let (now_s, grid) = (simulation.time_s(), simulation.grid());
        let nearest = simulation.robots().map(|robot| area.distance(robot.position)).fold(f64::MAX, f64::min);
        let is_entered = nearest < NEXT_CELL - 1e-6;
        let side = |x: u32| (x >= area.0[0], x > area.1[0]);
        let is_wanted = simulation.robots().any(|robot| {
            robot.goal.is_some_and(|goal| side(grid.xy(goal).0) != side(robot.position.x as u32))
        });
        match self {
            // A robot may start in the door.
            Self::Shut if is_entered => (now_s < 1.5 * TICK_S).then_some(Self::InUse),
            Self::Shut if nearest < NEXT_CELL + 1e-6 => Some(Self::Opening(now_s)),
            Self::Opening(since_s) if is_entered => {
                (now_s - since_s >= open_s - TICK_S).then_some(Self::InUse)
            }
            Self::InUse if !is_wanted && nearest > 2.0 => Some(Self::Shut),
            _ => Some(self),
        }
    }
}

/// Runs a scenario, and checks each zone at each tick from the robots' positions and goals alone. Also counts the
/// times that a door was seen to be waited for.
fn watch_with(planners: &Planners, rows: &str, zones: &[(Area, Rule)], keys: &str) -> (Summary, usize) {
    let toml = scenario(rows, zones, keys);
    let mut simulation = Simulation::new(
        &Scenario::from_toml(&toml).unwrap_or_else(|error| panic!("{error}\n{toml}")),
        planners,
    )
    .unwrap();
    let mut before: Vec<Point> = simulation.robots().map(|robot| robot.position).collect();
    let (mut doors, mut openings) = (vec![DoorState::default(); zones.len()], 0);
    while simulation.step() {
        let now: Vec<Point> = simulation.robots().map(|robot| robot.position).collect();
        for (&(area, rule), door) in zones.iter().zip(&mut doors) {
            let mut touching = (0..now.len()).filter(|&robot| area.distance(now[robot]) < RADIUS);
            let is_kept = match rule {
                Rule::Speed(speed) => now.iter().zip(&before).all(|(&now, &before)| {
                    area.distance(now) + area.distance(before) > 0.0
                        || (now.x - before.x).abs() + (now.y - before.y).abs() <= speed * TICK_S + 1e-6
                }),
                Rule::Most(most) => touching.count() <= most,
                Rule::Closed => touching.all(|robot| robot % 2 == 0),
                Rule::Door(open_s) => {
                    let next = door.next(area, open_s, &simulation);
                    openings +=
                        usize::from(matches!((*door, next), (DoorState::Opening(_), Some(DoorState::InUse))));
                    next.map(|next| *door = next).is_some()
                }
            };
            assert!(is_kept, "{rule:?} is broken at {} s\n{toml}", simulation.time_s());
        }
        before = now;
    }
    let summary = simulation.summary();
    assert_eq!((summary.collisions, summary.wall_collisions), (0, 0), "{toml}");
    (summary, openings)
}

/// With a built-in planner, which needs no move refused and leaves no robot without a package.
fn watch(rows: &str, zones: &[(Area, Rule)], keys: &str) -> Summary {
    let (summary, _) = watch_with(&Planners::default(), rows, zones, keys);
    let is_sound = summary.status == Status::Complete
        && summary.fewest_by_one_robot > 0
        && !summary.planner_counters.contains_key("refused_moves");
    assert!(is_sound, "{summary:?}\n{}", scenario(rows, zones, keys));
    summary
}

#[test]
fn a_lone_robot_takes_what_arithmetic_says_through_a_slow_zone_and_a_door() {
    let zones = [(Area([10, 0], [19, 0]), Rule::Speed(0.5)), (Area([30, 0], [30, 0]), Rule::Door(4.0))];
    // 40 m, of which 10 are slow. A start or a stop loses v / 2a, and a change of speed (v - u)² / 2av.
    let (free_s, speeding_up_s) =
        (30.0 / 1.5 + 10.0 / 0.5 + 4.0, 4.0 * 1.5 / (2.0 * 0.5) + 2.0 * 1.0 / (2.0 * 0.5 * 1.5));
    for (fleet, expected_s) in [("", free_s), ("fleet.accel_mps2 = 0.5", free_s + speeding_up_s)] {
        for planner in ["flow", "pibt", "pbs"] {
            let keys = format!(
                "fleet.robots = 1\nfleet.laden_mps = 1.5\nplanner.name = '{planner}'\nduration_s = 250\n{fleet}"
            );
            let toml = scenario(&format!("L{}U", ".".repeat(39)), &zones, &keys);
            let mut simulation =
                Simulation::new(&Scenario::from_toml(&toml).unwrap(), &Planners::default()).unwrap();
            let mut trips_s = Vec::new();
            while simulation.step() {
                trips_s.extend(simulation.events().iter().filter_map(|event| match event {
                    Event::Delivered(package) => Some(package.delivered_s - package.loaded_s - 2.0),
                    _ => None,
                }));
            }
            let is_near = |trip_s: &f64| (trip_s / expected_s - 1.0).abs() < 0.02;
            assert!(
                trips_s.len() > 1 && trips_s.iter().all(is_near),
                "{planner}: {trips_s:?} against {expected_s}"
            );
            assert!((0.98..=1.0).contains(&simulation.summary().efficiency), "{:?}", simulation.summary());
        }
    }
}

/// Two halls, with a passage of one cell at row 1 and of two at rows 5 and 6.
const HALLS: &str = "L......@@@@......U\n..................\nL......@@@@......U\n.......@@@@.......\n.......@@@@.......\n..................\n..................";
const NARROW: Area = Area([7, 1], [10, 1]);
const WIDE: Area = Area([7, 5], [10, 6]);
const REAL: &str = "fleet.accel_mps2 = 0.8\nfleet.turn_s = 1";

#[test]
fn flow_drives_round_a_slow_zone_or_a_door_only_where_that_is_quicker() {
    let metres = |rule| {
        run(&scenario(HALLS, &[(NARROW, rule)], "fleet.robots = 1\nduration_s = 600")).distance_per_package_m
    };
    for (mild, harsh) in [(Rule::Speed(0.8), Rule::Speed(0.2)), (Rule::Door(1.0), Rule::Door(20.0))] {
        assert!(metres(mild) < 42.0 && metres(harsh) > 48.0, "{} and {} m", metres(mild), metres(harsh));
    }
}

#[test]
fn robots_follow_each_other_through_an_open_door() {
    let ppm = |keys: &str| {
        let toml = scenario(
            HALLS,
            &[(Area([8, 0], [8, 6]), Rule::Door(15.0))],
            "fleet.robots = 6\nduration_s = 600",
        );
        run(&(toml + keys)).ppm
    };
    // One opening for each passage would let 2 packages a minute through.
    let (shutting, staying) = (ppm(""), ppm("stays_open_s = 60"));
    assert!(shutting > 3.0 && staying > 1.2 * shutting, "{shutting} and {staying}");
}

#[test]
fn a_door_is_waited_for_each_time_that_it_has_shut() {
    let door = [(Area([8, 0], [8, 6]), Rule::Door(3.0))];
    for planner in ["flow", "pibt", "pbs"] {
        for fleet in ["", REAL] {
            let keys = format!(
                "fleet.robots = 3\nduration_s = 1200\ntasks = {{ source = 'poisson', per_minute = 1.5 }}\n\
                 planner.name = '{planner}'\n{fleet}"
            );
            let (_, openings) = watch_with(&Planners::default(), HALLS, &door, &keys);
            assert!(openings >= 10, "only {openings} openings were seen\n{keys}");
        }
    }
}

fn assert_every_rule_is_kept(planners: &[&str]) {
    let zones = [
        (NARROW, Rule::Most(1)),
        (NARROW, Rule::Closed),
        (WIDE, Rule::Most(2)),
        (Area([5, 4], [8, 6]), Rule::Speed(0.6)),
        (Area([10, 5], [10, 6]), Rule::Door(2.0)),
    ];
    for planner in planners {
        watch(
            HALLS,
            &zones,
            &format!(
                "fleet.robots = 6\nduration_s = 500\nplanner = {{ name = '{planner}', budget = 5000, effort = 0.2 }}\n{REAL}"
            ),
        );
    }
}

#[test]
fn every_rule_is_kept_by_a_fleet() {
    assert_every_rule_is_kept(&["flow", "pibt", "pbs"]);
}

#[test]
fn every_rule_is_kept_under_every_planner() {
    assert_every_rule_is_kept(&Planners::default().safe_names());
}

/// Each robot steps towards its goal if nobody is there.
struct Heedless;

impl Planner for Heedless {
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
        let mut held: HashSet<_> = request.agents.iter().map(|agent| agent.start).collect();
        for (agent, action) in request.agents.iter().zip(actions).filter(|(agent, _)| agent.ready == 0) {
            let is_nearer = |cell| {
                agent
                    .legs
                    .first()
                    .is_some_and(|leg| leg.table().distance(cell) < leg.table().distance(agent.start))
            };
            let way = request.grid.exits(agent.start).find(|&(_, cell)| is_nearer(cell) && held.insert(cell));
            *action = way.map_or(Action::Wait, |(way, _)| Action::Move(way));
        }
        Ok(Effort::Replanned)
    }
}

#[test]
fn a_planner_that_knows_no_zones_is_held_to_them() {
    let mut planners = Planners::default();
    planners.register("heedless", "", |_| Box::new(Heedless));
    let keys =
        "fleet.robots = 3\nplanner.name = 'heedless'\nduration_s = 400\nports = { load_s = 0, unload_s = 0 }";
    let (summary, _) = watch_with(
        &planners,
        "L>>>>>>>>>v\n^@@@@@@@@@v\n^<<<<<<<<<U",
        &[(Area([2, 0], [9, 0]), Rule::Most(1))],
        keys,
    );
    assert!(summary.packages > 30 && summary.planner_counters["refused_moves"] > 0, "{summary:?}");
}

/// Floors on which all work must pass through a zone for one robot.
fn assert_no_deadlock(seeds: std::ops::Range<u64>, planners: &[&str]) {
    let passage = "L.....@@@@.....U\n................\nL.....@@@@.....U\n......@@@@......\n......@@@@......";
    let bay = "L.........@...U\n...............\nL.........@...U\n..........@@@@@\n..........@@@@@";
    let aisles = "L..............\n...............\n.@@.@@.@@.@@.@.\n.@@.@@.@@.@@.@.\n.@@.@@.@@.@@.@.\n...............\n......U.......U";
    let ring = "L>>>>>>>>>>v\n^@@@@@@@@@@v\n^<<<<<<<<<<U";
    let floors = [
        (passage, vec![Area([6, 1], [9, 1])]),
        (passage, vec![Area([5, 0], [10, 4])]),
        (bay, vec![Area([10, 0], [14, 2])]),
        (bay, vec![Area([0, 0], [2, 2])]),
        (aisles, [0, 3, 6, 9, 12, 14].map(|x| Area([x, 2], [x, 4])).to_vec()),
        (ring, vec![Area([3, 0], [7, 0])]),
    ];
    for seed in seeds {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (rows, areas) = &floors[seed as usize % floors.len()];
        let zones: Vec<(Area, Rule)> = areas.iter().map(|&area| (area, Rule::Most(1))).collect();
        let mishaps =
            ["", "fleet.delay_probability = 0.03", "tasks = { source = 'poisson', per_minute = 3 }"]
                [rng.random_range(0..3)];
        let keys = format!(
            "seed = {seed}\nfleet.robots = {}\nduration_s = 1500\n{}\n{mishaps}",
            rng.random_range(2..=8),
            ["", REAL][rng.random_range(0..2)]
        );
        for planner in planners {
            let keys = format!("{keys}\nplanner = {{ name = '{planner}', budget = 5000, effort = 0.1 }}");
            let (summary, _) = watch_with(&Planners::default(), rows, &zones, &keys);
            let is_fair = summary.fewest_by_one_robot > 0 || mishaps.contains("poisson");
            assert!(
                summary.status == Status::Complete && summary.packages > 20 && is_fair,
                "{summary:?}\n{}",
                scenario(rows, &zones, &keys)
            );
        }
    }
}

#[test]
fn a_zone_for_one_robot_never_deadlocks() {
    assert_no_deadlock(0..6, &["flow", "pibt"]);
}

#[test]
fn nor_on_many_more_seeds() {
    assert_no_deadlock(6..24, &["flow", "pibt", "pbs"]);
}

#[test]
fn an_aisle_that_is_cut_into_blocks_passes_more_than_one_that_is_one_zone() {
    let rows = format!("L....{0}....U\n{1}\nL....{0}....U\n.....{0}.....", "@".repeat(12), ".".repeat(22));
    let blocks = [5, 8, 11, 14].map(|x| (Area([x, 1], [x + 2, 1]), Rule::Most(1)));
    for planner in ["flow", "pibt"] {
        let keys = format!("fleet.robots = 6\nduration_s = 900\nplanner.name = '{planner}'");
        let [cut, whole] = [&blocks[..], &[(Area([5, 1], [16, 1]), Rule::Most(1))]]
            .map(|zones| watch(&rows, zones, &keys).packages);
        assert!(4 * cut > 5 * whole, "{planner}: {cut} against {whole}");
    }
}

#[test]
fn robots_hand_over_on_a_floor_with_a_capped_zone() {
    let changes = ["zones=[{ areas = [{ from = [6, 0], to = [7, 3] }], max_robots = 1 }]", "duration_s=600"];
    let packages = |changes| {
        let summary = Simulation::new(&Scenario::load("handover", changes).unwrap(), &Planners::default())
            .unwrap()
            .run();
        assert!(summary.status == Status::Complete && summary.collisions == 0, "{summary:?}");
        summary.packages
    };
    assert!(4 * packages(&changes) > 3 * packages(&changes[1..]));
}

#[test]
fn an_order_goes_to_a_robot_that_may_make_the_trip_and_is_reported_if_there_is_none() {
    let zones = [(Area([13, 2], [17, 3]), Rule::Closed)];
    let toml = scenario(HALLS, &zones, "fleet.robots = 4\nduration_s = 600");
    // With endless work, the carts would be needed for the port that only they may reach.
    let light =
        Scenario::from_toml(&format!("tasks = {{ source = 'poisson', per_minute = 4 }}\n{toml}")).unwrap();
    let mut simulation = Simulation::new(&light, &Planners::default()).unwrap();
    let mut served = HashSet::new();
    while simulation.step() {
        served.extend(simulation.events().iter().filter_map(|event| match event {
            Event::Delivered(package) => Some((package.robot % 2, package.to.index() / 18)),
            _ => None,
        }));
    }
    assert_eq!(served, HashSet::from([(0, 0), (0, 2), (1, 0)]));
    let summary = run(&toml.replace("['Truck']", "['truck', 'cart']"));
    assert!(summary.packages > 20 && summary.unserved > Some(20), "{summary:?}");
}

#[test]
fn idle_robots_go_to_the_drawn_parking_places() {
    for planner in ["flow", "pibt", "pbs"] {
        let toml = format!(
            "floor.rows = '''\nL........U\n..........\n..........\n@H@H@H@@@@'''\nfleet.robots = 3\ntasks.source = 'submitted'\nplanner.name = '{planner}'"
        );
        let mut simulation =
            Simulation::new(&Scenario::from_toml(&toml).unwrap(), &Planners::default()).unwrap();
        (0..3).for_each(|_| _ = simulation.submit("L0", "U0").unwrap());
        while simulation.step() {}
        assert_eq!(simulation.summary().packages, 3);
        assert!(simulation.robots().all(|robot| robot.position.y == 3.5), "{planner}");
    }
}

#[test]
fn zones_that_cannot_be_kept_are_refused_with_their_cause() {
    let one = [(NARROW, Rule::Most(1))];
    let cases = [
        (scenario(HALLS, &[(Area([7, 1], [18, 1]), Rule::Most(1))], ""), "(18, 1) is off the map"),
        (scenario(HALLS, &[(Area([7, 2], [8, 3]), Rule::Most(1))], ""), "no cell that robots drive on"),
        (scenario(HALLS, &[(NARROW, Rule::Most(0))], ""), "zones[0].max_robots cannot be 0"),
        (
            scenario(HALLS, &[one[0], (Area([10, 1], [12, 1]), Rule::Most(2))], ""),
            "two zones with max_robots overlap at (10, 1)",
        ),
        (scenario(HALLS, &[(NARROW, Rule::Closed)], "").replace("Truck", "trock"), "no robot type `trock`"),
        (scenario(HALLS, &one, "motion.model = 'grid'"), "continuous motion"),
        (scenario(HALLS, &one, "fleet.starts = [[7, 1], [8, 1]]"), "(8, 1) is in a zone that is full"),
        (scenario(HALLS, &[(Area([0, 0], [17, 6]), Rule::Most(1))], ""), "2 robots do not fit"),
        (scenario(HALLS, &one, "").replace("max_robots = 1", ""), "no rule"),
    ];
    for (toml, phrase) in cases {
        let error = Scenario::from_toml(&toml).unwrap_err().to_string();
        assert!(error.contains(phrase), "{error}");
    }
}
