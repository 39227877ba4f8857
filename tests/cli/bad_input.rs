//! Bad input is refused before anything runs, with its place, its cause and a fix.

use crate::run::write_instance;
use crate::sandbox::Sandbox;

const FLOOR: &str = "[floor]\nrows = \"\"\"\nL..@.\n..U@.\n\"\"\"\n";

fn refuses(scenario: &str, phrases: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", scenario).refuses("run a.toml", &[phrases, &["fix: "]].concat());
    assert!(!sandbox.path("results").exists());
}

#[test]
fn a_wrong_key_or_value_is_named_with_its_line() {
    let cases: [(&str, &[&str]); 12] = [
        ("[fleet]\nrobbots = 3", &["unknown key `fleet.robbots`", "did you mean `robots`"]),
        ("[fleet]\nrobots = 7", &["7 robots do not fit on the 6 cells"]),
        ("[fleet]\nrobots = -1", &["a whole number"]),
        ("[fleet]\nradius_m = 0.6", &["1.2 m wide does not fit a cell of 1 m"]),
        ("[fleet]\nladen_mps = 0", &["fleet.laden_mps cannot be 0"]),
        ("[fleet]\nunladen_mps = -1.5", &["cannot be -1.5"]),
        ("[fleet]\nladen_mps = nan", &["is not a number"]),
        ("[fleet]\nladen_mps = 'fast'", &["a number, without quotes"]),
        ("[ports]\nloading = [[3, 0]]", &["loading port at (3, 0) is in a wall"]),
        ("[ports]\nloading = [[0, 2]]", &["off the map", "(2, 0) would fit"]),
        ("[planner]\nname = 'pbit'", &["did you mean `pibt`"]),
        ("[motion]\nmodel = grid", &["not valid TOML"]),
    ];
    for (section, phrases) in cases {
        refuses(&format!("{FLOOR}{section}"), &[phrases, &["a.toml:7: "]].concat());
    }
}

#[test]
fn a_section_for_what_the_floor_lacks_is_blamed_before_any_mix() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run pods --set storage.height=3", &["--set storage.height=3: the floor has no storage"]);
    sandbox.refuses("run pallets --set picking.skus=5", &["the floor has no place for a pod"]);
    refuses("floor.rows = '''\nL..U\nP..B'''", &["both pods and pallet storage"]);
}

#[test]
fn a_wrong_floor_is_named_with_its_row() {
    refuses(&FLOOR.replace("..U@.", "..U@"), &["a.toml:4: row 1 has 4 cells, but the first row has 5"]);
    refuses(&FLOOR.replace("..U@.", "..U@U"), &["a.toml:4: the unloading port at (4, 1) is out of reach"]);
    refuses(&FLOOR.replace("L..", "L.?"), &["a.toml:3: '?' at (2, 0)"]);
    refuses(&FLOOR.replace('U', "."), &["no unloading port"]);
    refuses("seed = 3", &["has no floor"]);
}

#[test]
fn a_wrong_map_or_list_is_named_in_its_own_file() {
    let sandbox = Sandbox::new();
    let cases = [
        ("in/a.map", "type octile\nheight 2\nwidth 4\nmap\n....\n...\n", "a.map:6: row 1 has 3 cells"),
        ("in/a.map", "type octile\nheight 3\nwidth 4\nmap\n....\n....\n", "a.map:2: the header says 3 rows"),
        ("in/a.map", "height 4000000000\nwidth 4\nmap\n", "a.map:1: this is no size"),
        ("in/a.agents", "1\n99\n", "a.agents:2: the start at (3, 24) is off the map"),
        ("in/a.tasks", "2\n1\nx\n", "a.tasks:3: `x` is not a cell"),
        ("in/a.tasks", "3\n1\n2\n", "a.tasks:1: "),
        ("in/a.json", "{\n\"mapFile\": 3}", "a.json:2: mapFile cannot be"),
    ];
    for (file, content, phrase) in cases {
        write_instance(&sandbox, r#""numTasksReveal": 1"#, "1\n3\n");
        sandbox.write(file, content).refuses("run in/a.json", &[phrase]);
    }
}

#[test]
fn a_wrong_flag_is_named() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run demo --robots 5000", &["--robots: 5000 robots do not fit"]);
    sandbox.refuses("run demo --set flet.robots=3", &["--set flet.robots=3: ", "did you mean `fleet`"]);
    sandbox.refuses("run demo --export-lorr a.json", &["grid model"]);
    sandbox.refuses("run dmeo", &["did you mean `demo`"]);
    sandbox.refuses("run missing.toml", &["cannot read missing.toml"]);
    sandbox.refuses("verify .", &["no run.toml"]);
}

#[test]
fn a_plan_cannot_be_given_a_scenarios_flags() {
    Sandbox::new().refuses("view --map a.map --paths plan.txt --robots 3", &["cannot be used with"]);
}

#[test]
#[cfg_attr(feature = "viewer", ignore = "this build has the window")]
fn without_the_window_a_screenshot_says_how_to_get_it_and_repeats_the_command_as_text() {
    let phrases =
        ["built without the window", "--features viewer", "waresim view 'a;b.toml' --screenshot a.png"];
    Sandbox::new().refuses("view a;b.toml --screenshot a.png", &phrases);
}
