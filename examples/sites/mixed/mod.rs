//! A seeded generator of small sites on which features meet: storage or pods, batteries, zones, breaks, breakdowns,
//! types of robot, pooled ports, and each kind of demand. Batteries and stocks are small, so that hours turn them over.
//!
//! Sites 1000 to 4999 also have something of [`plant`], and sites 10000 to 19999 are on a route [`graph`].

mod graph;
mod plant;
mod streets;

use std::ops::Range;
use std::path::{Path, PathBuf};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::plant::Plant;

#[derive(Clone, Copy, PartialEq)]
enum Goods {
    Parcels,
    Pallets,
    Pods,
}

/// Ports on the west and east walls, blocks between them, perhaps a wall with gaps, and chargers in the south.
struct Plan {
    rows: Vec<Vec<char>>,
    /// The corners of each gap.
    gaps: Vec<[[usize; 2]; 2]>,
    /// The names of the loading and the unloading ports.
    ports: [Vec<String>; 2],
}

struct Draft {
    rng: ChaCha8Rng,
    goods: Goods,
    is_grid: bool,
    robots: usize,
    plant: Plant,
    keys: Vec<String>,
    orders: Option<String>,
}

/// Writes the site into a folder, with its order list or its graph if it has one, and returns the scenario's path.
pub fn write(number: u64, folder: &Path) -> std::io::Result<PathBuf> {
    let (keys, attachment) = if graph::SITES.contains(&number) {
        let (keys, plant) = graph::site(number);
        (keys, Some(("plant.lif.json", plant)))
    } else {
        let Draft { keys, orders, .. } = Draft::new(number);
        (keys, orders.map(|orders| ("orders.csv", orders)))
    };
    let path = folder.join("site.toml");
    std::fs::create_dir_all(folder)?;
    attachment.map(|(name, text)| std::fs::write(folder.join(name), text)).transpose()?;
    std::fs::write(&path, keys.join("\n") + "\n").map(|()| path)
}

