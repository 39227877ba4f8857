//! Files read the same however people have saved them, or are refused with the cause.

use crate::sandbox::Sandbox;

const MAP: &str = "L..@.\n.@.>.\n....U\n";

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// A text as several editors would save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    vec![
        format!("\u{feff}{windows}").into(),
        utf16(&windows),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', " \t\n").into(),
        format!("\n{}", text.replace('\n', "\n\n")).into(),
        text.trim_end().into(),
        text.replace(' ', "\t").into(),
        text.to_uppercase().into(),
    ]
}

/// Each file in turn is saved in each way, and the command must print the same as before.
fn assert_same(files: &[(&str, &str)], command: &str, fields: &[&str]) {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| _ = sandbox.write(name, text));
    let result = || {
        let json = sandbox.ok(command).json();
        fields
            .iter()
            .map(|&field| json[field].clone())
            .inspect(|value| assert!(!value.is_null()))
            .collect::<Vec<_>>()
    };
    let expected = result();
    for (name, text) in files {
        for saved in savings(text) {
            sandbox.write(name, &saved);
            assert_eq!(result(), expected, "{name}: {}", String::from_utf8_lossy(&saved));
        }
        sandbox.write(name, text);
    }
}

#[test]
fn a_scenario_its_map_and_its_orders() {
    let scenario = "# Kühlraum\nduration_s = 40\n[floor]\nmap = 'maps\\floor.map'\n[ports]\nnames = { 'Süd' = [4, 2] }\n[tasks]\n\
                    source = 'file'\nfile = 'orders.csv'\nassignment = 'optimal'\n[motion]\nmodel = 'grid'\n[planner]\nname = 'flow'\nwithout = ['jams']\n";
    let map = format!("type octile\nheight 3\nwidth 5\nmap\n{MAP}");
    let files = [
        ("in/a.toml", scenario),
        ("in/maps/floor.map", &map),
        ("in/orders.csv", "time from to\n0 L0 Süd\n3 L0 U0\n"),
    ];
    assert_same(&files, "run in/a.toml --robots 1 --json", &["state_hash", "packages", "planner"]);
}

#[test]
fn league_files() {
    let instance = "{\n\"mapFile\": \"a.map\", \"agentFile\": \"a.agents\", \"taskFile\": \"a.tasks\",\n\"teamSize\": 2, \"version\": \"2024\"\n}\n";
    let files = [
        ("a.json", instance),
        ("a.map", MAP),
        ("a.agents", "# starts\n2\n0\n14\n"),
        ("a.tasks", "2\n4, 10\n12, 1, 2\n"),
    ];
    assert_same(&files, "run a.json --steps 40 --json", &["state_hash", "packages"]);
}

#[test]
fn moving_ai_files() {
    let files = [("a.map", MAP), ("a.scen", "version 1\n0 a.map 5 3 0 0 4 0 6.0\n0 a.map 5 3 4 2 0 1 5.0\n")];
    assert_same(
        &files,
        "solve --map a.map --scen a.scen --agents 2 --solver CBS --json",
        &["sum_of_costs", "makespan"],
    );
    let sandbox = Sandbox::new();
    for scen in ["version 1;;;\n0;a.map;5;3;0;0;4;0;6,0\n;;;", "version,1\n0,\"my a.map\",5,3,0,0,4,0,6.0"] {
        let solved = sandbox
            .write("a.map", MAP)
            .write("a.scen", scen)
            .ok("solve --map a.map --scen a.scen --agents 1 --json");
        assert_eq!(solved.json()["sum_of_costs"], 6);
    }
}

