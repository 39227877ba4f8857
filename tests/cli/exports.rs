//! Order lists and floors as other programs export them. The files are in `tests/files/`.

use crate::sandbox::Sandbox;

/// On the grid, where a day and a half takes few ticks.
const SITE: &str = "run site.toml --set motion.model=grid --set interval_s=3600 --out a --overwrite --json";

fn files() -> Sandbox {
    Sandbox::with_copy_of("tests/files")
}

fn releases(sandbox: &Sandbox) -> Vec<String> {
    sandbox
        .read("a/packages.csv")
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(6).unwrap().to_owned())
        .collect()
}

/// With no duration.
fn open_ended() -> Sandbox {
    let sandbox = files();
    sandbox.write("site.toml", sandbox.read("site.toml").replace("duration_s = 200000", ""));
    sandbox
}

#[test]
fn every_export_of_one_list_gives_its_three_orders_and_says_what_it_left() {
    let sandbox = open_ended();
    for (file, phrase) in [
        ("clean.csv", ""),
        ("date-and-time.csv", ""),
        ("dotted-dates.csv", "day first"),
        ("day-first.csv", "day first"),
        ("month-first.csv", "month first"),
        ("export-headers.csv", "unused: Order No, Quantity. Each row is one load"),
        ("orders.xlsx", ""),
        ("site.ods", "site.ods[Orders] is read, and not the workbook's Floor"),
    ] {
        let notes = sandbox.ok(&format!("{SITE} --set tasks.file={file}")).stderr;
        assert!(notes.contains("3 orders over 28 h 45 min") && notes.contains(phrase), "{notes}");
        assert_eq!(notes.contains("line 5 (`Total`)"), file == "export-headers.csv");
        assert_eq!(releases(&sandbox), ["0.0", "3600.0", "103500.0"], "{file}");
    }
}

#[test]
fn an_export_that_could_mean_two_things_is_refused_with_its_line() {
    let sandbox = files();
    for (file, phrases) in [
        ("open-quote.csv", ["csv:2: ", "quote"]),
        ("either-order.csv", ["csv:3: ", "tasks.date_order"]),
        ("hhmm.csv", ["csv:2: ", "tasks.time_unit to \"clock\""]),
        ("dotted-clock.csv", ["csv:2: ", "tasks.time_unit to \"clock\""]),
        ("day-fractions.csv", ["csv:2: ", "tasks.time_unit to \"days\""]),
        ("thousands.tsv", ["tsv:3: ", "tasks.decimal_mark"]),
    ] {
        sandbox.refuses(&format!("{SITE} --set tasks.file={file}"), &phrases);
    }
}

#[test]
fn a_stored_run_opens_though_its_list_would_now_be_doubted() {
    let sandbox = open_ended();
    sandbox.ok(&format!("{SITE} --set tasks.file=hhmm.csv --set tasks.time_unit=seconds"));
    sandbox.write("a/run.toml", sandbox.read("a/run.toml").replace("time_unit = \"seconds\"", ""));
    sandbox.ok("verify a");
}

#[test]
fn one_workbook_can_hold_the_floor_and_the_orders() {
    let sandbox = files();
    let hash = sandbox.ok(&format!("{SITE} --duration 4000")).json()["state_hash"].clone();
    let site = sandbox.read("site.toml");
    let rows = &site[site.find("rows =").unwrap()..site.find("[ports]").unwrap()];
    for book in ["site.xlsx", "site.ods"] {
        sandbox
            .write("site.toml", site.replace(rows, &format!("map = '{book}'\n")).replace("clean.csv", book));
        let output = sandbox.ok(&format!("{SITE} --duration 4000"));
        assert_eq!(output.json()["state_hash"], hash, "{book}");
        assert!(output.stderr.contains("16 × 7 cells. Colours are not read"), "{}", output.stderr);
        sandbox.ok("verify a");
        sandbox.refuses(&format!("{SITE} --set tasks.sheet=Order"), &["did you mean `Orders`?"]);
        sandbox.ok(&format!("run {book}"));
    }
    sandbox.write("site.ods", b"PK\x03\x04 and no more").refuses(SITE, &["cannot be read as a workbook"]);
}

