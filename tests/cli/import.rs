//! `waresim import`, and what comes with a plan: metres, and the picture under the floor.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sandbox::{Sandbox, shared};

/// Shades of grey, row by row.
#[derive(Clone)]
struct Grey {
    width: usize,
    shades: Vec<u8>,
}

impl Grey {
    /// Each `@` is black, each `?` is ROS's unknown, and a digit is so many tenths dark. The paper reaches `margin` pixels
    /// beyond the rows, and edges are smoothed.
    fn of(rows: &str, cell_px: f64, margin: [f64; 2]) -> Self {
        let rows: Vec<&[u8]> = rows.lines().map(str::as_bytes).collect();
        let [width, height] = [(rows[0].len(), margin[0]), (rows.len(), margin[1])]
            .map(|(cells, margin)| (cells as f64 * cell_px + 2.0 * margin).round() as usize);
        let shade = |x: f64, y: f64| {
            let [x, y] = [x - margin[0], y - margin[1]]
                .map(|at| if at < 0.0 { usize::MAX } else { (at / cell_px) as usize });
            match rows.get(y).and_then(|row| row.get(x)) {
                Some(b'@') => 0.0,
                Some(b'?') => 205.0,
                Some(tenths @ b'0'..=b'9') => 255.0 - 25.5 * f64::from(tenths - b'0'),
                _ => 255.0,
            }
        };
        let pixel = |index: usize| {
            let part = |part: usize| {
                shade(
                    (index % width) as f64 + (part % 3) as f64 / 3.0 + 0.16,
                    (index / width) as f64 + (part / 3) as f64 / 3.0 + 0.16,
                )
            };
            ((0..9).map(part).sum::<f64>() / 9.0).round() as u8
        };
        Self { width, shades: (0..width * height).map(pixel).collect() }
    }

    fn height(&self) -> usize {
        self.shades.len() / self.width
    }

    fn pgm(&self) -> Vec<u8> {
        [format!("P5\n# a map\n{} {}\n255\n", self.width, self.height()).as_bytes(), &self.shades].concat()
    }

    /// Black ink on nothing, as CAD programs export it.
    fn png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, self.height() as u32);
        encoder.set_color(png::ColorType::Rgba);
        let samples: Vec<u8> = self.shades.iter().flat_map(|shade| [0, 0, 0, 255 - shade]).collect();
        encoder.write_header().unwrap().write_image_data(&samples).unwrap();
        file
    }

    fn jpeg(&self) -> Vec<u8> {
        let mut file = Vec::new();
        jpeg_encoder::Encoder::new(&mut file, 50)
            .encode(&self.shades, self.width as u16, self.height() as u16, jpeg_encoder::ColorType::Luma)
            .unwrap();
        file
    }
}

fn rows_of(scenario: &str) -> &str {
    scenario.split("\"\"\"").nth(1).unwrap().trim()
}

fn walled(rows: &str) -> String {
    let wall = "@".repeat(rows.lines().next().unwrap().len() + 2);
    format!("{wall}\n{}{wall}", rows.lines().map(|row| format!("@{row}@\n")).collect::<String>())
}

#[test]
fn a_drawn_floor_comes_back_cell_for_cell_at_any_scale_and_offset_with_noise_and_jpeg() {
    let (sandbox, mut rng) = (Sandbox::new(), ChaCha8Rng::seed_from_u64(1));
    for round in 0..18 {
        let layout = ["fishbone", "traditional --size 25x12", "random --size 20x14"][round % 3];
        let rows = walled(
            sandbox.ok(&format!("new {layout} --map --seed {round}")).stdout.split_once("map\n").unwrap().1,
        );
        let (cell_px, margin) = (rng.random_range(6.0..22.0), [(); 2].map(|()| rng.random_range(3.0..40.0)));
        let mut grey = Grey::of(&rows, cell_px, margin);
        for shade in &mut grey.shades {
            *shade = if rng.random_bool(0.001) {
                255 - *shade
            } else {
                shade.saturating_add_signed(rng.random_range(-25..=25))
            };
        }
        sandbox.write("plan", [Grey::pgm, Grey::png, Grey::jpeg][round / 3 % 3](&grey));
        let scenario = sandbox
            .ok(&format!("import plan --cell-m 1.2 --width-m {}", grey.width as f64 / cell_px * 1.2))
            .stdout;
        assert_eq!(
            rows_of(&scenario),
            rows,
            "round {round}: {cell_px} pixels a cell, and a margin of {margin:?}"
        );
    }
}

