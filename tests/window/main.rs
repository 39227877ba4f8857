//! The real window under Xvfb, used with real keys and clicks, and judged by its picture.

mod desktop;
mod editor;

use desktop::{Colour, Desktop, Picture, SIZE, Xy};

const LADEN: Colour = [0xf0, 0xe4, 0x42];
const UNLADEN: Colour = [0x56, 0xb4, 0xe9];
const IDLE: Colour = [0x8c, 0x8c, 0x88];
const LOADING: Colour = [0x00, 0x72, 0xb2];
const UNLOADING: Colour = [0x00, 0x8a, 0x64];
const WALL: Colour = [0x46, 0x50, 0x63];
const HOTTEST: Colour = [0xfc, 0xfd, 0xbf];
const WHITE: Colour = [0xff; 3];
const COLLISION: Colour = [0xff, 0x4d, 0x6d];

/// The part of the window that shows floors, and the part that tells of the chosen robot or port.
const FLOOR: [Xy; 2] = [(0, 80), (1115, 770)];
const INSPECTOR: [Xy; 2] = [(1125, 630), (1440, 780)];
const TIMELINE_Y: usize = 850;

/// One robot. It drives 4 cells to the left by 4 s, loads until 6 s, and drives 9 cells to the right by 15 s.
const LINE: &str = "duration_s = 16
floor.rows = '''
L........U
.@@@@@@@@.
..........'''
fleet = { robots = 1, starts = [[4, 0]], unladen_mps = 1, laden_mps = 1 }
planner.name = 'pibt'";

/// The box round a colour on the floor.
fn bounds(picture: &Picture, colour: Colour) -> Option<[Xy; 2]> {
    let pixels = picture.find(colour, FLOOR);
    let (xs, ys) = (pixels.iter().map(|pixel| pixel.0), pixels.iter().map(|pixel| pixel.1));
    (pixels.len() > 50)
        .then(|| Some([(xs.clone().min()?, ys.clone().min()?), (xs.max()?, ys.max()?)]))
        .flatten()
}

fn middle([from, to]: [Xy; 2]) -> Xy {
    ((from.0 + to.0) / 2, (from.1 + to.1) / 2)
}

/// Where the robot of [`LINE`] is, in cells, measured against the wall from column 1 to column 8.
fn column(picture: &Picture, colour: Colour) -> Option<f64> {
    let ([left, right], robot) = (bounds(picture, WALL)?, middle(bounds(picture, colour)?));
    Some(0.5 + 8.0 * (robot.0 as f64 - left.0 as f64) / (right.0 - left.0) as f64)
}

fn wait_for_robot(desktop: &Desktop, colour: Colour, wanted: f64) -> Picture {
    let is_there =
        |picture: &Picture| column(picture, colour).is_some_and(|column| (column - wanted).abs() < 0.04);
    desktop.wait_for(&format!("the robot in column {wanted}"), is_there)
}

fn open_line(flags: &str) -> Desktop {
    let mut desktop = Desktop::new();
    desktop.write("line.toml", LINE);
    desktop.open(&format!("view line.toml {flags}"));
    desktop
}

fn state_hash(desktop: &Desktop, words: &str) -> String {
    let summary: serde_json::Value =
        serde_json::from_str(&desktop.waresim(&format!("run {words} --json"))).unwrap();
    format!("state hash {}", summary["state_hash"].as_str().unwrap())
}

#[test]
fn keys_and_the_timeline_move_time_both_ways() {
    let mut desktop = open_line("--at 1.05");
    wait_for_robot(&desktop, UNLADEN, 2.95);
    desktop.send("key Right Right Right");
    wait_for_robot(&desktop, UNLADEN, 2.7);
    desktop.send("key Left");
    wait_for_robot(&desktop, UNLADEN, 2.8);
    desktop.send("key Home");
    wait_for_robot(&desktop, IDLE, 4.0);
    desktop.send("key Up Up space");
    wait_for_robot(&desktop, LADEN, 9.0);

    let laden_at = |picture: &Picture| column(picture, LADEN).unwrap_or(f64::NAN);
    desktop.send(&format!(
        "mousemove 1400 {TIMELINE_Y} sleep 0.5 mousedown 1 sleep 0.5 mousemove 950 {TIMELINE_Y}"
    ));
    let back = laden_at(&desktop.wait_for("a drag back", |picture| (1.0..4.0).contains(&laden_at(picture))));
    desktop.send(&format!("mousemove 1200 {TIMELINE_Y} sleep 0.5 mouseup 1"));
    desktop.wait_for("a drag on", |picture| laden_at(picture) > back + 3.0);
    assert!(desktop.quit().contains(&state_hash(&desktop, "line.toml")));
}

