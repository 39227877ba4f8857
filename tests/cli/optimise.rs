//! `waresim optimise`. Gains are checked against arithmetic, and layouts against what must stay.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// One robot at one cell a second, and no time at ports: a package takes twice the way between them.
const LONE: &str = "motion.model = 'grid'\nfleet.robots = 1\nports.load_s = 0\nports.unload_s = 0\n";

fn site(rows: &str, keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.toml",
        format!("# Hall 2\n{keys}\nfloor.rows = \"\"\"\n{}\n\"\"\" # as built\n", rows.replace(' ', "\n")),
    );
    sandbox
}

fn optimise(sandbox: &Sandbox, flags: &str) -> Value {
    sandbox.ok(&format!("optimise a.toml {flags} --budget 40 --out out --overwrite --json")).json()
}

fn rows(sandbox: &Sandbox) -> Vec<String> {
    sandbox
        .read("out/best.toml")
        .split("\"\"\"")
        .nth(1)
        .unwrap()
        .split_whitespace()
        .map(str::to_owned)
        .collect()
}

fn count(rows: &[String], symbol: char) -> usize {
    rows.concat().matches(symbol).count()
}

#[track_caller]
fn assert_gain(found: &Value, expected: f64) {
    assert!((found["gain"].as_f64().unwrap() / expected - 1.0).abs() < 0.03, "{found}");
}

const FAR_APART: &str = "..L......... ............ ............ ............ .........U..";

#[test]
fn a_port_slides_along_its_wall_to_face_the_other_and_the_file_keeps_its_comments() {
    let sandbox = site(FAR_APART, LONE);
    let typed = sandbox.read("a.toml");
    let found = optimise(&sandbox, "--move ports --keep U0");
    assert_gain(&found, 11.0 / 4.0 - 1.0);
    assert_eq!(found["changes"][0]["change"], "move `L0` from (2, 0) to (9, 0)");
    let best = sandbox.read("out/best.toml");
    assert!(best.contains(&typed.replace("..L.........", ".........L..")), "{best}");
    assert_eq!(sandbox.read("a.toml"), typed);
    assert!(
        (sandbox.ok("run out/best.toml --duration 800 --json").json()["ppm"].as_f64().unwrap() - 7.5).abs()
            < 0.15
    );
    let page = sandbox.read("out/report.html");
    assert!(
        ["<figcaption>Before", "<figcaption>After", "before: 1 robot", "after: 1 robot"]
            .iter()
            .all(|words| page.contains(words))
    );

    optimise(&sandbox, "--move ports --within 0,0,5,4");
    assert_eq!(rows(&sandbox)[0], ".....L......");
}

#[test]
fn ports_that_are_alike_keep_their_order() {
    let sandbox = site("L.L.L........... ................ ................ ...........U.U.U", LONE);
    optimise(&sandbox, "--move ports --keep unloading");
    assert_eq!(rows(&sandbox)[0], "...........L.L.L");
    assert!(!sandbox.read("out/best.toml").contains("loading = "));
}

#[test]
fn a_port_in_a_wall_stays_in_it() {
    let sandbox = site("@@L@@@@@@@ @........@ @........@ @........@ @@@@@@@U@@", LONE);
    optimise(&sandbox, "--move ports --keep unloading");
    assert_eq!(rows(&sandbox)[0], "@@@@@@@L@@");
}

#[test]
fn the_best_layout_is_kept_as_it_is() {
    let sandbox = site("..L.. ..... ..... ..U..", LONE);
    let found = optimise(&sandbox, "--move ports,lanes");
    assert_eq!([&found["gain"], &found["low"], &found["high"]], [0.0; 3]);
    assert!(
        found["answer"].as_str().unwrap().contains("is kept") && found["changes"] == Value::Array(Vec::new())
    );
    assert!(sandbox.read("out/best.toml").contains(&sandbox.read("a.toml")));
}

#[test]
fn the_busy_destination_is_dealt_the_near_dock_and_keeps_its_demand() {
    let keys = format!(
        "{LONE}ports.names = {{ rare = [3, 0], busy = [12, 0] }}\ntasks.weights = {{ rare = 1e-9, busy = 1 }}"
    );
    let sandbox = site("L..U........U .............", &keys);
    assert_gain(&optimise(&sandbox, "--move destinations"), 12.0 / 3.0 - 1.0);
    sandbox.ok("run out/best.toml --out run");
    assert!(sandbox.table("run/packages.csv").iter().all(|row| row.text("to_x") == "3"));
}

