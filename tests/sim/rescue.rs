//! Stuck robots are freed wherever they can be, and a gridlock says whether it is proved.

use std::ops::Range;

use waresim::{
    Action, Effort, Planner, PlannerError, Planners, Request, Scenario, Simulation, Status, Summary,
};

use crate::small_floors::SmallFloor;
use crate::{column, number, run};

/// Keys for each way of moving, and whether it allows rings. The first is a lockstep that nothing delays.
const MOTIONS: [(&str, bool); 7] = [
    ("motion.model = 'grid'\nports = { load_s = 0, unload_s = 0 }", true),
    ("motion.model = 'grid'", true),
    ("motion = { model = 'grid', turning = true }", true),
    ("motion.tick_s = 0.5", true),
    ("motion.tick_s = 0.5\nfleet.radius_m = 0.45", false),
    ("motion.tick_s = 0.5\nfleet.radius_m = 0.45\nfleet.accel_mps2 = 1.5\nfleet.turn_s = 0.5", false),
    (
        "motion.tick_s = 0.5\nfleet.delay_probability = 0.05\nfleet.breakdowns_per_hour = 2\nfleet.repair_s = 20",
        true,
    ),
];

fn rescues(summary: &Summary) -> u64 {
    let counters = column(summary, "planner_counters");
    let counters = counters.as_str().map_or(counters.clone(), |text| serde_json::from_str(text).unwrap());
    counters["rescues"].as_u64().unwrap_or(0)
}

fn message(summary: &Summary) -> String {
    column(summary, "message").as_str().unwrap().to_owned()
}

/// Whether nothing collides, and every robot still delivers after the warm-up.
fn keeps_delivering(summary: &Summary) -> bool {
    summary.status == Status::Complete
        && summary.collisions + summary.wall_collisions == 0
        && number(summary, "fewest_by_one_robot") >= 1.0
}

#[test]
fn every_robot_keeps_delivering_past_bays_and_on_a_tee_under_every_planner() {
    let floors = [
        include_str!("../floors/one-bay.toml"),
        include_str!("../floors/two-bays.toml"),
        include_str!("../floors/tee.toml"),
    ];
    for floor in floors {
        for planner in Planners::default().safe_names() {
            let toml = format!("warmup_s = 700\nplanner = {{ name = '{planner}', budget = 2000 }}\n{floor}");
            let summary = run(&toml);
            assert!(keeps_delivering(&summary), "{toml}\n{summary:#?}");
        }
    }
}

/// Runs each floor that the exhaustive search passes under one planner, in turn.
fn assert_no_robot_starves(seeds: Range<u64>) {
    let planners = Planners::default();
    let names = planners.safe_names();
    let (mut runs, mut rescued, mut failures) = (0, 0, Vec::new());
    for seed in seeds.clone() {
        let (floor, (motion, rings)) = (SmallFloor::new(seed), MOTIONS[seed as usize % MOTIONS.len()]);
        if !floor.lets_every_robot_reach_every_port(rings) {
            continue;
        }
        let toml = format!(
            "seed = {seed}\nduration_s = 3000\nwarmup_s = 1000\nplanner = {{ name = '{}', budget = 2000 }}\n{motion}\n{}",
            names[runs % names.len()],
            floor.toml()
        );
        let summary = run(&toml);
        (runs, rescued) = (runs + 1, rescued + usize::from(rescues(&summary) > 0));
        if !keeps_delivering(&summary) {
            failures.push(format!("{toml}\n# {} packages. {}", summary.packages, message(&summary)));
        }
    }
    println!("{runs} of {} floors can be served, and {rescued} of those needed a rescue", seeds.count());
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n\n"));
    assert!(rescued > 0, "none of these floors is hard");
}

#[test]
fn no_robot_starves_on_small_floors_where_each_can_reach_every_port() {
    assert_no_robot_starves(0..16);
}

/// A floor takes a quarter of a second, so only `.ci/run` asks for all 1,000.
#[test]
fn no_robot_starves_on_many_more_small_floors() {
    let floors: u64 = std::env::var("WARESIM_FLOORS").map_or(80, |count| count.parse().unwrap());
    std::thread::scope(|scope| {
        scope.spawn(|| assert_no_robot_starves(16..floors / 2));
        assert_no_robot_starves(floors / 2..floors);
    });
}

#[test]
fn repairs_do_not_hide_a_gridlock_and_it_is_proved() {
    let summary = run(include_str!("../floors/hidden-gridlock.toml"));
    assert_eq!(summary.status, Status::Gridlocked);
    assert!(message(&summary).contains("It is proved"), "{}", message(&summary));
}

#[test]
fn waiting_out_a_long_repair_is_no_gridlock_and_needs_no_rescue() {
    let summary = run("duration_s = 20000\nplanner.name = 'pibt'\nmotion.model = 'grid'\n\
         fleet = { robots = 3, breakdowns_per_hour = 1, repair_s = 900 }\n\
         floor.rows = '''\n>>L>>v\n^@@@@v\n^<<U<<'''");
    assert!(keeps_delivering(&summary) && number(&summary, "stalled_share") > 0.1, "{summary:#?}");
    assert_eq!(rescues(&summary), 0);
}

#[test]
fn a_rescue_counts_as_a_replan_that_fell_back() {
    let summary = run(&format!("planner.name = 'pibt'\n{}", include_str!("../floors/one-bay.toml")));
    assert!(rescues(&summary) > 0);
    assert_eq!(number(&summary, "planner_fallbacks"), rescues(&summary) as f64);
}

struct StandStill;

impl Planner for StandStill {
    fn plan(&mut self, _: &Request, _: &mut [Action]) -> Result<Effort, PlannerError> {
        Ok(Effort::Replanned)
    }
}

#[test]
fn a_users_planner_is_never_overruled_but_is_told_that_there_was_a_way() {
    let mut planners = Planners::default();
    planners.register("still", "never moves", |_| Box::new(StandStill));
    let toml = format!("planner.name = 'still'\n{}", include_str!("../floors/one-bay.toml"));
    let summary = Simulation::new(&Scenario::from_toml(&toml).unwrap(), &planners).unwrap().run();
    assert_eq!((summary.status, rescues(&summary)), (Status::Gridlocked, 0));
    assert_eq!(number(&summary, "driving_laden_share") + number(&summary, "driving_unladen_share"), 0.0);
    assert!(message(&summary).contains("could get on"), "{}", message(&summary));
}
