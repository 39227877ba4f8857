//! What a mixed site may have of a factory: levels and lifts, forklifts and tuggers, a milk run, and a line to feed.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::{Draft, Goods, Plan};

const SITES: std::ops::Range<u64> = 1000..5000;
const LEVEL_NAMES: [&str; 2] = ["first", "second"];

#[derive(Default, PartialEq)]
pub(super) struct Plant {
    /// Above the ground.
    levels: usize,
    lifts: usize,
    /// `fork` and `tug`.
    pub(super) has_types: bool,
    has_several_loads: bool,
    pub(super) has_milk_run: bool,
    has_line: bool,
}

impl Plant {
    pub(super) fn draw(number: u64, goods: Goods, rng: &mut ChaCha8Rng) -> Self {
        let mut plant = Self::default();
        while SITES.contains(&number) && plant == Self::default() {
            let (levels, has_types) = ([0, 0, 1, 1, 1, 2][rng.random_range(0..6)], rng.random_bool(0.5));
            let mut without_pods = |probability| rng.random_bool(probability) && goods != Goods::Pods;
            let (has_several_loads, has_milk_run, has_line) =
                (without_pods(0.5), has_types && without_pods(0.35), without_pods(0.35));
            let lifts = if levels > 0 { rng.random_range(1..3) } else { 0 };
            plant = Self { levels, lifts, has_types, has_several_loads, has_milk_run, has_line };
        }
        plant
    }

    /// The cars' cells in the row below a hall of this size.
    fn shafts(&self, width: usize) -> impl Iterator<Item = usize> {
        [width - 3, if width > 17 { 12 } else { 0 }].into_iter().take(self.lifts)
    }

    pub(super) fn make_room(&self, rows: &mut Vec<Vec<char>>, height: usize) {
        let width = rows[0].len();
        for x in self.shafts(width) {
            rows.resize(height + 1, vec!['@'; width]);
            rows[height][x] = '.';
        }
    }

    pub(super) fn storage_keys(&self) -> &str {
        match (self.has_types, self.levels) {
            (true, _) => ", level_s = 2, types = ['fork']",
            (false, 0) => "",
            (false, _) => ", level_s = 3",
        }
    }

    pub(super) fn battery_keys(&self) -> &str {
        if self.has_types { ", types.tug = { capacity_wh = 400, charge_below = 0.35 }" } else { "" }
    }
}

impl Draft {
    /// Each is a room with the lifts in its west wall, and a port of each kind or pods. Returns about what a package
    /// then takes of the fleet's time, with the wait for a lift that is the limit.
    pub(super) fn add_levels(&mut self, plan: &mut Plan, trip_s: f64) -> f64 {
        let Plant { levels, lifts, .. } = self.plant;
        let mut tables = Vec::new();
        for (level, name) in LEVEL_NAMES.iter().enumerate().take(levels) {
            let mut rows = vec![vec!['.'; self.rng.random_range(9..12)]; 7];
            for (y, row) in rows.iter_mut().enumerate() {
                row[0] = if y % 4 == 1 && y / 4 < lifts { '.' } else { '@' };
            }
            rows[3][4..7].fill(plan.rows[2][3]);
            for (kind, letter) in ['L', 'U'].into_iter().enumerate().filter(|_| self.goods != Goods::Pods) {
                let below = plan.rows.iter().flatten().filter(|&&cell| cell == letter).count();
                rows[1 + 4 * kind].last_mut().into_iter().for_each(|cell| *cell = letter);
                plan.ports[kind].push(format!("{letter}{}", below + level));
            }
            let rows: Vec<String> = rows.iter().map(String::from_iter).collect();
            tables.push(format!(
                "{{ name = '{name}', height_m = {}, rows = '''\n{}\n''' }}",
                4 * (level + 1),
                rows.join("\n")
            ));
        }
        if levels == 0 {
            return trip_s;
        }
        let shafts = Vec::from_iter(self.plant.shafts(plan.rows[0].len()));
        let shafts = shafts.iter().enumerate().map(|(lift, &x)| self.lift(lift, [x, plan.rows.len() - 1]));
        let (keys, rides_s): (Vec<String>, Vec<f64>) = shafts.unzip();
        self.keys.push(format!("floor.levels = [{}]\nlifts = [{}]", tables.join(", "), keys.join(", ")));
        let spacing_s = 1.0 / rides_s.iter().map(|ride_s| 1.0 / ride_s).sum::<f64>();
        (trip_s + 1.5 * rides_s[0]).max(1.5 * spacing_s * self.robots as f64)
    }

