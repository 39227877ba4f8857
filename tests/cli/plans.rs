//! Plans and maps as people really have them. Where one is doubtful, the advice is followed.

use crate::sandbox::Sandbox;

fn free_cells(sandbox: &Sandbox, words: &str) -> (usize, String) {
    let output = sandbox.ok(&format!("import {words}"));
    (output.stdout.split("\"\"\"").nth(1).unwrap().matches('.').count(), output.stderr)
}

#[test]
fn a_photo_is_turned_as_its_exif_says() {
    let (_, notes) = free_cells(&Sandbox::with_copy_of("tests/files/plans"), "sideways.jpg --width-m 22");
    assert!(notes.contains("22 × 14 m"), "{notes}");
}

#[test]
fn the_paper_round_a_building_of_several_rooms_is_left_out() {
    let (cells, notes) =
        free_cells(&Sandbox::with_copy_of("tests/files/plans"), "two-halls.png --width-m 60");
    assert!(
        cells == 525 && notes.contains("warning: walled off") && notes.contains("no ports yet"),
        "{cells}: {notes}"
    );
}

#[test]
fn light_racks_are_named_with_the_threshold_that_keeps_them() {
    let sandbox = Sandbox::with_copy_of("tests/files/plans");
    let [(cells, quiet), (_, doubtful)] =
        ["racks", "yellow-racks"].map(|name| free_cells(&sandbox, &format!("{name}.png --width-m 22")));
    assert!(!quiet.contains("light ink"), "{quiet}");
    let advice = doubtful.split_once("walls, add ").unwrap().1.lines().next().unwrap();
    assert_eq!(free_cells(&sandbox, &format!("yellow-racks.png --width-m 22 {advice}")).0, cells);
}

#[test]
fn aisles_that_the_grid_narrows_are_counted_and_a_floor_with_no_ports_says_so() {
    let sandbox = Sandbox::with_copy_of("tests/files/plans");
    let notes = sandbox.ok("import aisles.png --width-m 84 --cell-m 1.2 --radius-m 0.45 --out a.toml").stderr;
    assert!(notes.contains("two robots could pass in"), "{notes}");
    assert!(sandbox.ok("run a.toml --duration 5 --out a").stderr.contains("has no ports"));
    sandbox.ok("report a");
    assert!(sandbox.read("a/report.html").contains("has no ports"));
}

#[test]
fn a_drawing_is_read_as_svg_and_as_pdf() {
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 20"><rect x="50" width="20" height="10"/></svg>"#;
    let pdf = "%PDF-1.4\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj\n\
        3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 200 20]/Contents 4 0 R>> endobj\n\
        4 0 obj <</Length 16>> stream\n50 10 20 10 re f\nendstream endobj\ntrailer <</Root 1 0 R>>\n%%EOF";
    let sandbox = Sandbox::new();
    for drawing in [svg, pdf] {
        let scenario = sandbox.write("plan", drawing).ok("import plan --width-m 20").stdout;
        assert!(scenario.contains("\n.....@@.............\n....................\n"), "{scenario}");
    }
}

#[test]
fn an_svg_drawing_with_a_picture_in_it_is_refused() {
    let sandbox = Sandbox::with_copy_of("tests/files/plans");
    for link in ["racks.png", "data:image/png;base64,iVBORw0KGgo="] {
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><image href="{link}"/></svg>"#
        );
        sandbox.write("a.svg", svg).refuses("import a.svg --width-m 22", &["has a picture in it", "as PNG"]);
    }
}

#[test]
fn a_ros_map_may_have_a_stale_path_a_yaw_that_is_no_number_and_the_old_threshold() {
    let sandbox = Sandbox::new();
    let yaml = "image: /home/robot/maps/hall.pgm\nresolution: 1\norigin: [0, 0, -nan]\noccupied_thresh: 0.65\nfree_thresh: 0.25";
    sandbox.write("hall.yaml", yaml).write("hall.pgm", "P2 7 1 255 205 205 205 205 0 254 254\n");
    let (cells, notes) = free_cells(&sandbox, "hall.yaml --speck-m 0");
    assert!(
        cells == 2
            && ["hall.pgm is read", "read as 0", "free_thresh"].iter().all(|phrase| notes.contains(phrase)),
        "{notes}"
    );
}
