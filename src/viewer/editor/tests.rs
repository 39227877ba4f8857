//! What saving does to a file. `tests/window` drives the editor itself.

use tempfile::TempDir;

use super::figures::Demand;
use super::file::File;
use super::sketch::Sketch;
use crate::features::zones::{Area, ZoneSettings};
use crate::scenario::{Scenario, Xy};

fn one(xy: Xy) -> Area {
    Area { from: xy, to: xy }
}

/// Checks that the file opens as the sketch that was saved, and runs.
fn saved(toml: &str, change: impl Fn(&mut Sketch)) -> String {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a.toml");
    std::fs::write(&path, toml).unwrap();
    std::fs::write(folder.path().join("a.csv"), "L: in,.,.,U\n.,.,.,.").unwrap();
    let mut file = File::open(&path, [1, 1]).unwrap();
    let mut sketch = file.opened.clone();
    change(&mut sketch);
    file.save(&sketch).unwrap();
    let (text, again) = (std::fs::read_to_string(&path).unwrap(), File::open(&path, [1, 1]));
    sketch.zones.iter_mut().enumerate().for_each(|(place, zone)| zone.0 = Some(place));
    assert_eq!(again.unwrap_or_else(|error| panic!("{error}\n{text}")).opened, sketch, "{text}");
    Scenario::load(&path, &[]).unwrap_or_else(|error| panic!("{error}\n{text}"));
    text
}

#[test]
fn only_what_was_changed_is_written() {
    let toml = "# Hall 2\r\n[Floor]\r\n# as built\r\nRows = \"\"\"\r\nL..U\r\n....\r\n\"\"\"  # to scale\r\n\r\n[fleet]\r\nrobots = 2 # leased\r\n\r\n\
                # By the canteen\r\n[[zones]]\r\nspeed_mps = 1 # site rule\r\nareas = [{ from = { x_m = 1.5, y_m = 0.5 }, to = [2, 0] }]\r\n";
    assert_eq!(saved(toml, |_| {}), toml);
    let text = saved(toml, |sketch| {
        sketch.paint(one([0, 1]), b'@');
        (sketch.robots, sketch.zones[0].1.speed_mps) = (3, Some(0.4));
    });
    assert_eq!(text, toml.replace("....", "@...").replace("= 2 #", "= 3 #").replace("= 1 #", "= 0.4 #"));
}

#[test]
fn every_way_to_write_a_floor_takes_every_change() {
    let zone = "areas = [{ from = [1, 0], to = [1, 1] }], open_s = 2";
    let floors = [
        "floor.rows = '''\nS..E\nG...'''".to_owned(),
        "floor.map = 'a.csv'\nports.load_s = 3".to_owned(),
        format!(
            "floor = {{ width = 5, height = 3, obstacles = [[4, 2, 1]] }}\nports = {{ loading = [[0, 0]], unloading = [[3, 0]] }}\nzones = [{{ {zone} }}]"
        ),
        "[floor]\nlayout = 'empty'\nwidth = 12\nheight = 12\n[ports]\nload_s = 1\n[planner]\nname = 'pibt'"
            .to_owned(),
    ];
    for toml in floors {
        saved(&toml, |sketch| {
            sketch.paint(one([2, 1]), b'U');
            sketch.name([2, 1], "dock \"A\"");
            sketch.zones.push((
                None,
                ZoneSettings {
                    areas: vec![one([1, 1]), one([2, 0])],
                    max_robots: Some(2),
                    ..ZoneSettings::default()
                },
            ));
            sketch.robots = 1;
        });
    }
}

#[test]
fn listed_ports_keep_their_order_and_their_metres() {
    let toml = "floor.rows = '.....U'\nports.loading = [[3, 0], { x_m = 2.5, y_m = 0.5 }, [1, 0]]\nports.names.old = [3, 0]";
    let text = saved(toml, |sketch| {
        sketch.paint(one([3, 0]), b'.');
        sketch.paint(one([0, 0]), b'L');
    });
    assert!(text.contains("{ x_m = 2.5, y_m = 0.5 }, [1, 0], [0, 0]]") && !text.contains("old"), "{text}");
}

#[test]
fn a_file_that_another_program_has_written_is_noticed() {
    let folder = TempDir::new().unwrap();
    let mut file = File::open(&folder.path().join("new.toml"), [3, 2]).unwrap();
    file.save(&file.opened.clone()).unwrap();
    assert!(!file.has_changed_on_disk());
    std::fs::write(&file.path, "seed = 2").unwrap();
    assert!(file.has_changed_on_disk());
}

#[test]
fn each_level_is_written_where_it_was_drawn() {
    let toml = "floor.rows = '''\nL....\n.....'''\nfleet.robots = 1\n[[floor.levels]]\nname = 'top'\nheight_m = 4\nrows = '''\n...U\n....'''\n\
        [[lifts]]\nstops = [[4, 1], [0, 1, 'top']]\n";
    let text = saved(toml, |sketch| {
        let stroke = sketch.clip(Area { from: [3, 5], to: [4, 0] }).unwrap();
        assert_eq!((stroke.to, sketch.clip(one([1, 2]))), ([3, 4], None));
        sketch.paint(stroke, b'U');
        sketch.name([3, 5], "pack");
        sketch.zones.push((
            None,
            ZoneSettings { areas: vec![one([2, 4])], speed_mps: Some(0.5), ..ZoneSettings::default() },
        ));
    });
    for part in ["'''\nL....", "...U\n...U\n", r#"pack = [3, 1, "top"]"#, r#"from = [2, 0, "top"]"#] {
        assert!(text.contains(part), "{part}: {text}");
    }
}

#[test]
fn figures_and_demand_are_written_and_read_back() {
    let text = saved("[floor]\nrows = 'L..U'\n[fleet]\nrobots = 1\nladen_mps = 1.0 # measured\n", |sketch| {
        sketch.figures.values = [1.2, 1.5, 0.8, 2.0, 9.0].map(Some);
        sketch.figures.demand = Demand::PerHour(90.0);
    });
    for line in [
        "cell_m = 1.2",
        "laden_mps = 0.8 # measured",
        "unload_s = 9.0",
        "source = \"poisson\"",
        "per_minute = 1.5",
    ] {
        assert!(text.contains(line), "{text}");
    }
    assert!(!text.contains("unladen_mps"), "{text}");
    assert!(!saved(&text, |sketch| sketch.figures.demand = Demand::Unlimited).contains("per_minute"));
}