#[test]
fn a_picture_with_a_pixel_a_cell_and_no_outer_wall_keeps_its_edge() {
    let (sandbox, rows) = (Sandbox::new(), ".....\n.@.@.\n.....");
    sandbox.write("a.pgm", Grey::of(rows, 1.0, [0.0; 2]).pgm());
    assert_eq!(rows_of(&sandbox.ok("import a.pgm --pixel-m 1").stdout), rows);
}

fn ros_map(sandbox: &Sandbox, name: &str, grey: &Grey, keys: &str) {
    let usual = [
        "resolution: 0.1",
        "origin: [-2.0, 10.0, 0.0]",
        "negate: 0",
        "occupied_thresh: 0.65",
        "free_thresh: 0.196",
    ];
    let usual = usual.map(|line| if keys.contains(line.split(' ').next().unwrap()) { "" } else { line });
    sandbox.write(&format!("{name}.pgm"), grey.pgm());
    sandbox.write(&format!("{name}.yaml"), format!("image: {name}.pgm\n{}\n{keys}", usual.join("\n")));
}

#[test]
fn a_ros_map_is_read_by_the_map_servers_rules() {
    let (sandbox, grey) = (Sandbox::new(), Grey::of(".....\n.?.5.\n.....", 10.0, [0.0; 2]));
    let negative = Grey { shades: grey.shades.iter().map(|shade| 255 - shade).collect(), ..grey.clone() };
    let raw = Grey {
        shades: grey
            .shades
            .iter()
            .map(|&shade| [100, 10, 0][usize::from(shade > 200) + usize::from(shade > 250)])
            .collect(),
        ..grey.clone()
    };
    let cases = [
        (&grey, "", ".@.@."),
        (&grey, "free_thresh: 0.25", ".@.@."),
        (&grey, "free_thresh: 0.25\nmode: scale", "...@."),
        (&grey, "free_thresh: 0.6 # generous\nmode: Scale", "....."),
        (&negative, "negate: true", ".@.@."),
        (&raw, "mode: raw", "...@."),
    ];
    for (grey, keys, row) in cases {
        ros_map(&sandbox, "a", grey, keys);
        assert_eq!(rows_of(&sandbox.ok("import a.yaml").stdout), format!(".....\n{row}\n....."), "{keys}");
    }
}

#[test]
fn positions_are_given_and_read_in_the_maps_metres_however_it_is_turned() {
    let sandbox = Sandbox::new();
    // The bottom left corner is at (-2, 10). The cells are (0, 0) and (4, 2).
    for (yaw, load, unload) in
        [(0.0, [-1.5, 12.5], [2.5, 10.5]), (std::f64::consts::FRAC_PI_2, [-4.5, 10.5], [-2.5, 14.5])]
    {
        ros_map(
            &sandbox,
            "a",
            &Grey::of(".....\n.....\n.....", 10.0, [0.0; 2]),
            &format!("origin: [-2, 10, {yaw}]"),
        );
        sandbox.ok(&format!(
            "import a.yaml --load {},{} --unload {},{} --out a.toml --overwrite",
            load[0], load[1], unload[0], unload[1]
        ));
        assert_eq!(rows_of(&sandbox.read("a.toml")), "L....\n.....\n....U");
        let start = format!("fleet.starts=[{{x_m={},y_m={}}}]", unload[0], unload[1]);
        sandbox.ok(&format!("run a.toml --duration 1 --set {start} --trace t.csv"));
        let trace = sandbox.read("t.csv");
        assert_eq!(
            Vec::from_iter(trace.lines().take(2)),
            [
                "time_s,robot,x_m,y_m,laden,map_x_m,map_y_m,heading_deg,level",
                &format!("0,0,4.5,2.5,0,{},{},0,ground", unload[0], unload[1])
            ]
        );
    }
    sandbox
        .refuses("run a.toml --set fleet.starts=[{x_m=50,y_m=0}]", &["x = 50 m, y = 0 m is off the floor"]);
    sandbox.refuses(
        "import a.yaml --load 9,9",
        &["on no free cell", "the nearest that is free is at x = -2.50 m, y = 10.50 m"],
    );
}

