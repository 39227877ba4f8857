//! The League's rules of 2026: actions of several ticks, delays, and plans that take effect a period late.

use serde_json::Value;

use crate::run::write_instance;
use crate::sandbox::Sandbox;

const DELAYS: &str = r#""delayConfig": {"seed": 0, "minDelay": 2, "maxDelay": 8, "eventModel": "bernoulli",
    "pDelay": 0.05, "durationModel": "uniform", "gaussMeanRatio": 0.5, "gaussStdRatio": 0.22}"#;

fn result(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(&sandbox.read(name)).unwrap()
}

#[test]
fn a_move_takes_its_ticks_and_a_new_task_waits_for_an_update() {
    let sandbox = Sandbox::new();
    write_instance(&sandbox, r#""agentCounter": 4"#, "2\n2,3\n2,0");
    sandbox.ok("run in/a.json --steps 200 --set planner.period_s=30 --export-lorr a.json");
    let events = result(&sandbox, "a.json")["events"].clone();
    let tick = |event: usize| events[event][0].as_u64().unwrap();
    assert_eq!([tick(0), tick(1)], [30 + 2 * 4, 30 + 3 * 4]);
    // The second task is first seen at the update in tick 60, and taken up at the next: two turns and a move.
    assert_eq!(tick(2), 90 + 3 * 4);
}

#[test]
fn delays_take_their_share_of_the_time_and_can_be_replayed() {
    let sandbox = Sandbox::new();
    write_instance(&sandbox, DELAYS, "2\n2,3\n4,0");
    let delays = |flags: &str, name: &str| {
        sandbox.ok(&format!("run in/a.json --steps 20000 {flags} --export-lorr in/{name}"));
        result(&sandbox, &format!("in/{name}"))["delayIntervals"][0].as_array().unwrap().clone()
    };
    let drawn = delays("--seed 1", "one.json");
    let lengths = drawn.iter().map(|delay| delay[1].as_u64().unwrap() - delay[0].as_u64().unwrap());
    assert!(lengths.clone().all(|length| (2..=8).contains(&length)));
    // A delay lasts 5 ticks on average, and 19 free ticks come between two.
    let share = lengths.sum::<u64>() as f64 / 20_000.0;
    assert!((share / (5.0 / 24.0) - 1.0).abs() < 0.1, "{share}");
    assert_ne!(delays("--seed 2", "two.json"), drawn);
    assert_eq!(delays("--seed 2 --set league.delays_from=in/one.json", "three.json"), drawn);
}

#[test]
fn a_result_is_replayed_and_a_false_count_is_found() {
    let sandbox = Sandbox::new();
    write_instance(&sandbox, DELAYS, "2\n2,3\n4,0");
    let tasks =
        sandbox.ok("run in/a.json --steps 900 --export-lorr a.json --out a --json").json()["packages"]
            .clone();
    assert!(tasks.as_u64().unwrap() > 3);
    sandbox.ok("verify a");
    assert_eq!(sandbox.ok("verify a.json --instance in/a.json --json").json()["tasks"], tasks);
    let mut claimed = result(&sandbox, "a.json");
    claimed["numTaskFinished"] = 99.into();
    let verdict = sandbox.write("a.json", claimed.to_string()).run("verify a.json --instance in/a.json");
    assert!(verdict.status == 1 && verdict.stdout.contains("claims 99 tasks"), "{}", verdict.stdout);
}

#[test]
fn what_the_rules_exclude_is_refused() {
    let sandbox = Sandbox::new();
    write_instance(&sandbox, r#""agentSize": 0.5"#, "1\n3,4");
    sandbox.refuses("run in/a.json", &["`agentSize` is 0.5"]);
    write_instance(&sandbox, DELAYS, "1\n3,4");
    sandbox.refuses("run in/a.json --set planner.period_s=2.5", &["a whole number of ticks"]);
    sandbox.refuses("run in/a.json --set motion.turning=false", &["under the rules of 2026"]);
    sandbox.refuses("run in/a.json --set league.delay_ticks=[5,2]", &["league.delay_ticks"]);
    sandbox.refuses("run demo --set league.action_ticks=3", &["lorr-2026"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_kits_own_results_replay_move_for_move() {
    for (name, tasks) in [("maze-A", 67), ("maze-B", 143), ("room-B", 364)] {
        let data = "$SHARED/data/lorr-2026";
        let words = format!("verify {data}/kit-results/{name}.json.gz --instance {data}/{name}.json --json");
        assert_eq!(Sandbox::new().ok(&words).json()["tasks"], tasks);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_referee_counts_what_we_count() {
    let runs = [
        ("maze-A", 30, "flow"),
        ("maze-B", 5, "flow"),
        ("room-B", 7, "pibt"),
        ("random-example_400", 10, "pibt"),
    ];
    for (name, period, planner) in runs {
        let (sandbox, instance) = (Sandbox::new(), format!("$SHARED/data/lorr-2026/{name}.json"));
        let flags =
            format!("--steps 1500 --planner {planner} --set planner.period_s={period} --export-lorr a.json");
        let tasks = sandbox.ok(&format!("run {instance} {flags} --json")).json()["packages"].clone();
        assert!(tasks.as_u64().unwrap() > 10, "{name}");
        assert_eq!(sandbox.referee_of_2026(&format!("{instance} a.json {period}"))["tasks"], tasks, "{name}");
    }
}