#[test]
fn ports_that_pass_each_other_keep_their_numbers_and_a_list_is_found_from_the_folder() {
    let sandbox = site(
        "U.......U... ............ ............ ..........L.",
        &format!("{LONE}tasks = {{ source = 'file', file = 'day.csv' }}"),
    );
    let orders = |to: &str| {
        format!(
            "time_s,from,to\n{}",
            String::from_iter((0..40).map(|order| format!("{},L0,{to}\n", 40 * order)))
        )
    };
    sandbox.write("day.csv", orders("U0"));
    assert_eq!(optimise(&sandbox, "--move ports --keep L0,U1")["measure"], "latency_mean_s");
    sandbox.ok("run out/best.toml --out run");
    assert_eq!(rows(&sandbox)[0], "........U.U.");
    assert!(sandbox.table("run/packages.csv").iter().all(|row| row.text("to_x") == "10"));
}

#[test]
fn a_benchmarks_shelves_keep_their_number_and_their_endpoints() {
    let floor = "..LLLLLLLL.. ..@@@@@@@@.. ..LLLLLLLL.. ............ ............ ............ U..........U ............ U..........U";
    let keys = "motion.model = 'grid'\nfleet.robots = 12\nports.unload_s = 0\nplanner.name = 'pibt'\ntasks.source = 'workstations'\nduration_s = 600";
    let sandbox = site(floor, keys);
    let found = optimise(&sandbox, "--move shelves --endpoints 2");
    assert!(
        found["low"].as_f64() > Some(0.0) && found["warnings"].to_string().contains("tasks.draw=shelf"),
        "{found}"
    );
    let rows = rows(&sandbox);
    let beside = |x: usize, y: usize, symbol: u8| {
        let cells = [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))];
        cells
            .iter()
            .filter(|&&(x, y)| rows.get(y).and_then(|row| row.as_bytes().get(x)) == Some(&symbol))
            .count()
    };
    for (x, y, symbol) in
        rows.iter().zip(0..).flat_map(|(row, y)| row.bytes().zip(0..).map(move |(symbol, x)| (x, y, symbol)))
    {
        assert!(
            (symbol != b'@' || beside(x, y, b'L') >= 2) && (symbol != b'L' || beside(x, y, b'@') >= 1),
            "{rows:#?}"
        );
        assert!((2..10).contains(&x) || !b"@L".contains(&symbol), "{rows:#?}");
    }
    assert_eq!([count(&rows, '@'), count(&rows, 'U')], [8, 4]);
}

#[test]
fn a_drawn_shelf_has_the_same_demand_however_many_endpoints_it_has() {
    let sandbox = site(
        "..L...... .L@L..L@. ..L...... ....U....",
        &format!("{LONE}tasks.source = 'workstations'\nduration_s = 20000"),
    );
    for (draw, share) in [("endpoint", 0.2), ("shelf", 0.5)] {
        sandbox.ok(&format!("run a.toml --set tasks.draw={draw} --out {draw}"));
        let goals = sandbox.table(&format!("{draw}/packages.csv"));
        let far = goals.iter().filter(|row| row.text("to_x") == "6").count();
        assert!((2.0 * far as f64 / goals.len() as f64 - share).abs() < 0.03, "{draw}: {far}");
    }
    sandbox.refuses("run demo --set tasks.draw=shelf", &["only the sources"]);
}

#[test]
fn racks_move_towards_the_ports() {
    let sandbox = site(
        "L......... U......... .......... .......... .......... .......... .......... ..R.R.R.R.",
        "fleet.robots = 2\nstorage = {}",
    );
    assert!(optimise(&sandbox, "--move shelves --duration 1800")["low"].as_f64() > Some(0.1));
    assert_eq!([count(&rows(&sandbox), 'R'), count(&rows(&sandbox)[6..], 'R')], [4, 0]);
}

#[test]
fn a_far_charger_comes_near() {
    let keys = "fleet.robots = 1\nbattery = { capacity_wh = 20, charge_w = 20000 }";
    let sandbox = site(&format!("L.U{0} ...{0} ..{0}C", ".".repeat(27)), keys);
    assert!(optimise(&sandbox, "--move chargers")["low"].as_f64() > Some(0.05));
    assert!(
        rows(&sandbox).iter().filter_map(|row| row.find('C')).all(|x| x < 6)
            && count(&rows(&sandbox), 'C') == 1
    );
}