#[test]
fn masks_of_another_resolution_and_origin_keep_robots_out_and_slow_them() {
    let sandbox = Sandbox::new();
    ros_map(&sandbox, "a", &Grey::of(".....\n.....\n.....", 10.0, [0.0; 2]), "");
    ros_map(
        &sandbox,
        "a_keepout",
        &Grey::of("@5", 2.0, [0.0; 2]),
        "resolution: 0.5\norigin: [-1, 11, 0]\nmode: scale",
    );
    ros_map(
        &sandbox,
        "slow",
        &Grey::of("...44", 1.0, [0.0; 2]),
        "resolution: 1\nmode: scale\nfree_thresh: 0\noccupied_thresh: 1",
    );
    assert!(sandbox.ok("import a.yaml").stderr.contains("a_keepout.yaml is not used"));
    for (flags, limit) in [
        ("", "speed_share = 0.6"),
        ("--speed-in-mps --speed-base 0 --speed-multiplier 0.02", "speed_mps = 0.8"),
    ] {
        let scenario =
            sandbox.ok(&format!("import a.yaml --keepout a_keepout.yaml --speed slow.yaml {flags}")).stdout;
        assert_eq!(rows_of(&scenario), ".....\n.@...\n.....");
        assert!(
            scenario.contains(&format!("{limit}\nareas = [\n    {{ from = [3, 2], to = [4, 2] }},\n]")),
            "{scenario}"
        );
    }
}

