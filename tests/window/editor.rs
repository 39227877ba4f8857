//! `waresim edit`.

use crate::desktop::{Colour, Desktop, Picture, Xy};
use crate::{HOTTEST, LOADING, UNLOADING, WALL};

const GROUND: Colour = [0x1e, 0x24, 0x30];
const CANVAS: [Xy; 2] = [(0, 60), (1180, 830)];

const SITE: &str = "# Hall 2
duration_s = 60  # a quick look

[floor]
rows = \"\"\"
..........
..........
..........
..........
..........
\"\"\"
";

struct Sheet {
    desktop: Desktop,
    /// Of the floor, on the screen.
    corners: [Xy; 2],
}

impl Sheet {
    fn open() -> Self {
        let mut desktop = Desktop::new();
        desktop.write("site.toml", SITE);
        desktop.open("edit site.toml");
        let ground = desktop
            .wait_for("the floor", |picture| picture.find(GROUND, CANVAS).len() > 100_000)
            .find(GROUND, CANVAS);
        Self { desktop, corners: [ground[0], ground[ground.len() - 1]] }
    }

    /// Away from the cell's letter.
    fn point(&self, (x, y): Xy) -> Xy {
        let ([from, to], side) = (self.corners, (self.corners[1].0 - self.corners[0].0) as f64 / 10.0);
        (
            from.0 + ((x as f64 + 0.25) * side) as usize,
            (from.1 + ((y as f64 + 0.75) * side) as usize).min(to.1),
        )
    }

    fn drag(&self, key: &str, from: Xy, to: Xy) {
        let [from, to] = [from, to].map(|cell| self.point(cell));
        self.desktop.send(&format!("key {key} sleep 0.3 mousemove {} {} sleep 0.3 mousedown 1 sleep 0.3 mousemove {} {} sleep 0.3 mouseup 1 sleep 0.3", from.0, from.1, to.0, to.1));
    }

    fn wait_for(&self, cell: Xy, shows: impl Fn(Colour) -> bool) {
        self.desktop
            .wait_for(&format!("a change of {cell:?}"), |picture| shows(picture.at(self.point(cell))));
    }

    fn file(&self) -> String {
        std::fs::read_to_string(self.desktop.folder.path().join("site.toml")).unwrap()
    }
}

#[test]
fn a_floor_is_drawn_undone_run_saved_and_opened_again() {
    let mut sheet = Sheet::open();
    sheet.drag("1", (6, 0), (7, 4));
    sheet.wait_for((7, 2), |colour| colour == WALL);
    // What the wall cuts off turns red.
    sheet.wait_for((9, 2), |[red, green, _]| red > 2 * green);
    sheet.desktop.send("key ctrl+z");
    sheet.wait_for((7, 2), |colour| colour == GROUND);
    sheet.desktop.send("key ctrl+y");
    sheet.wait_for((7, 2), |colour| colour == WALL);
    sheet.drag("2", (7, 3), (6, 4));
    sheet.wait_for((9, 2), |colour| colour == GROUND);
    sheet.drag("3", (0, 0), (0, 0));
    sheet.drag("4", (9, 0), (9, 0));
    sheet.drag("0", (4, 4), (2, 4));
    sheet.drag("z", (6, 3), (7, 4));
    sheet.drag("n", (9, 0), (9, 0));
    sheet.desktop.send("sleep 0.5 type --delay 150 quay");
    sheet.desktop.send("key Return sleep 0.5");

    let heat = |picture: &Picture, part: [Xy; 2]| !picture.find(HOTTEST, part).is_empty();
    sheet.desktop.send("key r");
    sheet.desktop.wait_for("the heat map", |picture| heat(picture, [(0, 80), (1115, 770)]));
    sheet.desktop.send("key e");
    sheet.wait_for((0, 0), |colour| colour == LOADING);
    sheet.desktop.send("key r");
    sheet.desktop.wait_for("two runs", |picture| {
        heat(picture, [(0, 80), (1115, 400)])
            && heat(picture, [(0, 450), (1115, 770)])
            && picture.at(sheet.point((0, 0))) != LOADING
    });
    sheet.desktop.send("key e");
    sheet.wait_for((0, 0), |colour| colour == LOADING);

    assert_eq!(sheet.file(), SITE);
    sheet.desktop.send("key ctrl+s sleep 0.5");
    sheet.desktop.quit();
    let rows = "L.....@@.U\n......@@..\n......@@..\n..........\n..<<<.....";
    let added = "\n[ports.names]\nquay = [9, 0]\n\n[[zones]]\nspeed_mps = 0.5\nareas = [{ from = [6, 3], to = [7, 4] }]\n";
    assert_eq!(sheet.file(), SITE.replace([".........."; 5].join("\n").as_str(), rows) + added);
    assert!(sheet.desktop.waresim("run site.toml").contains("packages per minute"));
    sheet.desktop.open("edit site.toml");
    sheet.wait_for((9, 0), |colour| colour == UNLOADING);
    sheet.wait_for((6, 1), |colour| colour == WALL);
}

#[test]
fn closing_with_unsaved_work_asks_first() {
    for (answer, walls) in [("d", 0), ("s", 2)] {
        let mut sheet = Sheet::open();
        sheet.drag("1", (0, 0), (0, 0));
        sheet.wait_for((0, 0), |colour| colour == WALL);
        // The question dims all else.
        sheet.desktop.send("key q");
        sheet.wait_for((0, 0), |colour| colour != WALL);
        sheet.desktop.send("key Escape");
        sheet.wait_for((0, 0), |colour| colour == WALL);
        sheet.drag("1", (1, 0), (1, 0));
        sheet.desktop.send("key q");
        sheet.wait_for((0, 0), |colour| colour != WALL);
        sheet.desktop.close_with(answer);
        assert_eq!(sheet.file().matches('@').count(), walls);
    }
}