#[test]
fn a_ring_is_made_one_way_for_a_plain_planner() {
    let sandbox = site(
        "L......... .@@@@@@@@. .@@@@@@@@. .........U",
        "fleet.robots = 3\nplanner.name = 'shortest-route'",
    );
    let found = optimise(&sandbox, "--move lanes --duration 1800");
    let worths = Vec::from_iter(
        found["changes"].as_array().unwrap().iter().map(|change| change["worth"].as_f64().unwrap()),
    );
    assert!(
        worths.is_sorted_by(|a, b| a >= b)
            && (worths.iter().sum::<f64>() - found["gain"].as_f64().unwrap()).abs() < 1e-3,
        "{found}"
    );
    let rate = |file: &str| {
        sandbox.ok(&format!("run {file} --seed 77 --duration 1800 --json")).json()["ppm"].as_f64().unwrap()
    };
    assert!(rate("out/best.toml") > 1.015 * rate("a.toml"));
}

#[test]
fn the_answer_does_not_depend_on_the_cores_and_the_same_command_carries_on() {
    let sandbox = site(FAR_APART, "fleet.robots = 3");
    let answer = |flags: &str| {
        sandbox.ok(&format!("optimize a.toml --move ports --budget 30 --out out {flags}")).stdout
    };
    let (first, journal) = (answer("--jobs 1"), sandbox.read("out/journal.jsonl"));
    sandbox.write("out/journal.jsonl", String::from_iter(journal.split_inclusive('\n').take(9)));
    assert_eq!([answer("--jobs 2"), answer("--jobs 2 --overwrite")], [first.clone(), first]);
    let rows = sandbox.table("out/summary.csv");
    let seeds = |stage: &str| {
        Vec::from_iter(rows.iter().filter(|row| row.text("stage") == stage).map(|row| row.text("seed")))
    };
    assert!(
        rows.len() <= 30
            && seeds("confirmation").len() == 8
            && seeds("confirmation").iter().all(|seed| !seeds("search").contains(seed))
    );
    sandbox.refuses("optimise out/best.toml --move ports --out out --overwrite", &["would be replaced"]);
}

#[test]
fn what_cannot_move_is_refused_with_the_cause() {
    let sandbox = site(FAR_APART, LONE);
    for (flags, cause) in [
        ("chargers", "no chargers"),
        ("parking", "no parking"),
        ("shelves", "no racks"),
        ("destinations", "no two destinations"),
        ("ports --keep L0,U0", "leave no other place"),
        ("ports --within 2,0,2,0", "leave no other place"),
        ("ports --keep dock", "dock"),
        ("ports --within 1,2,3", "two corners"),
        ("doors", "possible values"),
    ] {
        sandbox.refuses(&format!("optimise a.toml --move {flags} --out out"), &[cause]);
    }
    sandbox.refuses("optimise demo --move destinations --out out", &["equally busy"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_site_with_levels_stock_and_named_flows_keeps_them_all() {
    let sandbox = Sandbox::new();
    sandbox.ok("optimise mezzanine --move ports --budget 30 --duration 3000 --out out");
    let names = |file: &str| {
        sandbox.ok(&format!("run {file} --duration 2000 --out run --overwrite"));
        std::collections::BTreeSet::from_iter(
            sandbox
                .table("run/ports.csv")
                .iter()
                .map(|row| format!("{} {}", row.text("port"), row.text("level"))),
        )
    };
    assert_eq!(names("out/best.toml"), names("mezzanine"));
}

#[test]
fn a_dock_of_two_cells_slides_in_its_wall_and_a_corner_stays_floor() {
    let sandbox = site(
        "@LL@@@@@@@@ @.........@ @.........@ @.........@ @@@@@@@@@U@",
        &format!("{LONE}ports.names.dock = [[1, 0], [2, 0]]"),
    );
    optimise(&sandbox, "--move ports --keep U0");
    assert_eq!(rows(&sandbox)[0], "@@@@@@@@LL@");

    let sandbox = site("@@@@@@@@@@@ @LL.......@ @.........@ @.........@ @........U@ @@@@@@@@@@@", LONE);
    assert!(optimise(&sandbox, "--move ports --keep U0")["low"].as_f64() > Some(0.3));
    assert_eq!(count(&rows(&sandbox), '@'), 30);
}
