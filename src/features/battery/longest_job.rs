//! The most that one job can take of a battery.

use super::keys::BatterySettings;
use crate::floor::{Cell, DistanceTable, Gait, PortKind, ShelfLane};
use crate::scenario::{Between, Build, HOUR_S, Model, Scenario, Settings};

/// The corners that a long trip is taken to have on each leg.
const CORNERS: f64 = 6.0;

/// The longest trip is looked for from so many stops.
const STOPS_TRIED: usize = 32;

/// The worst job on an empty floor: to drive to the farthest pickup, carry its load the farthest, and go on to a charger.
#[derive(Clone, Copy, Debug)]
pub(super) struct LongestJob {
    pub(super) energy_wh: f64,
    /// With a wait for the whole fleet to be served first.
    pub(super) time_s: f64,
}

impl LongestJob {
    /// Types that share their figures share the worst job of any of them.
    pub(super) fn of(scenario: &Scenario, energy: &BatterySettings, kind: u32) -> Self {
        let Scenario { settings, floor, .. } = scenario;
        let stops = stops(scenario);
        let farthest_from = |cell: Cell| {
            let table = DistanceTable::new(&floor.grid, cell);
            stops.iter().map(|&stop| (table.distance(stop), stop)).max().unwrap_or((0, cell))
        };
        // The stop that is farthest from any is likely to be an end of the longest trip.
        let ends = sample(&stops).map(|&stop| farthest_from(stop).1);
        // Where units are picked, a load is carried there and back, and by the aisles.
        let laden_legs = if settings.picks_units() { 2.5 } else { 1.0 };
        let longest = ends.map(|end| farthest_from(end).0).max().unwrap_or(0);
        let chargers = floor.port_cells(PortKind::Charging);
        let to_charger = sample(&chargers).map(|&charger| farthest_from(charger).0).max().unwrap_or(0);
        let in_lane = floor.lanes.iter().map(|lane| lane.depth - 1).max().unwrap_or(0);

        let legs_s = |build: Build| {
            let [unladen_s, laden_s] = [build.unladen_mps, build.laden_mps].map(|speed_mps| {
                let lost_s = most_lost_to_zones_s(scenario, &[&stops[..], &chargers].concat(), speed_mps);
                move |moves: u32| leg_s(settings, build, moves + in_lane, speed_mps) + lost_s
            });
            [unladen_s(longest.max(to_charger)) + unladen_s(to_charger), laden_legs * laden_s(longest)]
        };
        let legs_s: Vec<[f64; 2]> = settings
            .fleet
            .builds()
            .into_iter()
            .filter(|build| build.kind == kind || !energy.has_types())
            .map(legs_s)
            .collect();
        let most = |[unladen, laden]: [f64; 2]| {
            legs_s
                .iter()
                .map(|[unladen_s, laden_s]| unladen * unladen_s + laden * laden_s)
                .fold(0.0, f64::max)
        };
        let stays_s = longest_stays_s(scenario);
        Self {
            energy_wh: (most([energy.unladen_w, energy.laden_w]) + energy.idle_w * stays_s) / HOUR_S,
            time_s: most([1.0; 2]) + stays_s * settings.fleet.robots as f64,
        }
    }
}

fn sample(cells: &[Cell]) -> impl Iterator<Item = &Cell> {
    cells.iter().step_by(cells.len().div_ceil(STOPS_TRIED).max(1))
}

/// On one leg between two stops, and in a lane at its end.
fn most_lost_to_zones_s(scenario: &Scenario, stops: &[Cell], speed_mps: f64) -> f64 {
    let (grid, speed) = (&scenario.floor.grid, speed_mps / scenario.settings.floor.cell_m);
    if grid.zones().is_none() {
        return 0.0;
    }
    let tried = || sample(stops).chain(stops.last());
    let to_goal = |&goal: &Cell| {
        let table = DistanceTable::new(grid, goal);
        tried().map(move |&from| grid.lost_to_zones_s(from, &table, speed))
    };
    let in_lane = |lane: &ShelfLane| {
        f64::from(lane.depth - 1) * (grid.rules_at(lane.mouth).limit(speed).recip() - speed.recip())
    };
    tried().flat_map(to_goal).fold(0.0, f64::max)
        + scenario.floor.lanes.iter().map(in_lane).fold(0.0, f64::max)
}

/// Every cell at which a job may stop.
fn stops(scenario: &Scenario) -> Vec<Cell> {
    let Scenario { settings, floor, .. } = scenario;
    if settings.tasks.between == Some(Between::Cells) {
        return floor.grid.floor_cells().collect();
    }
    let ports = floor.berths().filter(|port| !port.is_charger()).map(|port| port.cell);
    ports.chain(floor.lanes.iter().map(|lane| lane.mouth)).chain(floor.grid.unladen_only_cells()).collect()
}

fn leg_s(settings: &Settings, build: Build, moves: u32, speed_mps: f64) -> f64 {
    let (Settings { floor, motion, .. }, moves) = (settings, f64::from(moves));
    let corners = CORNERS.min(moves);
    if motion.model == Model::Grid {
        return moves + corners * f64::from(motion.turning);
    }
    let acceleration = build.accel_mps2.unwrap_or(f64::INFINITY);
    let gait = Gait { speed: speed_mps, acceleration, quarter_turn_s: build.turn_s };
    corners * build.turn_s + (corners + 1.0) * gait.straight_s(moves * floor.cell_m / (corners + 1.0))
}

/// At both ends of one job.
fn longest_stays_s(scenario: &Scenario) -> f64 {
    let settings = &scenario.settings;
    let usual_s = settings.fleet.builds().into_iter().flat_map(|build| settings.port_times_s(&build));
    let own_s = scenario.port_times.iter().flatten().map(|time| time.draw_s([0.99, 0.0]));
    let (at_port_s, [_, at_stock_s]) =
        (own_s.chain(usual_s).fold(0.0, f64::max), scenario.stays_at_stock_s());
    if scenario.settings.picks_units() { at_stock_s } else { at_port_s + at_port_s.max(at_stock_s) }
}
