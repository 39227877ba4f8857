//! What a single run names as its limit.

use waresim::Bottleneck;

use crate::{case, run};

#[test]
fn a_day_is_judged_by_its_peak() {
    let day = case("peak-day", &["planner.name=pibt"]);
    assert_eq!((day.packages, day.bottleneck), (900, Bottleneck::FleetSize));
    assert!(day.idle_share > 0.3 && day.verdict.contains("too few robots in the peak"), "{}", day.verdict);
}

#[test]
fn a_port_that_is_nearly_always_taken_is_the_limit_though_robots_hardly_queue() {
    let summary = case("one-port", &["fleet.robots=2", "planner.name=pibt"]);
    assert_eq!(summary.bottleneck, Bottleneck::Ports, "{summary:#?}");
}

#[test]
fn the_time_to_change_robots_makes_a_sorters_inducts_its_limit() {
    let summary = case("sorter", &[]);
    assert!(
        summary.loading_utilisation < 0.7 && summary.verdict.contains("add loading ports"),
        "{summary:#?}"
    );
}

#[test]
fn somewhere_between_too_few_robots_and_a_full_port_both_are_named() {
    let with = |load_s: u32| {
        case(
            "open",
            &["fleet.robots=5", "planner.name=pibt", "duration_s=900", &format!("ports.load_s={load_s}")],
        )
    };
    let verdicts =
        [1, 4, 6, 8, 10, 12, 15, 20, 90].map(with).map(|summary| (summary.bottleneck, summary.close_second));
    assert_eq!([verdicts[0].0, verdicts[8].0], [Bottleneck::FleetSize, Bottleneck::Ports], "{verdicts:?}");
    assert!(
        verdicts.contains(&(Bottleneck::FleetSize, Some(Bottleneck::Ports)))
            || verdicts.contains(&(Bottleneck::Ports, Some(Bottleneck::FleetSize)))
    );
}

#[test]
fn a_lunch_break_that_makes_the_slowest_packages_is_named_whatever_the_fleet() {
    // A twelfth of the packages come in the break. The slowest twentieth wait at least two fifths of it, and then for each other.
    let site = "floor.rows = '''\nL........U\n..........\n..........'''\nduration_s = 43200\nplanner.name = 'pibt'\n\
                tasks = { source = 'poisson', per_minute = 1.5 }";
    let lunch = "ports.breaks = [{ at_s = 9000, for_s = 1800, every_s = 21600 }]";
    for robots in [2, 6] {
        let summary = run(&format!("{site}\n{lunch}\nfleet.robots = {robots}"));
        assert!(summary.verdict.contains("a break stops all work for 8%"), "{summary:#?}");
    }
    assert_eq!(run(&format!("{site}\nfleet.robots = 6")).bottleneck, Bottleneck::Demand);
}
