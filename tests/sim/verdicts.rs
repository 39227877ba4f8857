//! What a single run names as its limit.

use waresim::Bottleneck;

use crate::case;

#[test]
#[ignore = "slow"]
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
#[ignore = "slow"]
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
