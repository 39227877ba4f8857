//! Passing over a time in which nothing happens changes no result.

use waresim::{Planners, Scenario, Simulation};

/// Its summary and its events, less the time that it took to compute.
fn outcome(scenario: &Scenario, step: impl Fn(&mut Simulation) -> bool) -> (serde_json::Value, Vec<String>) {
    let (mut simulation, mut events) = (Simulation::new(scenario, &Planners::default()).unwrap(), Vec::new());
    while step(&mut simulation) {
        events.extend(simulation.events().iter().map(|event| format!("{event:?}")));
    }
    let mut summary = simulation.summary();
    (summary.runtime_s, summary.planner_time_s, summary.setup_time_s, summary.assignment_time_s) =
        Default::default();
    assert!(summary.packages > 5 && summary.idle_share > 0.7, "{summary:?}");
    (serde_json::to_value(summary).unwrap(), events)
}

#[test]
fn a_run_is_the_same_as_if_every_tick_were_run() {
    let quiet =
        ["duration_s=5000", "warmup_s=333", "interval_s=700", "tasks.per_minute=0.15", "fleet.robots=3"];
    let variants: [&[&str]; 7] = [
        &[],
        &["planner.name=pibt", "battery.idle_w=250", "battery.when_idle=true"],
        &["planner.name=pbs", "motion.model=grid"],
        &["planner.name=flow", "motion.model=grid"],
        &["planner.name=pibt", "fleet.breakdowns_per_hour=1", "fleet.delay_probability=0.002"],
        &["motion.pass_through=true"],
        &["planner.name=pibt", "ports.breaks=[{at_s=900, for_s=400, every_s=1500}]"],
    ];
    for changes in variants {
        let scenario = Scenario::load("pallets", &[&quiet, changes].concat()).unwrap();
        let [ticked, skipped] = [0.0, f64::INFINITY]
            .map(|until_s| outcome(&scenario, |simulation| simulation.step_to_event(until_s)));
        assert_eq!(ticked.0, skipped.0, "{changes:?}");
        assert!(ticked.1 == skipped.1, "{changes:?}");
    }
}
