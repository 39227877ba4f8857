//! The least that a package asks of robots, chargers and ports, whatever the planner does.
//!
//! It is arithmetic on the floor and the mix of trips. Turns, traffic and the changing of robots are left out, and each
//! robot is as quick as the quickest. So no run can do better.

use std::collections::{BTreeMap, VecDeque};

use super::service::share_at_work;
use super::{Between, Build, Controller, Model, Scenario, Source};
use crate::floor::{Cell, Gait, Grid, MobilityClass, PortId, PortKind};

/// Driving is not bounded where that would take more than a moment: the ends of trips, times the floor's cells.
const MOST_CELLS_SEARCHED: usize = 100_000_000;

/// Controllers other than `strict` cut corners, which shortens a way by this factor at most.
const CORNER_CUTTING: f64 = 1.5;

/// For the mean package. What cannot be bounded is 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Workload {
    pub(crate) robot_s: f64,
    pub(crate) energy_j: f64,
    pub(crate) busiest_port: Option<PortLoad>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PortLoad {
    pub(crate) port: PortId,
    /// Of all packages, and its time for each of those.
    pub(crate) share: f64,
    pub(crate) service_s: f64,
    /// Its servers, less their breaks.
    pub(crate) servers: f64,
    /// What it is called and how to relieve it, if it is no plain port.
    pub(crate) words: Option<[&'static str; 2]>,
}

impl PortLoad {
    /// The packages a second of the whole site with which it is never idle.
    pub(crate) fn most_per_s(self) -> f64 {
        self.servers / (self.share * self.service_s)
    }
}

/// Each pair of ends, with its share of the packages.
type Mix = Vec<([Cell; 2], f64)>;

impl Scenario {
    pub(crate) fn workload(&self) -> Workload {
        let (settings, grid) = (&self.settings, &self.floor.grid);
        // Orders that no robot may do drop out of the mix.
        let is_closed = grid.restricted_types() != MobilityClass::UNRESTRICTED;
        // A feature's orders are in the mix only beside a table's.
        let is_unknown = !self.own_flows.is_empty() && settings.tasks.source != Source::Table;
        if is_closed || is_unknown || !(self.is_endless() || settings.tasks.source == Source::File) {
            return Workload::default();
        }
        if let busiest_port @ Some(_) = settings.sections().find_map(|section| section.busiest_port(self)) {
            return Workload { busiest_port, ..Workload::default() };
        }
        let mix = self.mix();
        let [pick_s, drop_s] = [0, 1].map(|end| match mix.is_empty() {
            true => self.stay_s(None, end),
            false => mix.iter().map(|&(ends, share)| share * self.stay_s(Some(ends[end]), end)).sum(),
        });
        // Items that are handed over share their trips and their unloading.
        let (legs, stays_s) = match settings.tasks.has_handovers() {
            true => ([Vec::new(), Vec::new()], pick_s),
            // So do loads that are carried together, and a ride is no part of these distances.
            false if settings.fleet.carries_several() || grid.levels().is_some() => {
                (Default::default(), pick_s + drop_s)
            }
            false => (self.legs(&mix), pick_s + drop_s),
        };
        let times_s = |build: Build| {
            let leg_s = |legs: &[[f64; 2]], speed_mps: f64| -> f64 {
                let gait = self.quickest_gait(build, speed_mps, pick_s.min(drop_s) > 0.0 && !mix.is_empty());
                legs.iter()
                    .filter(|leg| leg[0] > 0.0)
                    .map(|&[moves, share]| share * gait.straight_s(moves))
                    .sum()
            };
            [leg_s(&legs[0], build.laden_mps), leg_s(&legs[1], build.unladen_mps)]
        };
        let quickest = |leg: usize| {
            settings.fleet.builds().into_iter().map(|build| times_s(build)[leg]).fold(f64::MAX, f64::min)
        };
        let (laden_s, unladen_s) = (quickest(0), quickest(1));
        Workload {
            robot_s: laden_s + unladen_s + stays_s,
            energy_j: settings.energy().map_or(0.0, |energy| {
                energy.laden_w * laden_s + energy.unladen_w * unladen_s + energy.idle_w * stays_s
            }),
            busiest_port: self.busiest_port(&mix).filter(|_| !settings.tasks.has_handovers()),
        }
    }

    /// Empty where packages go between any cells.
    pub(super) fn mix(&self) -> Mix {
        let ends = |kind: PortKind| {
            let total: f64 = self.weighted_ports(kind).map(|(_, weight)| weight).sum();
            self.weighted_ports(kind).map(|(cell, weight)| (cell, weight / total)).collect::<Vec<_>>()
        };
        let [origins, destinations] = PortKind::ALL.map(ends);
        let mut weights: BTreeMap<[Cell; 2], f64> = BTreeMap::new();
        let mut add = |ends: [Cell; 2], weight: f64| *weights.entry(ends).or_default() += weight;
        if self.settings.tasks.source == Source::File {
            self.orders
                .iter()
                .for_each(|order| add([order.stops[0], order.stops[order.stops.len() - 1]], 1.0));
        } else if !self.flows.is_empty() || self.settings.tasks.source == Source::Table {
            self.all_flows().for_each(|flow| add(flow.stops, flow.per_hour));
        } else if self.settings.stock().is_some() {
            origins.iter().for_each(|&(cell, share)| add([cell, Cell::UNCHOSEN], share));
            destinations.iter().for_each(|&(cell, share)| add([Cell::UNCHOSEN, cell], share));
        } else if self.settings.tasks.between != Some(Between::Cells) {
            for &(from, share) in &origins {
                // A station that does both sends nothing to itself.
                let others = || destinations.iter().filter(|&&(to, _)| to != from);
                let total =
                    if others().count() < destinations.len() { others().map(|end| end.1).sum() } else { 1.0 };
                others().for_each(|&(to, other)| add([from, to], share * other / total));
            }
        }
        let total: f64 = weights.values().sum();
        weights.into_iter().filter(|pair| pair.1 > 0.0).map(|(ends, weight)| (ends, weight / total)).collect()
    }

    /// Of the quickest type, at the first `end` of a trip or the second. With no cell, anywhere on the floor.
    pub(crate) fn stay_s(&self, cell: Option<Cell>, end: usize) -> f64 {
        let settings = &self.settings;
        let of_type = |build: &Build| settings.port_times_s(build)[end];
        let usual_s = settings
            .motion
            .in_whole_steps(settings.fleet.builds().iter().map(of_type).fold(f64::MAX, f64::min));
        let own_s = |port: PortId| Some(self.own_time(port)?.mean_s());
        match cell {
            Some(Cell::UNCHOSEN) => self.stays_at_stock_s()[0],
            Some(cell) => self.floor.port_at(cell).and_then(own_s).unwrap_or(usual_s),
            None => usual_s,
        }
    }

    fn busiest_port(&self, mix: &Mix) -> Option<PortLoad> {
        let mut loads: BTreeMap<PortId, [f64; 2]> = BTreeMap::new();
        for (cell, end, share) in
            mix.iter().flat_map(|&(ends, share)| [0, 1].map(|end| (ends[end], end, share)))
        {
            if let Some(port) = self.floor.port_at(cell) {
                let [visits, busy_s] = loads.entry(port).or_default();
                (*visits, *busy_s) = (*visits + share, *busy_s + share * self.stay_s(Some(cell), end));
            }
        }
        let breaks = self.breaks_by_port();
        let at_work = |port: PortId| if self.is_endless() { share_at_work(&breaks[port.0]) } else { 1.0 };
        let load = |(port, [share, busy_s]): (PortId, [f64; 2])| PortLoad {
            port,
            share,
            service_s: busy_s / share,
            servers: self.floor.servers(port) as f64 * at_work(port),
            words: None,
        };
        loads
            .into_iter()
            .map(load)
            .filter(|load| load.service_s > 0.0)
            .min_by(|a, b| a.most_per_s().total_cmp(&b.most_per_s()))
    }

    /// The laden legs and the unladen ones, each as its moves and its share. An unladen leg leads to the nearest
    /// pickup of any order, or comes from the nearest drop, whichever is longer on the whole.
    fn legs(&self, mix: &Mix) -> [Vec<[f64; 2]>; 2] {
        let floor = &self.floor;
        if mix.is_empty() {
            return [vec![[mean_manhattan(&floor.grid), 1.0]], Vec::new()];
        }
        let cells_of = |end: Cell| match end {
            Cell::UNCHOSEN => floor.lanes.iter().map(|lane| lane.mouth).collect(),
            _ => floor.port_at(end).map_or(vec![end], |port| floor.cells_of(port).to_vec()),
        };
        let [origins, destinations] = [0, 1].map(|end| {
            let mut shares: BTreeMap<Cell, f64> = BTreeMap::new();
            mix.iter().for_each(|&(ends, share)| *shares.entry(ends[end]).or_default() += share);
            shares
        });
        if origins.len() * floor.grid.cell_count() > MOST_CELLS_SEARCHED {
            return Default::default();
        }
        let nearest = |moves: &[u32], end: Cell| {
            f64::from(cells_of(end).iter().map(|cell| moves[cell.index()]).min().unwrap_or(0))
        };
        let laden = mix.chunk_by(|a, b| a.0[0] == b.0[0]).flat_map(|trips| {
            let moves = moves_between(&floor.grid, cells_of(trips[0].0[0]), 1);
            trips.iter().map(move |&([_, to], share)| [nearest(&moves, to), share])
        });
        let all_cells = |ends: &BTreeMap<Cell, f64>| ends.keys().flat_map(|&end| cells_of(end)).collect();
        let onward = moves_between(&floor.grid, all_cells(&origins), 0);
        let hither = moves_between(&floor.grid, all_cells(&destinations), 1);
        let unladen = [(onward, &destinations), (hither, &origins)].map(|(moves, ends)| {
            ends.iter().map(|(&end, &share)| [nearest(&moves, end), share]).collect::<Vec<_>>()
        });
        let length = |legs: &Vec<[f64; 2]>| legs.iter().map(|leg| leg[0] * leg[1]).sum::<f64>();
        [
            laden.collect(),
            unladen.into_iter().max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or_default(),
        ]
    }

    /// `stops` tells that a robot is at rest at both ends of a leg.
    fn quickest_gait(&self, build: Build, speed_mps: f64, stops: bool) -> Gait {
        let settings = &self.settings;
        let (speed, accel_mps2) = match (settings.motion.model, settings.controller.name) {
            (Model::Grid, _) => (1.0, None),
            (_, Controller::Strict) => {
                (speed_mps / settings.floor.cell_m, build.accel_mps2.filter(|_| stops))
            }
            _ => (CORNER_CUTTING * speed_mps / settings.floor.cell_m, None),
        };
        Gait {
            speed,
            acceleration: accel_mps2.unwrap_or(f64::INFINITY) / settings.floor.cell_m,
            quarter_turn_s: 0.0,
        }
    }
}

/// By cell, the moves from the nearest of some for an `end` of 1, and to it for 0.
fn moves_between(grid: &Grid, cells: Vec<Cell>, end: usize) -> Vec<u32> {
    match grid.network() {
        Some(network) => network.moves_between(grid, &cells, end),
        None if end == 1 => moves_from(grid, cells, |cell| grid.successors(cell)),
        None => moves_from(grid, cells, |cell| grid.predecessors(cell)),
    }
}

fn moves_from<I: Iterator<Item = Cell>>(
    grid: &Grid,
    starts: Vec<Cell>,
    next: impl Fn(Cell) -> I,
) -> Vec<u32> {
    let mut moves = vec![u32::MAX; grid.cell_count()];
    starts.iter().for_each(|cell| moves[cell.index()] = 0);
    let mut frontier = VecDeque::from(starts);
    while let Some(cell) = frontier.pop_front() {
        for other in next(cell) {
            if moves[other.index()] == u32::MAX {
                moves[other.index()] = moves[cell.index()] + 1;
                frontier.push_back(other);
            }
        }
    }
    moves
}

/// Between two free cells drawn at random. Each line between two columns or two rows counts as often as it parts them.
fn mean_manhattan(grid: &Grid) -> f64 {
    let mut counts = [grid.width(), grid.height()].map(|size| vec![0.0; size as usize]);
    for (x, y) in grid.free_cells().map(|cell| grid.xy(cell)) {
        counts[0][x as usize] += 1.0;
        counts[1][y as usize] += 1.0;
    }
    let total: f64 = counts[0].iter().sum();
    let partings = |counts: &Vec<f64>| -> f64 {
        let before =
            counts.iter().scan(0.0, |before, count| Some(std::mem::replace(before, *before + count / total)));
        before.map(|share: f64| 2.0 * share * (1.0 - share)).sum()
    };
    counts.iter().map(partings).sum()
}