#[test]
fn result_tables() {
    let sandbox = Sandbox::new();
    ["a", "b"]
        .iter()
        .for_each(|out| _ = sandbox.ok(&format!("run demo --set name=DEMO --duration 100 --out {out}")));
    for name in ["b/summary.csv", "b/packages.csv", "b/timeline.csv"] {
        let table = sandbox.read(name);
        let european = table.replace(',', ";").replace('.', ",");
        let others = [
            format!("sep=;\n{european}"),
            format!("Results, week 3\n\n{table},,,\n"),
            table.replace(',', "\t"),
        ];
        for saved in savings(&table).into_iter().chain(others.map(Vec::from)) {
            sandbox.write(name, saved).ok("verify b");
            assert_eq!(
                sandbox.ok("compare a b --tolerance 0 --json").json()["groups"][0]["ppm"]["change"],
                0.0
            );
        }
        sandbox.write(name, table);
    }
    sandbox.write("b/summary.csv", "scenario;planner;robots;seed;ppm;efficiency\ndemo;flow;8;1;1.234;0,98");
    sandbox.refuses("compare a b", &["summary.csv:2: `1.234` may have a thousands separator"]);
    sandbox.write("b/summary.csv", "scenario,planner,robots,seed,ppm\ndemo,flow,8,1,\"1,234\"");
    sandbox.refuses("compare a b", &["ppm is not a number"]);
    sandbox
        .write("b/summary.csv", "Scenario,Planner,Robots,Seed,PPM\nDEMO,flow,8.0,1.0,99")
        .ok("compare a b");
    sandbox
        .write("b/summary.csv", sandbox.read("b/summary.csv") + "\nTotal,,8,1,99")
        .refuses("compare a b", &["row 2 names no planner"]);
}

#[test]
fn a_floor_drawn_in_a_spreadsheet_is_a_map() {
    let sandbox = Sandbox::new();
    let hash =
        |name: &str| sandbox.ok(&format!("run {name} --duration 60 --json")).json()["state_hash"].clone();
    sandbox.write("a.map", "L..@.\n.....\n.@.>U");
    let sheets = [
        "L,,,@,\n,,,,\n,@,,>,U",
        "L,,,X\n,,,,\n\n,x,,→,U\n",
        "sep=;\r\nloading;;;Wall;\r\n;;;;\r\n;shelf;;>;unloading\r\n",
        "L\t\t\t#\t\n\t\t\t\t\n\t#\t\t>\tU",
        ",,,,,,\n,L,.,.,@,.,\n,,,,,,\n,.,.,.,.,.,\n,.,@,.,>,U,\n,,,,,,",
        "L,.,,@,\n,,,,\n,@,,>,U",
        "\"L\", \".\", \".\", \"@\", \".\"\n., ., ., ., .\n., @, ., >, U",
        "L . . @ .\n. . . . .\n. @ . > U",
    ];
    for sheet in sheets {
        sandbox.write("a.csv", utf16(sheet)).write("b.toml", "floor.map = 'a.csv'");
        assert_eq!([hash("a.csv"), hash("b.toml")], [hash("a.map"), hash("a.map")], "{sheet}");
        assert_eq!(sandbox.ok("run a.csv --duration 1").stderr, "");
    }
    sandbox.write("a.map", "L@.\n..U\n...").write("a.csv", "L,@,\n,,U\n,,");
    assert_eq!(hash("a.csv"), hash("a.map"));
    assert!(
        sandbox.ok("run a.csv --duration 1").stderr.contains("a.csv has an empty row or column at its edge")
    );
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    let cases: [(&str, &[u8], &str); 6] = [
        ("a.csv", b"L,0,1\n0,0,U", "a.csv:1: the `0` in column 1 may mean a wall, a free cell or a label"),
        ("a.csv", b"L,,\n,desk,U", "a.csv:2: `desk` in column 1 is no kind of cell"),
        ("a.csv", b"L,.,.\n.,U", "a.csv:2: row 1 has 2 cells"),
        ("a.xlsx", b"PK\x03\x04", "cannot be read as a workbook"),
        ("a.toml", b"seed = 1\nSeed = 2", "`seed` is given twice"),
        ("a.toml", b"floor.map = \"maps\\a.map\"", "put it in single quotes"),
    ];
    cases.iter().for_each(|(name, content, cause)| {
        sandbox.write(name, content).refuses(&format!("run {name}"), &[cause])
    });
    sandbox
        .write("a.toml", "floor.rows = 'L.U'\ntasks = { source = 'file', file = 'o.csv' }")
        .write("o.csv", "time,from,to,To\n0,L0,U0,L0");
    sandbox.refuses("run a.toml", &["o.csv:1: two columns are called `to`"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_path_that_fits_two_files_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "floor.map = 'floor.map'").write("Floor.map", MAP).write("FLOOR.map", MAP);
    sandbox.refuses("run a.toml", &["a.toml:1: floor.map may mean FLOOR.map or Floor.map"]);
}
