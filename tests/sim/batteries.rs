//! Batteries against arithmetic. With a draw d and a net charge c, a robot works c / (c + d) of the time at most, and k
//! chargers keep k c / d robots at work.

use waresim::{Event, Planners, Scenario, Simulation, Status, Summary};

use crate::{orders_taken_back, run};

/// Robots draw 300 W whatever they do, and chargers give 900 W. A charge lasts 48 minutes of work.
fn hall(robots: usize, keys: &str) -> String {
    format!(
        "floor.rows = '''\nL....C....C....U\n{}L..............U'''\nfleet.robots = {robots}\nmotion.tick_s = 0.25\n\
         planner.name = 'pibt'\n{keys}\n[battery]\ncapacity_wh = 400\nunladen_w = 300\nladen_w = 300\ncharge_w = 900",
        "................\nL..............U\n".repeat(2) + "................\n"
    )
}

fn working_share(summary: &Summary) -> f64 {
    1.0 - summary.charging_share - summary.awaiting_charger_share - summary.idle_share
}

fn start(toml: &str) -> Simulation {
    Simulation::new(&Scenario::from_toml(toml).unwrap(), &Planners::default()).unwrap()
}

#[test]
fn a_lone_robot_works_three_quarters_of_the_time_if_it_charges_three_times_as_fast_as_it_draws() {
    for model in ["continuous", "grid"] {
        // Ten whole cycles of 64 minutes.
        let summary =
            run(&(hall(1, &format!("duration_s = 38400\nmotion.model = '{model}'")) + "\nidle_w = 300"));
        assert!((working_share(&summary) / 0.75 - 1.0).abs() < 0.02, "{model}: {summary:?}");
        let drawn_wh = 300.0 * 38400.0 / 3600.0 * (1.0 - summary.charging_share);
        assert!(
            (summary.energy_per_package_wh.unwrap() * summary.packages as f64 / drawn_wh - 1.0).abs() < 1e-4
        );
    }
}

#[test]
fn an_order_is_seen_to_leave_a_robot_that_runs_flat_during_a_repair() {
    let keys = "duration_s = 6000\nmotion.model = 'grid'\ntasks.assignment = 'nearest'\n\
                fleet.breakdowns_per_hour = 20\nfleet.repair_s = 1500";
    assert!(orders_taken_back(&(hall(6, keys) + "\nidle_w = 900\nswap_s = 60")) > 0);
}

#[test]
fn one_charger_keeps_three_such_robots_at_work_and_no_more() {
    let at_work = |robots: usize, chargers: usize| {
        let keys = "duration_s = 57600\nwarmup_s = 19200\nports = { load_s = 0, unload_s = 0 }\nmotion.model = 'grid'";
        let summary = run(&(hall(robots, keys) + &format!("\nidle_w = 0\nchargers = {chargers}")));
        assert_eq!((summary.depleted, summary.collisions), (0, 0));
        (robots as f64 * (summary.driving_laden_share + summary.driving_unladen_share), summary)
    };
    for (robots, chargers, expected) in [(2, 1, 1.5), (5, 1, 3.0), (7, 1, 3.0), (10, 2, 6.0)] {
        let (working, summary) = at_work(robots, chargers);
        assert!((working / expected - 1.0).abs() < 0.03, "{robots} robots, {chargers} chargers: {working}");
        assert_eq!(summary.charger_utilisation > Some(0.97), robots > 2);
        assert_eq!(summary.verdict.starts_with("charg"), robots > 2, "{}", summary.verdict);
    }
}

/// Each charge that ended: when, and with how much.
fn charges(mut simulation: Simulation) -> Vec<(f64, f64)> {
    let mut ended = Vec::new();
    while simulation.step_to_event(f64::INFINITY) {
        for event in simulation.events() {
            if let Event::Charged { robot, at_s, .. } = *event {
                ended.push((at_s, simulation.charges()[robot]));
            }
        }
    }
    ended
}

#[test]
fn an_order_calls_a_robot_back_only_from_the_level_of_recall() {
    for (keys, level) in [("", 0.8), ("recall_from = 0.5", 0.5)] {
        let ended = charges(start(&(hall(1, "duration_s = 9000") + "\n" + keys)));
        assert!(
            ended.len() > 1 && ended.iter().all(|(_, charge)| (charge - level).abs() < 0.002),
            "{ended:?}"
        );
    }
}

#[test]
fn an_idle_robot_tops_up_only_if_asked_and_leaves_for_an_order() {
    let idle = hall(1, "duration_s = 1000\ntasks.source = 'submitted'") + "\nidle_w = 0\nstart_charge = 0.5";
    assert_eq!(charges(start(&idle)), []);
    // 0.3 of 400 Wh takes 480 s.
    let topping = idle + "\nwhen_idle = true";
    assert!(matches!(charges(start(&topping))[..], [(480.0..500.0, 0.799..0.801)]));

    let mut simulation = start(&topping);
    while simulation.time_s() < 100.0 && simulation.step() {}
    simulation.submit("L0", "U0").unwrap();
    assert!(simulation.run().latency_mean_s.is_some_and(|latency_s| latency_s < 40.0));
}

#[test]
fn a_robot_takes_no_job_that_it_cannot_finish() {
    // With no threshold at all, and a battery that is good for a few trips.
    let small = hall(2, "duration_s = 3000").replace("capacity_wh = 400", "capacity_wh = 14");
    let summary = run(&(small + "\ncharge_below = 0\ncharge_to = 1"));
    assert!(summary.depleted == 0 && summary.packages > 100, "{summary:?}");
}

#[test]
fn a_robot_that_runs_flat_stops_where_it_is_and_is_counted() {
    // One charger of 900 W cannot keep twelve robots alive that draw 300 W as they wait.
    let toml = hall(12, "duration_s = 9000") + "\nidle_w = 300\nchargers = 1";
    let (mut simulation, mut flat) = (start(&toml), std::collections::BTreeMap::new());
    while simulation.step_to_event(f64::INFINITY) {
        let charges = simulation.charges();
        for robot in simulation.robots().filter(|robot| charges[robot.id] == 0.0) {
            let (since_s, place) = flat.entry(robot.id).or_insert((simulation.time_s(), None));
            if simulation.time_s() > *since_s + 2.0 {
                assert_eq!(*place.get_or_insert(robot.position), robot.position);
            }
        }
    }
    let summary = simulation.summary();
    assert!(
        summary.depleted == flat.len() as u64 && flat.len() > 5 && summary.collisions == 0,
        "{summary:?}"
    );

    let changed = run(&(toml + "\nswap_s = 120"));
    assert!(
        changed.depleted > 0 && changed.packages > summary.packages && changed.status == Status::Complete
    );
}

#[test]
fn an_empty_list_for_the_section_gives_the_usual_battery() {
    let energy_wh = |keys: &str| {
        run(&format!("duration_s = 60\n{keys}\nfloor.rows = 'L..C..U'\nfleet.robots = 1"))
            .energy_per_package_wh
    };
    assert!(energy_wh("battery = []").is_some());
    assert_eq!(energy_wh("battery = []"), energy_wh("battery = {}"));
}
