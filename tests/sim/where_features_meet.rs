//! Batteries with breaks and zones, pods with ticks and breakdowns, and closed zones with storage and backlogs.

use std::collections::HashSet;

use waresim::{Event, Package, Planners, Scenario, Simulation, Status};

use crate::{case, path_of};

fn start(name: &str, changes: &[&str]) -> Simulation {
    Simulation::new(&Scenario::load(path_of(name), changes).unwrap(), &Planners::default()).unwrap()
}

fn packages(mut simulation: Simulation) -> Vec<Package> {
    let mut packages = Vec::new();
    while simulation.step_to_event(f64::INFINITY) {
        packages.extend(simulation.events().iter().filter_map(|event| match event {
            Event::Delivered(package) => Some(package.clone()),
            _ => None,
        }));
    }
    packages
}

#[test]
fn no_robot_runs_flat_in_a_break_that_no_charge_would_last_through() {
    // Standing draws 250 Wh in this break, and a charge leaves 160.
    let short = [
        "battery.capacity_wh=200",
        "battery.idle_w=100",
        "duration_s=12000",
        "ports.breaks=[{ at_s = 1800, for_s = 9000 }]",
    ];
    for demand in [&[][..], &["battery.when_idle=false"], &["tasks.source=poisson", "tasks.per_minute=0.3"]] {
        let changes = [&short, demand].concat();
        let summary = case("faults/flat-in-a-break", &changes);
        assert!(summary.depleted == 0 && summary.status == Status::Complete, "{summary:#?}");
        let last = packages(start("faults/flat-in-a-break", &changes)).pop().unwrap();
        assert!(last.delivered_s > 10_800.0, "{last:?}");
    }
}

#[test]
fn the_reserve_of_charge_counts_a_slow_zone() {
    let summary = case("faults/flat-in-a-slow-zone", &["duration_s=4000", "motion.tick_s=0.3"]);
    assert!(summary.depleted == 0 && summary.charging_share > 0.0 && summary.packages >= 10, "{summary:#?}");
}

#[test]
fn a_robot_that_keeps_its_distance_touches_no_pod_at_any_tick() {
    for tick_s in [0.1, 0.15, 0.25, 0.3] {
        let summary = case("faults/pod-contact-by-tick", &[&format!("motion.tick_s={tick_s}")]);
        assert!(summary.wall_collisions == 0 && summary.packages > 40, "{summary:#?}");
    }
    assert_eq!(case("faults/pod-beside-a-breakdown", &["planner.name=pibt"]).wall_collisions, 0);
}

#[test]
fn the_speed_limit_at_a_lanes_mouth_holds_on_the_way_in_and_out() {
    let mut simulation = start("faults/speed-in-lane-mouth", &["motion.tick_s=0.1"]);
    let (mut before, mut deepest) = (simulation.robots().next().unwrap().position, 0.0_f64);
    while simulation.step() {
        let now = simulation.robots().next().unwrap().position;
        assert!((now.x - before.x).abs() + (now.y - before.y).abs() < 0.0501, "{before:?} to {now:?}");
        (before, deepest) = (now, deepest.max(now.y));
    }
    assert!(deepest > 1.0);
}

#[test]
fn trucks_take_the_orders_that_they_can_from_behind_those_that_they_cannot() {
    let packages = packages(start("faults/closed-zone-idle-trucks", &["duration_s=2400"]));
    let by_trucks = packages.iter().filter(|package| package.robot % 2 == 1);
    let times_s: Vec<f64> = by_trucks.map(|package| package.delivered_s - package.released_s).collect();
    // A quarter of 400 orders, each of which takes 26 s on an empty floor.
    assert!(times_s.len() > 70 && times_s.iter().sum::<f64>() < 45.0 * times_s.len() as f64, "{times_s:?}");
}

#[test]
fn a_type_may_be_kept_from_a_port_or_from_all_storage() {
    let site = |closed: &str| {
        let toml = format!(
            "floor.rows = '''\nL........U\n..........\nL........U\n..........\n@@@RRRR@@@'''\nduration_s = 900\nplanner.name = 'pibt'\n\
             fleet = {{ robots = 2, types = [{{ name = 'fork' }}, {{ name = 'tug' }}] }}\nstorage.height = 20\ntasks.source = 'table'\n\
             tasks.flows = [{{ from = 'L0', to = 'U0', per_hour = 90 }}, {{ from = 'L1', to = 'storage', per_hour = 40 }}, {{ from = 'storage', to = 'U1', per_hour = 40 }}]\n\
             zones = [{{ closed_to = ['tug'], areas = [{closed}] }}]"
        );
        Scenario::from_toml(&toml)
            .map(|scenario| packages(Simulation::new(&scenario, &Planners::default()).unwrap()))
    };
    let ends = |closed, robot| {
        let own = site(closed).unwrap().into_iter().filter(|package| package.robot == robot);
        own.flat_map(|package| [package.from, package.to].map(|cell| cell.index())).collect::<HashSet<_>>()
    };
    let (dock, aisle) = ("{ from = [9, 2], to = [9, 2] }", "{ from = [3, 3], to = [6, 3] }");
    assert!(ends(dock, 0).contains(&29) && !ends(dock, 1).contains(&29) && ends(dock, 1).contains(&20));
    assert_eq!(ends(aisle, 1), HashSet::from([0, 9]));
    assert!(site("{ from = [3, 3], to = [4, 3] }").unwrap_err().to_string().contains("every lane"));
}

#[test]
fn robots_stay_charged_through_a_night_and_the_verdict_names_the_break() {
    // Standing draws 100 Wh of the 240 between the two levels, which a robot at a port could afford.
    let night = [
        "battery.capacity_wh=400",
        "battery.idle_w=40",
        "battery.start_charge=0.8",
        "duration_s=8900",
        "ports.breaks=[{ at_s = 0, for_s = 9000 }]",
    ];
    let summary = case("faults/flat-in-a-break", &[&night[..], &["battery.when_idle=false"]].concat());
    assert!(summary.charging_share > 0.0 && summary.at_port_share < 0.05, "{summary:#?}");
    assert!(summary.verdict.contains("a break stops all work for 100%"), "{}", summary.verdict);
}

#[test]
fn the_verdict_names_a_type_of_robot_that_is_too_few() {
    let summary = case("faults/closed-zone-idle-trucks", &["duration_s=1800", "planner.name=pibt"]);
    assert!(summary.verdict.contains("fleet.types"), "{}", summary.verdict);
}