#[test]
fn the_mouse_zooms_to_the_cursor_and_pans_and_f_fits_again() {
    let desktop = open_line("--at 1");
    let fitted = bounds(&wait_for_robot(&desktop, UNLADEN, 3.0), UNLADEN).unwrap();
    let ((x, y), width) = (middle(fitted), |[from, to]: [Xy; 2]| to.0 - from.0);
    let is_at =
        |robot: [Xy; 2], (x, y): Xy| middle(robot).0.abs_diff(x) < 4 && middle(robot).1.abs_diff(y) < 4;
    desktop.send(&format!("mousemove {x} {y} sleep 0.5 click --repeat 3 4"));
    let is_zoomed = |robot: [Xy; 2]| 2 * width(robot) > 3 * width(fitted) && is_at(robot, (x, y));
    desktop.wait_for("a larger robot under the cursor", |picture| {
        bounds(picture, UNLADEN).is_some_and(is_zoomed)
    });
    desktop.send(&format!(
        "sleep 1 mousedown 1 sleep 0.5 mousemove {} {} sleep 0.5 mouseup 1",
        x + 200,
        y + 100
    ));
    desktop.wait_for("a pan", |picture| {
        bounds(picture, UNLADEN).is_some_and(|robot| is_at(robot, (x + 200, y + 100)))
    });
    desktop.send("key f");
    desktop.wait_for("the whole floor", |picture| bounds(picture, UNLADEN) == Some(fitted));
}

#[test]
fn a_click_chooses_a_robot_or_a_port_and_h_shows_heat() {
    let desktop = open_line("--at 10");
    let picture = wait_for_robot(&desktop, LADEN, 4.0);
    let is_ringed = |thing: [Xy; 2]| {
        move |picture: &Picture| {
            let ring = bounds(picture, WHITE)
                .is_some_and(|ring| ring[0].0 < thing[0].0 && thing[0].0 - ring[0].0 < 12);
            ring && picture.find(WHITE, INSPECTOR).len() > 3
        }
    };
    assert!(bounds(&picture, WHITE).is_none() && picture.find(WHITE, INSPECTOR).is_empty());
    let (robot, port) = (bounds(&picture, LADEN).unwrap(), bounds(&picture, LOADING).unwrap());
    desktop.click(middle(robot));
    let chosen = desktop.wait_for("a chosen robot", is_ringed(robot));
    let on_path = (middle(bounds(&picture, UNLOADING).unwrap()).0 - 150, middle(robot).1);
    desktop.wait_for("its path", |chosen| chosen.at(on_path)[0] > picture.at(on_path)[0] + 100);
    desktop.click(middle(port));
    assert!(desktop.wait_for("a chosen port", is_ringed(port)) != chosen);

    // The robot has driven twice over the cells to its left, and never over those to its right.
    desktop.send("key Escape h");
    desktop.wait_for("traffic", |picture| {
        bounds(picture, HOTTEST).is_some_and(|hot| hot[1].0 < robot[1].0 + 60)
    });
    desktop.send("key h");
    desktop.wait_for("no waiting", |picture| bounds(picture, HOTTEST).is_none());
}

#[test]
fn a_new_fleet_size_and_planner_give_the_run_that_they_give_headless() {
    let mut desktop = Desktop::new();
    desktop.open("view demo --duration 40 --robots 2 --at 1");
    let robots = |picture: &Picture| picture.find(UNLADEN, FLOOR).len() + picture.find(LADEN, FLOOR).len();
    let two = robots(&desktop.wait_for("robots", |picture| robots(picture) > 100));
    desktop.click((735, 20));
    desktop.send("key 2 0 Return");
    desktop.wait_for("more robots", |picture| robots(picture) > 5 * two);
    // The first menu, and its second entry.
    desktop.click((190, 20));
    desktop.click((160, 72));
    desktop.send("sleep 1 key End");
    desktop.wait_for("the end", |picture| {
        !picture.find(WHITE, [(1424, TIMELINE_Y), (1432, TIMELINE_Y + 1)]).is_empty()
    });
    desktop.send("sleep 1");
    let printed = desktop.quit();
    assert!(
        printed.contains(&state_hash(&desktop, "demo --duration 40 --robots 20 --planner pibt")),
        "{printed}"
    );
}

#[test]
fn the_window_answers_while_a_planner_never_does() {
    let mut desktop = Desktop::new();
    let planner = "planner = { name = 'external', command = ['sh', '-c', 'while read line; do :; done'], patience_s = 3600 }";
    desktop.write("line.toml", &LINE.replace("planner.name = 'pibt'", planner));
    desktop.open("view line.toml --allow-external");
    let fitted = bounds(&wait_for_robot(&desktop, IDLE, 4.0), WALL);
    desktop.send("key minus");
    desktop
        .wait_for("a smaller floor", |picture| bounds(picture, WALL).is_some_and(|wall| Some(wall) > fitted));
    assert_eq!(desktop.quit(), "");
}