impl Draft {
    fn new(number: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(number);
        let goods = [Goods::Parcels, Goods::Parcels, Goods::Pallets, Goods::Pods][rng.random_range(0..4)];
        let (is_grid, robots) = (goods != Goods::Pallets && rng.random_bool(0.3), rng.random_range(4..10));
        let keys = vec![format!("name = 'mixed-{number}'\nduration_s = 7200")];
        let plant = Plant::draw(number, goods, &mut rng);
        let mut draft = Self { rng, goods, is_grid, robots, plant, keys, orders: None };
        let has_batteries = draft.chance(0.45);
        let mut plan = draft.plan(has_batteries);
        let trip_s = draft.add_robots(&plan) + draft.add_work();
        let trip_s = draft.add_levels(&mut plan, trip_s);
        draft.add_demand(&plan, trip_s * if has_batteries { 1.2 } else { 1.0 });
        if has_batteries {
            draft.add_batteries();
        }
        draft.add_types(has_batteries);
        draft.add_zones(&plan);
        draft
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    /// To two decimals.
    fn between(&mut self, range: Range<f64>) -> f64 {
        (100.0 * self.rng.random_range(range)).round() / 100.0
    }

    fn plan(&mut self, has_chargers: bool) -> Plan {
        let (across, down) = (self.rng.random_range(2..4), self.rng.random_range(2..4));
        let (length, has_wall) = (self.rng.random_range(3..6), self.chance(0.45));
        let block = match self.goods {
            Goods::Parcels => '@',
            Goods::Pallets => *['B', 'R'].choose(&mut self.rng).unwrap_or(&'R'),
            Goods::Pods => 'P',
        };
        let (blocks_end, height) = (3 + across * (length + 2), 2 + 4 * down);
        let width = blocks_end + if has_wall { 7 } else { 2 };
        let is_block = |x: usize, y: usize| {
            (3..blocks_end).contains(&x) && (x - 3) % (length + 2) < length && y % 4 >= 2
        };
        let mut rows: Vec<Vec<char>> = (0..height)
            .map(|y| (0..width).map(|x| if is_block(x, y) { block } else { '.' }).collect())
            .collect();
        let wall = blocks_end + 1..blocks_end + 3;
        let gaps: Vec<[[usize; 2]; 2]> = [1, height - 3]
            .into_iter()
            .filter(|_| has_wall)
            .map(|y| [[wall.start, y], [wall.end - 1, y + 1]])
            .collect();
        for (y, row) in rows.iter_mut().enumerate().filter(|_| has_wall) {
            row[wall.clone()].fill(if gaps.iter().any(|[from, to]| (from[1]..=to[1]).contains(&y)) {
                '.'
            } else {
                '@'
            });
        }
        let (ports, is_pooled) = (
            [self.rng.random_range(1..4), self.rng.random_range(2..4)],
            self.goods != Goods::Pods && self.chance(0.2),
        );
        for ((count, x), letter) in ports.into_iter().zip([0, width - 1]).zip(['L', 'U']) {
            for y in (0..count).map(|port| (2 * port + 1) * height / (2 * count)) {
                rows[y][x] = letter;
                rows[y - usize::from(is_pooled && letter == 'L')][x] = letter;
            }
        }
        if has_chargers {
            let chargers = self.rng.random_range(2..6);
            rows.push(
                (0..width)
                    .map(|x| if x % 2 == 0 && (1..=chargers).contains(&(x / 2)) { 'C' } else { '@' })
                    .collect(),
            );
        }
        self.plant.make_room(&mut rows, height);
        let floor: Vec<String> = rows.iter().map(String::from_iter).collect();
        self.keys.push(format!("floor.rows = '''\n{}\n'''\nports.join = {is_pooled}", floor.join("\n")));
        // A pooled port is named after its first cell.
        let names = |letter: char, count: usize| {
            let cells = rows.iter().flatten().filter(|&&cell| cell == letter).count();
            (0..cells).step_by(cells / count).map(|port| format!("{letter}{port}")).collect()
        };
        Plan { ports: [names('L', ports[0]), names('U', ports[1])], rows, gaps }
    }

    /// Returns about how long a robot drives for a package.
    fn add_robots(&mut self, plan: &Plan) -> f64 {
        let cells = plan.rows[0].len() as f64 * if self.goods == Goods::Parcels { 2.2 } else { 1.3 };
        self.keys.push(format!("planner.name = 'pibt'\nfleet.robots = {}", self.robots));
        if self.chance(0.3) {
            let (per_hour, repair_s) = (self.between(0.1..0.5), self.between(30.0..120.0));
            self.keys.push(format!("fleet.breakdowns_per_hour = {per_hour}\nfleet.repair_s = {repair_s}"));
        }
        if self.is_grid {
            self.keys.push("motion.model = 'grid'".to_owned());
            return cells;
        }
        let [cell_m, unladen_mps, laden_mps, accel_mps2, turn_s] =
            [1.5..2.2, 1.2..1.5, 0.8..1.2, 0.5..1.5, 0.5..2.0].map(|range| self.between(range));
        self.keys.push(format!(
            "floor.cell_m = {cell_m}\nmotion.tick_s = 0.5\nfleet.radius_m = 0.5\nfleet.unladen_mps = {unladen_mps}\n\
             fleet.laden_mps = {laden_mps}\nfleet.accel_mps2 = {accel_mps2}\nfleet.turn_s = {turn_s}"
        ));
        if self.chance(0.3) && !self.plant.has_types {
            let slow_mps = self.between(0.6..0.8);
            self.keys.push(format!("fleet.types = [{{ name = 'light', share = 2 }}, {{ name = 'heavy', laden_mps = {slow_mps} }}]"));
        }
        2.0 * cells * cell_m / (unladen_mps + laden_mps) + 6.0 * (turn_s + unladen_mps / accel_mps2)
    }

    /// Returns about how long a robot stands for a package.
    fn add_work(&mut self) -> f64 {
        if self.chance(0.25) {
            let (kind, for_s) =
                (if self.chance(0.5) { "loading" } else { "unloading" }, self.rng.random_range(60..240));
            self.keys.push(format!(
                "ports.breaks = [{{ ports = ['{kind}'], at_s = 900, for_s = {for_s}, every_s = 1800 }}]"
            ));
        }
        let [load_s, unload_s, handling_s, fill] =
            [2.0..10.0, 2.0..10.0, 4.0..12.0, 0.5..0.75].map(|range| self.between(range));
        if self.goods == Goods::Pods {
            self.keys.push(format!(
                "picking = {{ pod_units = 20, skus = 60, bundle = [2, 6], fill = {fill}, pick_s = {handling_s}, backlog = 30 }}"
            ));
            return handling_s;
        }
        self.keys.push(format!("ports.load_s = {load_s}\nports.unload_s = {unload_s}"));
        if self.chance(0.3) {
            self.keys.push(format!(
                "ports.times.unloading = {{ distribution = 'exponential', mean_s = {unload_s} }}"
            ));
        }
        if self.goods == Goods::Parcels {
            return load_s + unload_s;
        }
        self.keys.push(format!(
            "storage = {{ height = 2, fill = {fill}, handling_s = {handling_s}, shift_s = {handling_s}{} }}",
            self.plant.storage_keys()
        ));
        load_s.midpoint(unload_s) + handling_s
    }

    fn add_demand(&mut self, plan: &Plan, trip_s: f64) {
        let per_hour = (self.between(0.4..0.65) * self.robots as f64 * 3600.0 / trip_s).round();
        let per_hour = self.add_line(plan, per_hour);
        let [sources, sinks] = &plan.ports;
        let pairs: Vec<[String; 2]> =
            sources.iter().flat_map(|from| sinks.iter().map(move |to| [from.clone(), to.clone()])).collect();
        if self.plant.has_types
            && self.goods != Goods::Pods
            && (self.goods == Goods::Pallets || self.plant.has_milk_run || self.chance(0.5))
        {
            return self.add_flows_by_type(plan, per_hour);
        }
        let source = if self.goods == Goods::Pods { "picking" } else { "poisson" };
        let random = format!("tasks.source = '{source}'\ntasks.per_minute = {:.3}", per_hour / 60.0);
        let keys = match (self.rng.random_range(0..8), self.goods) {
            (0 | 1, Goods::Pods) => "tasks.source = 'picking'".to_owned(),
            (0 | 1, _) => "tasks.source = 'saturated'".to_owned(),
            (2, _) => format!("{random}\ntasks.profile = [0.7, 1.3]"),
            (3 | 4, Goods::Parcels) => {
                let mut flow = |[from, to]: &[String; 2]| {
                    let share = self.between(0.3..1.7) / pairs.len() as f64;
                    format!("{{ from = '{from}', to = '{to}', per_hour = {:.1} }}", share * per_hour)
                };
                format!(
                    "tasks.source = 'table'\ntasks.flows = [{}]",
                    pairs.iter().map(&mut flow).collect::<Vec<_>>().join(", ")
                )
            }
            (5, Goods::Parcels) => {
                let mut times_s: Vec<u32> =
                    (0..2 * per_hour as usize).map(|_| self.rng.random_range(0..6900)).collect();
                times_s.sort_unstable();
                let row =
                    |time_s| format!("{time_s},{}\n", pairs[self.rng.random_range(0..pairs.len())].join(","));
                self.orders =
                    Some(format!("time,from,to\n{}", times_s.into_iter().map(row).collect::<String>()));
                "tasks.source = 'file'\ntasks.file = 'orders.csv'".to_owned()
            }
            _ => random,
        };
        self.keys.push(keys);
    }

    fn add_batteries(&mut self) {
        let (capacity_wh, charge_w, when_idle) =
            (self.between(180.0..300.0), self.between(700.0..1800.0), self.chance(0.3));
        self.keys.push(format!(
            "battery = {{ capacity_wh = {capacity_wh}, charge_w = {charge_w}, when_idle = {when_idle}{} }}",
            self.plant.battery_keys()
        ));
    }

    /// Each gap has a door, a cap or a speed limit. Some sites also have an aisle that is cut into blocks.
    fn add_zones(&mut self, plan: &Plan) {
        for (number, [from, to]) in plan.gaps.iter().enumerate().filter(|_| !self.is_grid) {
            let rule = match self.rng.random_range(0..4) {
                0 => format!("open_s = {}\nstays_open_s = 2", self.rng.random_range(2..8)),
                1 => "max_robots = 1".to_owned(),
                2 => "max_robots = 1\nspeed_mps = 0.4".to_owned(),
                _ => "speed_share = 0.5".to_owned(),
            };
            self.keys.push(format!(
                "[[zones]]\nname = 'gap{number}'\nareas = [{{ from = {from:?}, to = {to:?} }}]\n{rule}"
            ));
        }
        let has_blocks = !self.is_grid && self.chance(0.15);
        for x in [3, 5, 7].into_iter().filter(|_| has_blocks) {
            self.keys.push(format!(
                "[[zones]]\nname = 'block{x}'\nareas = [{{ from = [{x}, 4], to = [{}, 5] }}]\nmax_robots = 1",
                x + 1
            ));
        }
    }
}
