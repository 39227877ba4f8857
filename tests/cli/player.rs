//! `waresim view` on a page. `tests/page` opens the pages in a browser.

use crate::sandbox::Sandbox;

#[test]
#[cfg(all(target_os = "linux", not(feature = "viewer")))]
fn with_no_window_view_writes_a_page_and_opens_it() {
    let sandbox = Sandbox::new();
    sandbox.write("bin/xdg-open", "#!/bin/sh\necho \"$1\" > opened");
    let printed = sandbox.in_shell(
        "mkfifo opened; chmod +x bin/xdg-open; PATH=$PWD/bin:$PATH $WARESIM view demo && cat opened",
    );
    assert_eq!(printed.stdout, "results/demo-flow-seed1.html\n".repeat(2));
    assert!(sandbox.read("results/demo-flow-seed1.html").contains("8 robots, flow, seed 1"));
}

#[test]
fn a_run_too_large_for_a_page_is_refused_with_flags_that_work() {
    let sandbox = Sandbox::new();
    let view = "view demo --duration 1000000 --html a.html";
    sandbox.refuses(view, &["too large for a page", "--from 0 --to 500000"]);
    sandbox.refuses(&format!("{view} --from 9 --to 3"), &["--to that is later"]);
    sandbox.refuses("view demo --html a.html --from 300", &["ends at 300 s"]);
    sandbox.refuses("view demo --html demo.toml", &[".html"]);
    assert!(!sandbox.path("a.html").exists());
    sandbox.ok(&format!("{view} --from 60 --to 120"));
}

#[test]
fn the_folder_of_a_study_plays_its_fleet_and_that_of_a_sweep_its_first_run() {
    let sandbox = Sandbox::new();
    let robots =
        sandbox.ok("size demo --per-hour 300 --duration 600 --out size --json").json()["robots"].clone();
    sandbox.write("sweep.toml", "scenarios = ['demo']\nseeds = [7]\nrobots = [2, 3]");
    sandbox.ok("sweep sweep.toml --out sweep");
    sandbox.ok("view size --beside sweep --html a.html");
    let page = sandbox.read("a.html");
    assert!(
        page.contains(&format!("<b>{robots} robots, flow, seed 1<"))
            && page.contains("<b>2 robots, flow, seed 7<")
    );
}

#[test]
fn a_repeat_that_is_not_the_stored_run_says_so_and_one_that_cannot_be_made_costs_a_report_only_its_player() {
    let sandbox = Sandbox::new();
    sandbox.ok("run demo --record --out out");
    sandbox.write("out/run.toml", sandbox.read("out/run.toml").replace("seed = 1", "seed = 2"));
    let is_doubted = || sandbox.ok("view out --html a.html").stderr.contains("is not the stored run");
    assert!(!is_doubted());
    std::fs::remove_file(sandbox.path("out/replay.bin")).unwrap();
    assert!(is_doubted() && sandbox.read("a.html").contains("is not the stored run"));

    sandbox.write("out/run.toml", sandbox.read("out/run.toml").replace("\"flow\"", "\"mine\""));
    sandbox.ok("report out");
    let page = sandbox.read("out/report.html");
    assert!(
        page.contains("The run is not played here")
            && page.contains("Congestion")
            && !page.contains("<script")
    );
}

#[test]
fn the_report_of_a_long_run_keeps_parts_of_it_and_says_so() {
    let sandbox = Sandbox::new();
    sandbox.ok("run demo --planner pibt --set motion.model=grid --robots 20 --duration 20000 --out out");
    sandbox.ok("report out");
    let page = sandbox.read("out/report.html");
    assert!(
        page.contains("this page keeps only the ") && page.contains("the worst jam") && page.len() < 500_000,
        "{}",
        page.len()
    );
}