fn screenshot(desktop: &Desktop, words: &str) -> (String, Picture) {
    let printed = desktop.waresim(&format!("view {words} --screenshot picture.png"));
    let file =
        std::io::BufReader::new(std::fs::File::open(desktop.folder.path().join("picture.png")).unwrap());
    let (mut png, mut bytes) = (png::Decoder::new(file).read_info().unwrap(), vec![0; 3 * SIZE.0 * SIZE.1]);
    png.next_frame(&mut bytes).unwrap();
    (printed, Picture(bytes.as_chunks().0.to_vec()))
}

#[test]
fn two_planners_side_by_side_end_as_they_do_headless() {
    let desktop = Desktop::new();
    let run = "demo --duration 60 --robots 25 --seed 7 --controller dull";
    let (printed, picture) = screenshot(&desktop, &format!("{run} --planner flow --versus pibt"));
    for planner in ["flow", "pibt"] {
        assert!(printed.contains(&state_hash(&desktop, &format!("{run} --planner {planner}"))), "{printed}");
    }
    for half in [[FLOOR[0], (FLOOR[1].0, 420)], [(0, 420), FLOOR[1]]] {
        assert!(picture.find(LADEN, half).len() > 100 && picture.find(LOADING, half).len() > 100);
    }
    assert!(!picture.find(COLLISION, FLOOR).is_empty());
}

#[test]
fn a_stored_run_is_shown_from_its_replay_or_simulated_again_and_checked() {
    let desktop = Desktop::new();
    desktop.write("line.toml", LINE);
    let hash = state_hash(&desktop, "line.toml --out stored --record");
    // With a replay, what run.toml says of speeds no longer matters.
    let inputs = std::fs::read_to_string(desktop.folder.path().join("stored/run.toml")).unwrap();
    desktop.write("stored/run.toml", &inputs.replace("\nladen_mps = 1.0", "\nladen_mps = 0.5"));
    assert!((column(&screenshot(&desktop, "stored --at 12").1, LADEN).unwrap() - 6.0).abs() < 0.04);
    std::fs::remove_file(desktop.folder.path().join("stored/replay.bin")).unwrap();
    assert!(screenshot(&desktop, "stored").0.contains("is not the stored run"));
    desktop.write("stored/run.toml", &inputs);
    let (printed, _) = screenshot(&desktop, "stored");
    assert!(printed.contains(&hash) && !printed.contains("is not the stored run"));
}

#[test]
fn another_versions_run_is_named_as_such_wherever_the_window_stands() {
    let desktop = Desktop::new();
    desktop.write("line.toml", LINE);
    let hash = state_hash(&desktop, "line.toml --out stored --record");
    let summary = std::fs::read_to_string(desktop.folder.path().join("stored/summary.csv")).unwrap();
    let summary = summary.replace(concat!(",", env!("CARGO_PKG_VERSION"), ","), ",0.0.7,");
    desktop.write("stored/summary.csv", &summary);
    assert!(screenshot(&desktop, "stored --at 1").0.contains("Recorded by waresim 0.0.7 at commit"));
    std::fs::remove_file(desktop.folder.path().join("stored/replay.bin")).unwrap();
    let hash = hash.trim_start_matches("state hash ");
    desktop.write("stored/summary.csv", &summary.replace(hash, "0123456789abcdef"));
    let (printed, _) = screenshot(&desktop, "stored --at 1");
    assert!(printed.contains("new simulation") && printed.contains("made by waresim 0.0.7 at commit"));
}

#[test]
fn a_plan_is_shown_on_its_map() {
    let desktop = Desktop::new();
    desktop.write("a.map", "..........\n.@@@@@@@@.\n..........");
    desktop.write("a.scen", "version 1\n0 a.map 10 3 1 0 8 0 7");
    desktop.waresim("solve --map a.map --scen a.scen --agents 1 --paths plan.txt");
    let (_, picture) = screenshot(&desktop, "--map a.map --paths plan.txt --at 2.5");
    assert!((column(&picture, UNLADEN).unwrap() - 3.5).abs() < 0.04);
}

#[test]
fn with_no_display_it_prints_a_command_that_works() {
    let (desktop, waresim) = (Desktop::new(), env!("CARGO_BIN_EXE_waresim"));
    let output = desktop.command(waresim, "view demo --duration 5").env_remove("DISPLAY").output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(2)
            && message.starts_with("error: cannot open a window: there is no display"),
        "{message}"
    );
    let advice = message.lines().last().unwrap();
    assert!(desktop.command("sh", "-c").arg(advice).env_remove("DISPLAY").status().unwrap().success());
    assert!(desktop.folder.path().join("waresim.png").exists());
}