#[test]
fn a_thin_wall_is_never_crossed_and_a_gap_that_the_grid_closes_is_named() {
    // In cells of 0.25 m. Each gap is 1 m, and they are 2.5 m apart, so no shift of a grid of 1 m opens both.
    let hall = format!("{}\n", ".".repeat(64)).repeat(16);
    let wall = format!("{}....{}....{}\n", "@".repeat(4), "@".repeat(46), "@".repeat(6));
    let sandbox = Sandbox::new();
    sandbox.write("a.pgm", Grey::of(&format!("{hall}{wall}{hall}"), 4.0, [0.0; 2]).pgm());
    let output = sandbox.ok("import a.pgm --width-m 16");
    let row = rows_of(&output.stdout).lines().find(|row| row.matches('@').count() > 10).unwrap();
    assert_eq!(row.matches('.').count(), 1, "{}", output.stdout);
    assert!(output.stderr.contains("closed 1 gap") && output.stderr.contains("x = 1"), "{}", output.stderr);
    assert!(!sandbox.ok("import a.pgm --width-m 16 --cell-m 0.5").stderr.contains("gap"));
    assert!(std::fs::read(sandbox.path("a-cells.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_run_keeps_its_plan_for_the_report_and_goes_on_without_one() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.png", Grey::of(&walled("....\n...."), 10.0, [5.0; 2]).png());
    sandbox.ok("import plan.png --pixel-m 0.1 --out a.toml");
    let hash = sandbox.ok("run a.toml --duration 30 --out a --json").json()["state_hash"].clone();
    sandbox.refuses("run a.toml --set fleet.radius_m=0.4", &["traced for a smaller robot", "--radius-m 0.4"]);
    std::fs::remove_file(sandbox.path("plan.png")).unwrap();
    sandbox.ok("verify a");
    sandbox.ok("report a");
    assert!(sandbox.read("a/report.html").contains("href=\"data:image/png;base64,"));
    let without = sandbox.ok("run a.toml --duration 30 --json");
    assert!(without.stderr.contains("the plan is left out") && without.json()["state_hash"] == hash);
}

#[test]
fn a_ports_cell_in_a_spreadsheet_may_carry_its_name() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.csv", ";;;;\n;L1;.;.;U: Dock A\n;L2;.;.;unload dock a\n;Load: 7;.;.;U")
        .write("a.toml", "floor.map = 'a.csv'");
    sandbox.ok("run a.toml --duration 20 --out a");
    let ports = sandbox.read("a/ports.csv");
    let names: Vec<&str> = ports.lines().skip(1).map(|row| row.split(',').next().unwrap()).collect();
    assert_eq!(names, ["L1", "Dock A", "L2", "7", "U2"]);
    assert!(ports.contains("L2,loading,0,1,"), "{ports}");
    sandbox.ok("verify a");
}

#[test]
fn a_plan_that_cannot_be_traced_is_refused_with_what_to_give() {
    let (sandbox, grey) = (Sandbox::new(), Grey::of("...\n...", 10.0, [0.0; 2]));
    ros_map(&sandbox, "a", &grey, "");
    sandbox.refuses("import a.pgm", &["no scale", "--width-m", "import a.yaml"]);
    sandbox.refuses("import a.pgm --width-m 90000", &["90000 × 60000 cells", "--cell-m 10.99"]);
    sandbox.refuses("import a.pgm --width-m 0.5", &["does not fit anywhere"]);
    sandbox.refuses("import a.yaml --width-m 3", &["its own scale"]);
    sandbox.refuses("import a.yaml --out a.pgm", &["this file exists"]);
    sandbox.refuses("import a.yaml --picture a.pgm", &["the plan itself"]);
    ros_map(&sandbox, "turned", &grey, "origin: [0, 0, 0.3]");
    sandbox.refuses("import a.yaml --keepout turned.yaml", &["turned against the map", "the same yaw"]);
    for (keys, phrase) in [
        ("origin: [0, 0, 0, 0, 0, 0.7, 0.7]", "[x, y, yaw]"),
        ("origin: [0, 0, 90]", "radians"),
        ("resolution: 0", "above 0"),
        ("mode: fancy", "trinary"),
        ("a: &a 1\nb: *a", "aliases"),
    ] {
        ros_map(&sandbox, "b", &grey, keys);
        sandbox.refuses("import b.yaml", &["b.yaml:", phrase]);
    }
    std::fs::remove_file(sandbox.path("a.pgm")).unwrap();
    sandbox.refuses("import a.yaml", &["a.yaml:1", "there is no picture a.pgm"]);
    for file in [grey.pgm(), grey.png(), grey.jpeg(), b"%PDF-1.7".to_vec()] {
        sandbox
            .write("cut", &file[..file.len() / 2])
            .refuses("import cut --width-m 3", &["cannot be read", "PNG, JPEG or PGM"]);
    }
    let mut jpeg = grey.jpeg();
    let frame = jpeg.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
    jpeg[frame + 5..frame + 9].fill(0xF0);
    let mut png = Vec::new();
    png::Encoder::new(&mut png, 60_000, 60_000)
        .write_header()
        .unwrap()
        .write_chunk(png::chunk::IDAT, &[0])
        .unwrap();
    for file in [jpeg, png, b"P5 60000 60000 255 ".to_vec()] {
        sandbox.write("huge", file).refuses("import huge --width-m 3", &["pixels", "80 million"]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_robot_covers_a_pixel_of_the_depot_that_is_occupied_or_kept_out() {
    let sandbox = Sandbox::new();
    let masks = "--keepout $SHARED/data/nav2/depot_keepout.yaml --speed $SHARED/data/nav2/depot_speed.yaml";
    sandbox.ok(&format!(
        "import $SHARED/data/nav2/depot.yaml {masks} --cell-m 0.8 --radius-m 0.3 --speck-m 0 --out a.toml"
    ));
    assert!(
        sandbox.ok("run a.toml --robots 20 --trace t.csv --json").json()["packages"].as_u64() > Some(100)
    );
    let (width, height) = (604, 307);
    let pictures = ["depot", "depot_keepout"]
        .map(|name| std::fs::read(shared().join(format!("data/nav2/{name}.pgm"))).unwrap());
    let is_occupied =
        |x: usize, y: usize| pictures.iter().any(|file| file[file.len() - (y + 1) * width + x] < 90);
    for row in sandbox.read("t.csv").lines().skip(1) {
        let centre: Vec<f64> =
            row.split(',').skip(5).take(2).map(|metres| metres.parse::<f64>().unwrap() / 0.05).collect();
        let near = |at: f64, side: usize| (at as usize).saturating_sub(7)..(at as usize + 8).min(side);
        for (x, y) in near(centre[1], height).flat_map(|y| near(centre[0], width).map(move |x| (x, y))) {
            let gap = |pixel: usize, at: f64| ((pixel as f64 + 0.5 - at).abs() - 0.5).max(0.0);
            assert!(!is_occupied(x, y) || gap(x, centre[0]).hypot(gap(y, centre[1])) > 6.0 - 1e-4, "{row}");
        }
    }
}
