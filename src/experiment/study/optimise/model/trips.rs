//! Where laden robots go, as shares of the trips between a few *hubs* and the other ends.

use std::collections::BTreeMap;

use crate::experiment::study::optimise::survey::Survey;
use crate::floor::{Cell, Direction, PortKind};
use crate::scenario::{Between, Source};

/// A site with more has only its busiest in the model.
const MOST_HUBS: usize = 48;
const MOST_ENDS: usize = 600;

/// Where trips lead anywhere, so many cells stand for their other ends.
const SAMPLED_HUBS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum End {
    /// A port, wherever the layout has it.
    Piece(usize),
    Cell(Cell),
    /// Any place of the stock.
    Stock,
}

#[derive(Debug)]
pub(super) struct Trips {
    /// None is the stock.
    pub(super) hubs: Vec<End>,
    pub(super) ends: Vec<End>,
    /// By hub and end, and by hub for the stock. Together they make 1.
    pub(super) shares: Vec<Vec<f64>>,
    pub(super) to_stock: Vec<f64>,
    /// Whether loads go to the hubs, and not from them.
    pub(super) is_inward: bool,
    /// Where robots stand to reach stock that does not move, each as likely as another.
    pub(super) stock: Vec<Cell>,
}

impl Trips {
    pub(super) fn new(survey @ Survey { scenario, floor, grid, .. }: &Survey) -> Self {
        let (tasks, mut pairs) = (&scenario.settings.tasks, BTreeMap::<[End; 2], f64>::new());
        let end = |cell: Cell| match cell {
            Cell::UNCHOSEN => End::Stock,
            _ => floor.port_at(cell).map_or(End::Cell(cell), |port| End::Piece(port.0)),
        };
        let mut add = |ends: [End; 2], share: f64| *pairs.entry(ends).or_default() += share;
        let ports = |kind| {
            let total: f64 = scenario.weighted_ports(kind).map(|(_, weight)| weight).sum();
            scenario.weighted_ports(kind).map(move |(cell, weight)| (end(cell), weight / total))
        };
        let beside = |cell| Direction::ALL.into_iter().filter_map(move |way| survey.beside(cell, way));
        let mut stock = Vec::from_iter(
            grid.unladen_only_cells()
                .flat_map(beside)
                .filter(|&cell| grid.is_free(cell) && !grid.is_unladen_only(cell)),
        );
        stock
            .extend(floor.lanes.iter().flat_map(|lane| std::iter::repeat_n(lane.mouth, lane.depth as usize)));
        let is_drawn = matches!(tasks.source, Source::Saturated | Source::Poisson)
            && scenario.flows.is_empty()
            && tasks.between != Some(Between::Cells);
        if tasks.source.deals_goals() {
            stock = floor.port_cells(PortKind::Loading);
            ports(PortKind::Unloading)
                .filter(|_| tasks.source != Source::Kiva)
                .for_each(|(port, share)| add([port, End::Stock], share));
        } else if scenario.settings.picks_units() || (is_drawn && !stock.is_empty()) {
            PortKind::ALL
                .into_iter()
                .flat_map(ports)
                .for_each(|(port, share)| add([port, End::Stock], share));
        } else if is_drawn {
            for (from, share) in ports(PortKind::Loading).take(MOST_ENDS) {
                ports(PortKind::Unloading)
                    .take(MOST_ENDS)
                    .for_each(|(to, other)| add([from, to], share * other));
            }
        } else {
            scenario
                .flows
                .iter()
                .chain(&scenario.own_flows)
                .for_each(|flow| add(flow.stops.map(end), flow.per_hour));
            let hours = (scenario.expected_s() / 3600.0).max(0.1);
            scenario
                .orders
                .iter()
                .flat_map(|order| order.stops.array_windows())
                .for_each(|stops| add(stops.map(end), hours.recip()));
        }
        pairs.retain(|[from, to], share| from != to && *share > 0.0);
        if pairs.is_empty() {
            let cells = Vec::from_iter(grid.floor_cells());
            let spread = if stock.is_empty() { &cells } else { &stock };
            // In steps of the golden ratio, which line up with no row.
            let sampled = (1..=SAMPLED_HUBS)
                .map(|at| spread[((at as f64 * 0.618_034).fract() * spread.len() as f64) as usize]);
            pairs.extend(sampled.map(|cell| ([End::Cell(cell), End::Stock], 1.0)));
            stock = spread.clone();
        }
        Self::of(&pairs, stock)
    }

    fn of(pairs: &BTreeMap<[End; 2], f64>, stock: Vec<Cell>) -> Self {
        let busiest = |side: &dyn Fn([End; 2]) -> End, most: usize| {
            let mut totals = BTreeMap::<End, f64>::new();
            pairs.iter().for_each(|(&pair, share)| *totals.entry(side(pair)).or_default() += share);
            let mut ends = Vec::from_iter(totals.into_iter().filter(|&(end, _)| end != End::Stock));
            ends.sort_by(|a, b| b.1.total_cmp(&a.1));
            Vec::from_iter(ends.into_iter().take(most).map(|(end, _)| end))
        };
        let is_inward =
            busiest(&|[_, to]| to, usize::MAX).len() < busiest(&|[from, _]| from, usize::MAX).len();
        let from_hub = |[from, to]: [End; 2]| {
            if from == End::Stock || (is_inward && to != End::Stock) { [to, from] } else { [from, to] }
        };
        let (hubs, ends) =
            (busiest(&|pair| from_hub(pair)[0], MOST_HUBS), busiest(&|pair| from_hub(pair)[1], MOST_ENDS));
        let (mut shares, mut to_stock) = (vec![vec![0.0; ends.len()]; hubs.len()], vec![0.0; hubs.len()]);
        let [hub_numbers, end_numbers] =
            [&hubs, &ends].map(|ends| BTreeMap::from_iter(ends.iter().copied().zip(0_usize..)));
        for ([hub, end], share) in pairs.iter().map(|(&pair, share)| (from_hub(pair), share)) {
            match (hub_numbers.get(&hub), end_numbers.get(&end)) {
                (Some(&hub), Some(&end)) => shares[hub][end] += share,
                (Some(&hub), None) if end == End::Stock => to_stock[hub] += share,
                _ => {}
            }
        }
        let total: f64 = shares.iter().flatten().chain(&to_stock).sum();
        shares.iter_mut().flatten().chain(&mut to_stock).for_each(|share| *share /= total);
        Self { hubs, ends, shares, to_stock, is_inward, stock }
    }

    /// Of all trips, those that begin or end at a port.
    pub(super) fn share_of(&self, piece: usize) -> f64 {
        let place = |ends: &[End]| ends.iter().position(|&end| end == End::Piece(piece));
        let as_hub =
            place(&self.hubs).map_or(0.0, |hub| self.shares[hub].iter().sum::<f64>() + self.to_stock[hub]);
        as_hub + place(&self.ends).map_or(0.0, |end| self.shares.iter().map(|row| row[end]).sum())
    }
}