#[test]
fn a_run_lasts_until_its_list_is_done_or_says_what_it_left_unreleased() {
    let sandbox = open_ended();
    sandbox.write("clean.csv", "time,from,to\n0,L0,U0\n300,L1,U1\n900,L0,U1");
    let whole = sandbox.ok(SITE).json();
    let last_s = sandbox.read("a/packages.csv").lines().last().unwrap().split(',').nth(9).unwrap().to_owned();
    assert_eq!((&whole["packages"], &whole["unreleased"]), (&3.into(), &0.into()));
    assert_eq!(whole["sim_time_s"].to_string(), last_s);
    sandbox.ok("verify a");

    let cut = sandbox.ok(&format!("{SITE} --duration 200"));
    assert_eq!(cut.json()["unreleased"], 2);
    assert!(cut.stderr.contains("2 orders of its list still unreleased"), "{}", cut.stderr);
    sandbox.ok("report a");
    assert!(
        ["still unreleased", "3 orders over 15 min"]
            .iter()
            .all(|words| sandbox.read("a/report.html").contains(words))
    );

    sandbox.write("e.toml", "scenarios = ['site.toml']\nvary.duration_s = [200, 950]");
    let notes = sandbox.ok("sweep e.toml --out b").stderr;
    assert!(notes.matches("3 orders over").count() == 1 && notes.contains("1 of the runs ended"), "{notes}");
}

fn ports(sandbox: &Sandbox, kind: &str) -> Vec<String> {
    let table = sandbox.read("a/ports.csv");
    let rows = table.lines().map(|row| row.split(',').collect::<Vec<_>>()).filter(|row| row[1] == kind);
    rows.map(|row| format!("{} {}", row[2], row[3])).collect()
}

#[test]
fn the_letters_of_other_tools_keep_their_meaning() {
    let sandbox = files();
    for (map, phrase, loading, unloading) in [
        ("workstations.map", "workstation", 6, ["0 2", "8 2"]),
        ("layout.json", "workstation", 2, ["0 1", "4 1"]),
        ("goals.map", "RWARE", 14, ["2 4", "4 4"]),
    ] {
        let output = sandbox.ok(&format!("run {map} --out a --overwrite --duration 60 --json"));
        assert!(output.stderr.contains(phrase) && output.json()["packages"].as_u64() > Some(0), "{map}");
        assert_eq!(
            (ports(&sandbox, "loading").len(), ports(&sandbox, "unloading")),
            (loading, unloading.map(String::from).to_vec())
        );
        sandbox.ok("verify a");
    }
}

#[test]
fn s_is_swamp_unless_the_floor_has_other_ports() {
    let sandbox = Sandbox::new();
    sandbox.write("a.map", "type octile\nheight 2\nwidth 4\nmap\n.SS.\n....");
    assert!(
        sandbox.ok("run a.map --out a").stderr.contains("swamp") && ports(&sandbox, "loading").is_empty()
    );
    sandbox.ok("run a.map --set ports.unloading=[[3,1]] --out a --overwrite");
    assert_eq!(ports(&sandbox, "loading"), ["1 0", "2 0"]);
}

#[test]
fn small_instances_are_proved_unsolvable_and_a_solver_that_gives_up_says_so() {
    let sandbox = files();
    // Three robots in four cells of a T, of which the two on the bar must change places.
    sandbox.write("tee.scen", "0 m 0 0 0 1 2 1 0\n0 m 0 0 2 1 0 1 0\n0 m 0 0 1 0 1 0 0");
    for solver in ["cbs", "eecbs", "pbs", "lacam", "cbs-basic"] {
        for instance in ["ring.map --scen ring.scen", "swap.map --scen tee.scen"] {
            let output = sandbox.run(&format!("solve --map {instance} --agents 3 --solver {solver} --json"));
            assert_eq!((output.status, &output.json()["status"]), (1, &"unsolvable".into()), "{solver}");
        }
    }
    let swap = "solve --map swap.map --scen swap.scen --agents 2 --solver";
    let words = sandbox.run(&format!("{swap} pbs")).stdout;
    assert!(words.contains("gave up") && words.contains("lacam") && !words.contains("raise"), "{words}");
    sandbox.ok(&format!("{swap} lacam"));
    assert!(sandbox.run(&format!("{swap} cbs --budget 1")).stdout.contains("raise"));
}

