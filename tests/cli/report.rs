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
        &["still falling at 12 robots, where 95% of packages take at most 4 min 10 s", ">45 min</td>"],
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
        "{COLUMNS}\ns,a,5,1,complete,1\ns,a,5,2,complete,3\ns,a,5,5,complete,2\ns,a,5,3,timeout,90\ns,a,5,4,failed,\n"
    ));
    // The standard error is 1 / √3 a minute, and t is 4.303 for two degrees of freedom.
    assert_has(&page, &[">120 ± 149</td>", "2 of 5 runs did not complete (1 timeout, 1 failed)"]);
    assert_eq!(page.matches(r#"<tr class="failed">"#).count(), 2);
}

#[test]
fn the_values_of_a_varied_key_share_a_chart() {
    let rows = |robots| format!("s,a,{robots},1,complete,7,1\ns,a,{robots},1,complete,3,2\n");
    let along = page_of(&format!("{COLUMNS},ports.load_s\n{}", rows(5)));
    assert_has(&along, &[">ports.load_s</text>", "a at 1: 420.00<", "a at 2: 180.00<"]);
    let lines = page_of(&format!("{COLUMNS},ports.load_s\n{}{}", rows(5), rows(9)));
    assert_has(&lines, &["ports.load_s = 1 at 9: 420.00<", "ports.load_s = 2 at 9: 180.00<"]);
    assert_eq!([along, lines].map(|page| page.matches("<figcaption>Throughput").count()), [1, 1]);
}

#[test]
fn two_runs_give_no_band_and_three_do() {
    let page = |seeds: u32| {
        let rows = (1..=seeds).flat_map(|seed| {
            [5, 9].map(|robots| format!("s,a,{robots},{seed},complete,{}\n", robots + seed))
        });
        page_of(&format!("{COLUMNS}\n{}", String::from_iter(rows)))
    };
    assert_eq!(
        [2, 3].map(page).map(|page| [page.contains("<polygon"), page.contains('±')]),
        [[false; 2], [true; 2]]
    );
}

#[test]
fn a_sweep_with_half_of_its_runs_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", "scenarios = ['demo']\nseeds = [1, 2]\nrobots = [1, 2]");
    sandbox.ok("sweep sweep.toml --out out --shard 1/2");
    assert_has(&report(&sandbox, "out"), &["not finished: it has 2 of its 4 runs"]);
    sandbox.ok("sweep sweep.toml --out out");
    assert!(!report(&sandbox, "out").contains("not finished"));
}

#[test]
fn a_size_has_its_confirmation_its_limit_and_its_target_as_a_line() {
    let sandbox = Sandbox::new();
    sandbox.ok("size demo --per-hour 600 --duration 600 --out out");
    assert_has(
        &report(&sandbox, "out"),
        &[
            "<b>Confirmation. </b>On ",
            "<b>What limits it. </b>The bottleneck is fleet size",
            "target: 600<",
            r#"class="target""#,
        ],
    );
}

#[test]
fn assumptions_tell_defaults_guesses_what_is_left_out_the_date_and_the_command() {
    let sandbox = Sandbox::new();
    let keys = "[fleet]\nrobots = 1 # a guess\nladen_mps = 0.8 # guessed\nunladen_mps = 1.2\nbreakdowns_per_hour = 1\n[battery]\nidle_w = 5";
    sandbox.write("a.toml", format!("floor.rows = 'L...C...U'\nports.load_s = 9\n{keys}"));
    sandbox.ok("run a.toml --robots 2 --out out");
    let page = report(&sandbox, "out");
    let made = format!(
        "Made on {} by",
        serde_json::from_str::<serde_json::Value>(&sandbox.read("out/made.json")).unwrap()["date"]
            .as_str()
            .unwrap()
    );
    let phrases = [
        "a guess: laden speed<",
        "default: radius<",
        "default: unload time<",
        "laden power, charge power",
        "<code>waresim run a.toml --robots 2 --out out<",
        &made,
    ];
    assert_has(&page, &phrases);
    let left_out = page.split("Not modelled").nth(1).unwrap().split("</tr>").next().unwrap();
    assert!(
        left_out.contains("speeding up")
            && !left_out.contains("breakdowns")
            && !left_out.contains("batteries"),
        "{left_out}"
    );
    assert!(
        !page.contains("a guess: robots")
            && !page.contains("default: load time")
            && made.starts_with("Made on 20")
    );
}

#[test]
fn a_site_is_spoken_of_in_its_own_words() {
    for (site, own, usual) in [
        ("pods", ["orders an hour", "pick station"], "unloading port"),
        ("pallets", ["pallets", "median pallet time"], "packages an hour"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("run {site} --duration 900 --out out"));
        let page = report(&sandbox, "out");
        assert_has(&page, &own);
        assert!(!page.split("<details>").next().unwrap().contains(usual), "{site}");
    }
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
    assert_has(&report(&sandbox, "out"), &["<script"]);
    sandbox.ok("report out --no-player");
    let page = sandbox.read("out/report.html");
    assert_has(&page, &[&format!("<dd>{ppm:.1}</dd>"), "The bottleneck is", "U0 (unloading)"]);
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
        r##"stroke="#fff7d6" d="M7 0.5h1""##,
        r#"d="M4 1.5h4m2 0h4m2 0h4M"#,
    ];
    assert_has(&report(&sandbox, "out"), &shapes);
}

#[test]
fn twenty_seconds_of_waiting_in_an_hour_look_calm() {
    let sandbox = Sandbox::new();
    sandbox.ok("run demo --robots 2 --duration 3600 --out out");
    sandbox.write("out/traffic.csv", "x,y,occupied_s,waiting_s\n3,2,99,20\n");
    assert_has(&report(&sandbox, "out"), &[r##"stroke="#fff7d6" d="M3 2.5h1""##]);
}

#[test]
fn a_folder_without_results_is_refused() {
    Sandbox::new().refuses("report nowhere", &["summary.csv", "waresim sweep"]);
}

#[test]
fn the_stump_of_an_interval_makes_no_spike() {
    let sandbox = Sandbox::new();
    sandbox.write("out/summary.csv", format!("{COLUMNS}\ns,a,5,1,complete,2\n"));
    let page = report(sandbox.write("out/timeline.csv", "time_s,ppm\n30,2\n60,2\n60.5,120\n"), "out");
    assert!(page.contains("at 60: 120.00<") && !page.contains("7200"));
}
