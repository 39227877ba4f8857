//! A seeded generator of sites: aisles of racks, perhaps a wall with doors, a hall, and docks of three kinds.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Rows = Vec<Vec<char>>;

/// A scenario but for its seed, planner and number of robots, and a number of robots that suits it.
pub struct Site {
    pub toml: String,
    pub robots: usize,
}

pub fn site(seed: u64) -> Site {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut rows = racks(rng);
    add_doors(&mut rows, rng);
    let hall = rng.random_range(3..9);
    rows.iter_mut().for_each(|row| row.extend(vec!['.'; hall]));
    add_docks(&mut rows, rng);
    let is_inbound = rng.random_bool(0.3);
    let swapped = |&cell: &char| match cell {
        'L' if is_inbound => 'U',
        'U' if is_inbound => 'L',
        cell => cell,
    };
    let floor: Vec<String> = rows.iter().map(|row| row.iter().map(swapped).collect()).collect();
    let free = rows.iter().flatten().filter(|&&cell| cell != '@').count();

    let cell_m: f64 = rng.random_range(0.8..2.0);
    let (unladen_mps, accel_mps2, turn_s): (f64, f64, f64) =
        (rng.random_range(1.0..2.2), rng.random_range(0.3..2.0), rng.random_range(0.3..4.0));
    let (radius_m, laden_mps) =
        (cell_m * rng.random_range(0.3..0.48), unladen_mps * rng.random_range(0.6..1.0));
    let (aisle_s, dock_s): (f64, f64) = (rng.random_range(2.0..15.0), rng.random_range(1.0..8.0));
    let (load_s, unload_s) = if is_inbound { (dock_s, aisle_s) } else { (aisle_s, dock_s) };
    let mixed = format!(
        "types = [{{ share = 2 }}, {{ laden_mps = {:.2}, turn_s = {:.2} }}]",
        0.7 * laden_mps,
        turn_s.min(2.6) * 1.5
    );
    let extra = *["", "", "", &mixed, "delay_probability = 0.01\ndelay_s = 3"].choose(rng).unwrap_or(&"");
    // About a dozen round trips of a lone robot.
    let trip_s = 1.5 * floor[0].len() as f64 * cell_m / laden_mps
        + 6.0 * (turn_s + unladen_mps / accel_mps2)
        + aisle_s
        + dock_s;
    let toml = format!(
        "name = 'site-{seed}'\nduration_s = {:.0}\nwarmup_s = {:.0}\n\n[floor]\ncell_m = {cell_m:.2}\nrows = '''\n{}\n'''\n\n\
         [ports]\nload_s = {load_s:.1}\nunload_s = {unload_s:.1}\n\n\
         [fleet]\nradius_m = {radius_m:.2}\nunladen_mps = {unladen_mps:.2}\nladen_mps = {laden_mps:.2}\n\
         accel_mps2 = {accel_mps2:.2}\nturn_s = {turn_s:.2}\n{extra}\n",
        15.0 * trip_s,
        3.0 * trip_s,
        floor.join("\n")
    );
    Site { toml, robots: ((free as f64 * rng.random_range(0.03..0.12)) as usize).max(4) }
}

/// Aisles one or two cells wide, with loading ports along them. Where there is no aisle at the back, they are dead ends.
fn racks(rng: &mut ChaCha8Rng) -> Rows {
    let (aisles, aisle_width, depth) =
        (rng.random_range(4..8), 1 + usize::from(rng.random_bool(0.3)), rng.random_range(1..3));
    let (blocks, length) = (rng.random_range(1..4), rng.random_range(5..9));
    let (back, front) = (usize::from(rng.random_bool(0.8)), rng.random_range(1..4));
    let width = back + blocks * (length + 1) - 1 + front;
    let cell = |x: usize, y: usize| {
        let across = x.checked_sub(back).filter(|_| x < width - front).map(|x| x % (length + 1));
        match (across, y % (aisle_width + depth)) {
            (Some(along), 0) if along == length / 2 => 'L',
            (Some(along), row) if along < length && row >= aisle_width => '@',
            _ => '.',
        }
    };
    (0..aisles * (aisle_width + depth) - depth).map(|y| (0..width).map(|x| cell(x, y)).collect()).collect()
}

/// Half of all sites have a wall between the racks and the hall, with one to three doors that are one cell wide.
fn add_doors(rows: &mut Rows, rng: &mut ChaCha8Rng) {
    if rng.random_bool(0.5) {
        return;
    }
    let (doors, thickness, height) = (rng.random_range(1..4), rng.random_range(1..4), rows.len());
    for (y, row) in rows.iter_mut().enumerate() {
        let is_door = (1..=doors).any(|door| door * height / (doors + 1) == y);
        row.push('.');
        row.extend(vec![if is_door { '.' } else { '@' }; thickness]);
    }
}

/// Unloading ports along the hall's far wall: in the open, at dead ends, or at the turns of one-way queue lanes.
fn add_docks(rows: &mut Rows, rng: &mut ChaCha8Rng) {
    let (kind, depth) = (rng.random_range(0..3), rng.random_range(1..4));
    let (pitch, height) = (if kind == 2 { 4 } else { rng.random_range(2..5) }, rows.len());
    for (y, row) in rows.iter_mut().enumerate() {
        let place = if y - y % pitch + 2 < height { y % pitch } else { 3 };
        let (along, end) = match (kind, place) {
            (0, place) => {
                row.push(if place == 1 { 'U' } else { '.' });
                continue;
            }
            (1, 1) => ('.', 'U'),
            (2, 0) => ('>', 'v'),
            (2, 1) => ('@', 'U'),
            (2, 2) => ('<', '<'),
            _ => ('@', '@'),
        };
        row.extend(vec![along; if kind == 2 { depth + 1 } else { depth - 1 }]);
        row.push(end);
    }
}