#[test]
fn a_formula_with_no_value_is_refused_and_hidden_rows_are_named() {
    let (sandbox, run) = (files(), "run demo --duration 1 --set tasks.source=file --set tasks.file");
    for book in ["formula.xlsx", "formula-zeros.xlsx"] {
        sandbox.refuses(&format!("{run}={book}"), &["no stored value", "save it"]);
    }
    assert!(sandbox.ok(&format!("{run}=filtered.xlsx")).stderr.contains("hidden or filtered"));
}

#[test]
fn totals_are_left_out_of_each_kind_of_table_and_remarks_are_not_taken_for_them() {
    let sandbox = Sandbox::new();
    let list = "pallets --set tasks.source=file --set tasks.file=a.csv";
    for (run, table, phrase) in [
        (list, "time,from,to,sku\n0,L0,storage,soap\n0,L0,storage,Subtotal", "1 order over"),
        (
            "pallets --set storage.stock=a.csv",
            "sku,text,quantity\nsoap,,6\nsoap\0,,4\n,Total,10",
            "10 pallets of 1 SKU",
        ),
        (
            "pods --set tasks.file=a.csv",
            "order,time,sku,qty\nA,8:15,mug,1\nA,8:15,Colgate Total,1\nA,8:15,Order total,2\nB,8:16,mug,1\nB Total,8:16,1 item,1",
            "3 lines and 3 units",
        ),
        (
            "demo --set tasks.source=table --set tasks.file=a.csv",
            "from,to,per_hour,basis\nL0,U0,12,peak\nL0,U1,5,average\nL0 Total,,17,",
            "17 loads an hour",
        ),
    ] {
        let site = "[floor]\nrows = \"L.....U\\n..BBB..\\n..BBB.U\"\n[storage]\nheight = 3";
        sandbox.write("pallets", site).write("demo", "floor.rows = 'L...U.U'").write("a.csv", table);
        let notes = sandbox.ok(&format!("run {run} --duration 1 --out a --overwrite")).stderr;
        assert!(notes.contains(phrase), "{notes}");
    }
}

#[test]
fn a_list_that_is_too_long_to_read_is_refused_whatever_part_is_run() {
    let sandbox = open_ended();
    let run = format!("{SITE} --planner pibt --set memory_gb=0.135 --set tasks.span_s=[0,5]");
    let list = |rows| format!("time,from,to\n0,L0,U0\n{}", "9,L0,U0\n".repeat(rows));
    sandbox.write("clean.csv", list(20_000)).refuses(&run, &["reading 20002 rows", "a file of its own"]);
    sandbox.write("clean.csv", list(10)).ok(&run);
}

#[test]
fn on_a_layout_of_workstations_each_robot_goes_to_a_random_endpoint_and_workstation_in_turn() {
    let sandbox = files();
    sandbox.ok("run workstations.map --robots 1 --out a");
    let (workstations, goals) = (ports(&sandbox, "unloading"), sandbox.table("a/packages.csv"));
    let goals: Vec<String> =
        goals.iter().map(|row| format!("{} {}", row.text("to_x"), row.text("to_y"))).collect();
    assert!(goals.iter().enumerate().all(|(number, goal)| workstations.contains(goal) == (number % 2 == 1)));
    assert_eq!(goals.iter().collect::<std::collections::HashSet<_>>().len(), 8);

    sandbox.write("homes.json", r#"{"layout": ["r.e.r", "..@..", "r.e.r"]}"#);
    assert_eq!(sandbox.ok("run homes.json --robots 2 --json").json()["task_source"], "kiva");
}