    /// Its keys, and about how long a ride takes. The first goes everywhere, for everyone.
    fn lift(&mut self, number: usize, [x, y]: [usize; 2]) -> (String, f64) {
        let stops = LEVEL_NAMES
            .iter()
            .take(self.plant.levels)
            .map(|level| format!(", [0, {}, '{level}']", 1 + 4 * number));
        let [speed_mps, door_s, transfer_s] = [0.8..2.0, 1.0..3.0, 3.0..6.0].map(|range| self.between(range));
        let mut keys = format!(
            "stops = [[{x}, {y}]{}], speed_mps = {speed_mps}, door_s = {door_s}, transfer_s = {transfer_s}",
            String::from_iter(stops)
        );
        let options = [
            (0.3, ", robots = 3"),
            (0.4, ", control = 'collective'"),
            (0.15, ", returns_to = 'ground'"),
            (0.2, ", breakdowns_per_hour = 0.5, repair_s = 120"),
            (if number > 0 { 0.15 } else { 0.0 }, ", only = 'down'"),
            (if number > 0 && self.plant.has_types { 0.5 } else { 0.0 }, ", closed_to = ['tug']"),
        ];
        keys.extend(options.into_iter().filter(|&(chance, _)| self.chance(chance)).map(|(_, key)| key));
        (
            format!("{{ {keys} }}"),
            3.0 * door_s + 2.0 * transfer_s + 2.0 + 6.0 * self.plant.levels as f64 / speed_mps,
        )
    }

    pub(super) fn add_types(&mut self, has_batteries: bool) {
        let Plant { has_types, has_several_loads, has_milk_run, .. } = self.plant;
        let capacity = if has_several_loads || has_milk_run { self.rng.random_range(3..6) } else { 1 };
        if has_types {
            let own = if self.goods == Goods::Pods { "" } else { ", load_s = 3, unload_s = 3" };
            let pace = if self.is_grid || has_batteries { "" } else { ", laden_mps = 0.8" };
            self.keys.push(format!(
                "fleet.types = [{{ name = 'fork', share = 2, cost = 5 }}, {{ name = 'tug', cost = 3, capacity = {capacity}{own}{pace} }}]"
            ));
        } else if has_several_loads {
            self.keys.push(format!("fleet.capacity = {capacity}"));
        }
    }

    /// A line takes up to half of the demand, at the first two unloading ports and the last. Returns what is left.
    pub(super) fn add_line(&mut self, Plan { ports: [sources, sinks], .. }: &Plan, per_hour: f64) -> f64 {
        if !self.plant.has_line {
            return per_hour;
        }
        let (stations, rest) = if sinks.len() > 2 {
            ([&sinks[0], &sinks[sinks.len() - 1]].to_vec(), &sinks[1])
        } else {
            (vec![&sinks[0]], &sinks[1])
        };
        let (has_empties, swap) = (self.chance(0.6), self.chance(0.5));
        let takt_s =
            (3600.0 * stations.len() as f64 * if has_empties { 5.0 } else { 3.0 } / per_hour).round();
        let stations: Vec<String> = stations.iter().map(|port| format!("{{ port = '{port}' }}")).collect();
        let buffer = self.rng.random_range(3..6);
        self.keys.push(format!(
            "line.from = '{}'\nline.takt_s = {takt_s}\nline.buffer = {buffer}\nline.stations = [{}]",
            sources[0],
            stations.join(", ")
        ));
        self.keys.extend(has_empties.then(|| format!("line.empties_to = '{rest}'\nline.swap = {swap}")));
        let has_break = self.chance(0.3);
        self.keys.extend(
            has_break.then(|| "line.breaks = [{ at_s = 1500, for_s = 300, every_s = 3600 }]".to_owned()),
        );
        (0.5 * per_hour).round()
    }

    /// Tuggers have a third of the demand, from the first port to the last. Forklifts have the rest.
    pub(super) fn add_flows_by_type(&mut self, Plan { ports: [sources, sinks], .. }: &Plan, per_hour: f64) {
        let (first, last) = (&sources[0], &sinks[sinks.len() - 1]);
        let pairs: Vec<[&str; 2]> = match self.goods {
            Goods::Pallets => {
                let (inbound, outbound) = (&sources[sources.len() - 1], &sinks[0]);
                vec![[inbound, "storage"], ["storage", outbound]]
            }
            _ => sources
                .iter()
                .flat_map(|from| sinks.iter().map(move |to| [from.as_str(), to]))
                .filter(|&pair| pair != [first, last])
                .collect(),
        };
        let flow = |[from, to]: [&str; 2], per_hour: f64, types: &str| {
            format!("{{ from = '{from}', to = '{to}', per_hour = {per_hour:.1}, types = [{types}] }}")
        };
        let forks = if self.plant.has_milk_run || self.chance(0.5) { "'fork'" } else { "'fork', 'tug'" };
        let flows = pairs.iter().map(|&pair| flow(pair, 0.55 * per_hour / pairs.len() as f64, forks));
        let flows: Vec<String> = flows.chain([flow([first, last], 0.25 * per_hour, "'tug'")]).collect();
        self.keys
            .push(format!("tasks.source = 'table'\ntasks.due_s = 900\ntasks.flows = [{}]", flows.join(", ")));
        if self.plant.has_milk_run {
            let every = if self.chance(0.5) {
                format!(", every_s = {}", (2.0 * 3600.0 / (0.6 * per_hour)).round())
            } else {
                String::new()
            };
            self.keys.push(format!(
                "milk_runs = [{{ type = 'tug', stops = ['{first}', '{last}'], stop_s = 2{every} }}]"
            ));
        }
    }
}
