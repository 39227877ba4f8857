//! Sites on route graphs, with vehicles of several shapes and whatever else goes with those.

use std::ops::Range;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::streets::{Streets, lif};

/// The numbers of these sites. The last is the large plant.
pub const SITES: Range<u64> = 10_000..20_000;

const TYPES: [&str; 4] = [
    "name = 'disc', radius_m = 0.45",
    "name = 'cart', length_m = 1.2, width_m = 0.8, gap_m = 0.3",
    "name = 'forklift', length_m = 2.4, width_m = 1.1, pivot_m = -0.4, laden_length_m = 2.7, laden_width_m = 1.3, reverse_mps = 0.6",
    "name = 'tug', length_m = 1.4, width_m = 0.9, trailer_m = 2.5, capacity = 3",
];

/// The scenario's keys, and its `plant.lif.json`.
pub fn site(number: u64) -> (Vec<String>, String) {
    let mut rng = ChaCha8Rng::seed_from_u64(number);
    let mut keys = vec![format!("name = 'mixed-{number}'\nfloor.graph = 'plant.lif.json'")];
    if number + 1 == SITES.end {
        let streets = Streets::draw("a", [38, 36], 0.1, &mut rng);
        keys.push(
            "duration_s = 3600\nports = { load_s = 10, unload_s = 10 }\n\
             fleet = { robots = 500, length_m = 1.2, width_m = 0.8, accel_mps2 = 0.8, turn_s = 2 }"
                .to_owned(),
        );
        return (keys, lif(&[streets.layout(&streets.spurs)]));
    }
    let (size, two_way_share) = ([4, 2 * rng.random_range(1..3)], [0.0, 0.3, 1.0][rng.random_range(0..3)]);
    let mut levels = vec![Streets::draw("a", size, two_way_share, &mut rng)];
    // The first spur of each level leads to a lift.
    if rng.random_bool(0.25) {
        levels.push(Streets::draw("b", [4, 2], two_way_share, &mut rng));
        match [0, 1].map(|level| levels[level].spurs.pop()) {
            [Some(below), Some(above)] => levels[0].link(&below, &above, [true; 2], None),
            _ => _ = levels.pop(),
        }
    }
    let mut types: Vec<&str> = TYPES[..3].iter().copied().filter(|_| rng.random_bool(0.6)).collect();
    types.extend(types.is_empty().then_some(TYPES[2]));
    let (mut spurs, mut kerbs) =
        (Vec::from_iter(levels.iter().flat_map(|level| level.spurs.clone())), levels[0].kerbs.clone());
    spurs.shuffle(&mut rng);
    kerbs.shuffle(&mut rng);
    // A train cannot back out of a spur, so it works between two kerbs.
    let mut stations = kerbs.split_off(kerbs.len().saturating_sub(2));
    if rng.random_bool(0.35) && stations.len() == 2 {
        types.push(TYPES[3]);
        if rng.random_bool(0.5) {
            keys.push(format!(
                "milk_runs = [{{ type = 'tug', stops = ['at {}', 'at {}'], stop_s = 2 }}]",
                stations[0], stations[1]
            ));
        }
    }
    let robots = (size[0] * size[1] * rng.random_range(4..10) / 10).max(types.len() + 1);
    let mut places: Vec<String> = Vec::new();
    // Spurs are for other uses only while enough are left for stations.
    let mut set_aside = |key: &str, chance: f64, count: usize| {
        let is_taken = rng.random_bool(chance) && spurs.len() >= count + 2;
        places.extend(is_taken.then(|| format!("{key} = {:?}", spurs.split_off(spurs.len() - count))));
        is_taken
    };
    let has_batteries = !types.contains(&TYPES[3]) && set_aside("charging", 0.6, robots.div_ceil(5));
    let has_racks = !types.contains(&TYPES[3]) && set_aside("racks", 0.25, 2);
    set_aside("parking", 0.4, 2);
    stations.extend(spurs);
    keys.push(format!("floor.places = {{ {} }}", places.join(", ")));
    keys.extend(has_batteries.then(|| "battery = { capacity_wh = 300, charge_w = 1800 }".to_owned()));
    keys.extend(has_racks.then(|| "storage = { height = 30, fill = 0.5, handling_s = 8 }".to_owned()));

    let mut between = |range: Range<f64>| (100.0 * rng.random_range(range)).round() / 100.0;
    let [unladen_mps, laden_mps, accel_mps2, turn_s, stay_s, load, per_hour, repair_s] =
        [1.2..1.6, 0.8..1.2, 0.5..1.5, 0.5..2.0, 3.0..12.0, 0.15..0.35, 0.1..1.0, 20.0..120.0]
            .map(&mut between);
    keys.push(format!(
        "duration_s = 7200\nports = {{ load_s = {stay_s}, unload_s = {stay_s} }}\nfleet.robots = {robots}\n\
         fleet.unladen_mps = {unladen_mps}\nfleet.laden_mps = {laden_mps}\nfleet.accel_mps2 = {accel_mps2}\n\
         fleet.turn_s = {turn_s}\nfleet.types = [{{ {} }}]",
        types.join(" }, { ")
    ));
    if rng.random_bool(0.5) {
        keys.push(format!("fleet.breakdowns_per_hour = {per_hour}\nfleet.repair_s = {repair_s}"));
    }
    if rng.random_bool(0.6) || types.contains(&TYPES[3]) {
        let carriers = robots - robots.div_ceil(types.len()) * usize::from(types.contains(&TYPES[3]));
        let per_minute = load * carriers as f64 / levels.len() as f64 / if size[1] > 2 { 1.5 } else { 1.0 };
        keys.push(format!("tasks = {{ source = 'poisson', per_minute = {per_minute:.3} }}"));
    }
    let rules = ["max_robots = 1", "max_robots = 2", "speed_share = 0.5", "open_s = 4"];
    let mut blocks = levels[0].blocks.clone();
    blocks.shuffle(&mut rng);
    let zones = rules.iter().zip(&blocks).filter(|_| rng.random_bool(0.3));
    let zones: Vec<String> = zones.map(|(rule, nodes)| format!("{{ nodes = {nodes:?}, {rule} }}")).collect();
    keys.push(format!("zones = [{}]", zones.join(", ")));
    (keys, lif(&Vec::from_iter(levels.iter().map(|level| level.layout(&stations)))))
}
