//! Where each cell lies on the way that pallets take, from the ports where they come in to those where they leave.

use std::collections::BTreeMap;

use crate::floor::{Cell, DistanceTable, Floor, PortKind};
use crate::scenario::Scenario;

/// Of a floor with more, the busiest stand for all.
const MOST_PORTS: usize = 32;

/// By cell, the mean moves to the ports, each counted by its share of the orders.
#[derive(Debug)]
pub(super) struct Geography {
    to_inputs: Vec<f32>,
    to_outputs: Vec<f32>,
}

impl Geography {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let [to_inputs, to_outputs] = [0, 1].map(|end| mean_moves(&scenario.floor, shares(scenario, end)));
        Self { to_inputs, to_outputs }
    }

    pub(super) fn to_outputs(&self, cell: Cell) -> f64 {
        self.to_outputs[cell.index()].into()
    }

    /// The moves of a pallet that passes through a cell.
    pub(super) fn through(&self, cell: Cell) -> f64 {
        (self.to_inputs[cell.index()] + self.to_outputs[cell.index()]).into()
    }

    /// It grows by one with each move down that way. Robots must drive back up it in the end, so an empty move up costs
    /// nothing more, and one down costs twice.
    pub(super) fn downstream(&self, cell: Cell) -> f64 {
        f64::from(self.to_inputs[cell.index()] - self.to_outputs[cell.index()]) / 2.0
    }
}

/// The ports at which put-aways begin, for an `end` of 0, or at which retrievals end.
fn shares(scenario @ Scenario { orders, .. }: &Scenario, end: usize) -> Vec<(Cell, f64)> {
    let listed = orders.iter().map(|order| (&order.stops[..], 1.0));
    let trips = listed.chain(scenario.all_flows().map(|flow| (&flow.stops[..], flow.per_hour)));
    let mut shares: BTreeMap<Cell, f64> = BTreeMap::new();
    for (stops, weight) in trips.filter(|(stops, _)| stops[1 - end] == Cell::UNCHOSEN) {
        *shares.entry(stops[end]).or_default() += weight;
    }
    if shares.is_empty() {
        shares.extend(scenario.weighted_ports(PortKind::ALL[end]));
    }
    shares.into_iter().collect()
}

fn mean_moves(floor: &Floor, mut shares: Vec<(Cell, f64)>) -> Vec<f32> {
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    shares.truncate(MOST_PORTS);
    let (total, mut moves) =
        (shares.iter().map(|(_, share)| share).sum::<f64>(), vec![0.0; floor.grid.cell_count()]);
    for (port, share) in shares.into_iter().filter(|&(_, share)| share > 0.0) {
        let table = DistanceTable::new(&floor.grid, port);
        for cell in floor.grid.free_cells() {
            moves[cell.index()] += (share / total) as f32 * table.distance(cell) as f32;
        }
    }
    moves
}
