//! `waresim report`.

use crate::sandbox::Sandbox;

const COLUMNS: &str = "scenario,planner,robots,seed,status,ppm";

fn report(sandbox: &Sandbox, folder: &str) -> String {
    assert_eq!(sandbox.ok(&format!("report {folder}")).stdout, format!("{folder}/report.html\n"));
    sandbox.read(&format!("{folder}/report.html"))
}

fn page_of(summary: &str) -> String {
    report(Sandbox::new().write("out/summary.csv", summary), "out")
}

#[track_caller]
fn assert_has(page: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(page.contains(phrase), "no {phrase:?} in: {page}");
    }
}

#[test]
fn the_knee_is_the_smallest_fleet_within_a_twentieth_of_the_best() {
    let flat = "s,a,40,1,complete,100\ns,a,5,1,complete,50\ns,a,10,1,complete,94\ns,a,20,1,complete,96";
    let page = page_of(&format!("{COLUMNS}\n{flat}\ns,b,5,1,complete,10\ns,b,40,1,complete,80\n"));
    assert_has(
        &page,
        &["a: more robots stop helping at 20, with 96.0", "b: still rising at 40", "reaches 95%"],
    );
    assert_eq!(page.matches(r#"class="mark""#).count(), 1);
}

#[test]
fn with_given_demand_the_knee_is_by_package_time_and_flat_charts_are_dropped() {
    let rows = [(4, 9000), (6, 2700), (9, 600), (12, 250)]
        .map(|(robots, p95_s)| format!("s,a,{robots},1,complete,3.8,file,{p95_s},0\n"));
    let page = page_of(&format!("{COLUMNS},task_source,latency_p95_s,collisions\n{}", rows.concat()));
    assert_has(
        &page,
        &["still falling at 12 robots, where 95% of packages take at most 4 min 10 s", "<td>45 min</td>"],
    );
    assert!(!page.contains("Throughput") && !page.contains("Collisions between"));
}

#[test]
fn a_run_of_a_list_has_its_clock_times_and_its_assumptions() {
    let sandbox = Sandbox::with_copy_of("tests/floors");
    sandbox.ok("run peak-day.toml --planner pibt --set motion.model=grid --out a");
    assert_has(
        &report(&sandbox, "a"),
        &[">09:00<", "8 s at L0, L1", "a list of 900 orders", "24 × 10.5 m", ">peak-day.csv: 900 orders"],
    );
}

#[test]
fn runs_that_did_not_complete_are_in_the_table_but_not_in_the_means() {
    let page = page_of(&format!(
        "{COLUMNS}\ns,a,5,1,complete,1\ns,a,5,2,complete,3\ns,a,5,3,timeout,90\ns,a,5,4,failed,\n"
    ));
    // The standard error is 1 a minute, and t is 12.71 for one degree of freedom.
    assert_has(&page, &["<td>120 ± 762</td>", "2 of 4 runs did not complete (1 timeout, 1 failed)"]);
    assert_eq!(page.matches(r#"<tr class="failed">"#).count(), 2);
}

#[test]
fn each_value_of_a_varied_key_has_its_own_section() {
    let page = page_of(&format!("{COLUMNS},ports.load_s\ns,a,5,1,complete,7,1\ns,a,5,1,complete,3,2\n"));
    assert_has(
        &page,
        &["<h2>s, ports.load_s = 1<", "<h2>s, ports.load_s = 2<", "<td>420</td>", "<td>180</td>"],
    );
}

#[test]
fn a_success_rate_counts_every_attempt_and_a_runtime_only_the_solved() {
    let page = page_of(
        "scenario,planner,robots,seed,status,solver,agents,runtime_s\n\
         m-1,cbs,9,0,solved,cbs,9,0.1\nm-2,cbs,9,0,solved,cbs,9,0.3\n\
         m-3,cbs,9,0,out_of_budget,cbs,9,60\nm-4,cbs,9,0,failed,,,\n",
    );
    assert_has(&page, &["Solvers on m, 4 scen files", "cbs at 9: 50.00<", "cbs at 9: 200.00<"]);
}

#[test]
fn a_long_table_is_cut_but_keeps_its_failures() {
    let rows: String = (0..1200).map(|seed| format!("s,a,5,{seed},complete,1\n")).collect();
    let page = page_of(&format!("{COLUMNS}\n{rows}s,a,5,1200,failed,\n"));
    assert_has(&page, &["1000 of 1201 rows", "<td>1200</td><td>failed</td>"]);
    assert_eq!(page.matches("<td>s</td>").count(), 1000);
}

#[test]
fn names_stay_text() {
    let header = format!("{COLUMNS},message,waresim_version,<script>");
    let row = |status: &str| format!("<script>,'=1+1<script>,5,1,{status},1,<script>,<script>,{status}\n");
    for rows in [row("<script>"), row("complete") + &row("<script>")] {
        let page = page_of(&format!("{header}\n{rows}"));
        assert_has(&page, &["of &lt;script&gt;</h1>", "<td>=1+1&lt;script&gt;</td>"]);
        assert!(!page.contains("<script"));
    }
}

#[test]
fn a_name_stays_inside_its_attribute() {
    let row = |robots| format!("s,\"a\"\" id=\"\"b\",{robots},1,complete,1,1\n");
    let page = page_of(&format!("{COLUMNS},idle_share\n{}{}", row(5), row(10)));
    assert_has(&page, &[r#"aria-label="Where robot time went: a&quot; id=&quot;b""#]);
}

#[test]
fn a_run_has_every_section_fetches_nothing_and_loses_only_the_section_of_a_missing_file() {
    let sandbox = Sandbox::new();
    let ppm = sandbox.ok("run demo --out out --json").json()["ppm"].as_f64().unwrap();
    let page = report(&sandbox, "out");
    assert_has(&page, &[&format!("<dd>{ppm:.1}</dd>"), "The bottleneck is", "U0 unloading (23, 1)"]);
    for reference in ["<script", "<link", "src=", "href=", "url(", "@import", "://"] {
        assert!(!page.contains(reference), "{reference}");
    }
    let mut sections =
        vec![("timeline.csv", "Timeline"), ("ports.csv", "Port utilisation"), ("run.toml", "Congestion")];
    while let Some((file, heading)) = sections.pop() {
        assert_has(&sandbox.read("out/report.html"), &[heading]);
        std::fs::remove_file(sandbox.path("out").join(file)).unwrap();
        let page = report(&sandbox, "out");
        assert!(!page.contains(heading) && sections.iter().all(|(_, heading)| page.contains(heading)));
    }
}

#[test]
fn the_heat_map_is_darkest_where_robots_waited_longest() {
    let sandbox = Sandbox::new();
    sandbox.ok("run demo --out out");
    sandbox.write("out/traffic.csv", "x,y,occupied_s,waiting_s\n3,2,99,90\n4,2,99,80\n7,0,9,1\n");
    let shapes = [
        r##"stroke="#67000d" d="M3 2.5h2""##,
        r##"stroke="#fff3c4" d="M7 0.5h1""##,
        r#"d="M4 1.5h4m2 0h4m2 0h4M"#,
    ];
    assert_has(&report(&sandbox, "out"), &shapes);
}

#[test]
fn a_folder_without_results_is_refused() {
    Sandbox::new().refuses("report nowhere", &["summary.csv", "waresim sweep"]);
}
