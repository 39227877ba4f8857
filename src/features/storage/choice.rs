//! The rules for where to put a pallet, and which to take. All costs are in seconds.

use bevy_ecs::prelude::*;

use super::geography::Geography;
use super::keys::{PutRule, StorageSettings, TakeRule};
use super::stock::{Lane, Stock};
use crate::floor::{Cell, DistanceTable};
use crate::scenario::{Build, Scenario, Sku};

/// What the way on from a lane to the unloading ports counts for. Below 1, the nearest of equally direct lanes wins.
const ONWARD: f64 = 0.8;

/// What it costs to open an empty lane while one of the SKU has room, in handlings.
const OPENING: f64 = 1.5;

/// Where SKUs must share a lane: the shifts that burying the whole stock of one is taken to cause.
const BURYING: f64 = 10.0;

/// The moves that it takes for one robot to follow another at a mouth or a port.
pub(super) const CHANGEOVER_MOVES: f64 = 3.0;

#[derive(Resource, Debug)]
pub(super) struct Chooser {
    pub(super) geography: Geography,
    /// The fleet's usual time for a move.
    pub(super) move_s: f64,
    /// As in the keys, and by type.
    handling_s: f64,
    handling_by_type_s: Vec<f64>,
    shift_s: f64,
    level_s: f64,
    pub(super) take: TakeRule,
    /// If pallets are put away by turnover: for each SKU, how long the way through its lanes should be.
    homes: Option<Vec<f64>>,
}

/// A lane for an order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) lane: usize,
    /// How long the robot will be at its mouth or inside.
    pub(super) visit_s: f64,
}

impl Chooser {
    pub(super) fn new(scenario: &Scenario, storage: &StorageSettings) -> Self {
        let (settings, geography) = (&scenario.settings, Geography::new(scenario));
        let of_type = |build: &Build| build.handling_s.unwrap_or(storage.handling_s);
        Self {
            move_s: settings.move_s(),
            handling_by_type_s: settings.fleet.builds().iter().map(of_type).collect(),
            level_s: storage.level_s,
            handling_s: storage.handling_s,
            shift_s: storage.shift_s,
            take: storage.take,
            homes: (storage.put == PutRule::Turnover).then(|| homes(scenario, &geography)),
            geography,
        }
    }

    /// Under that rule, the fastest SKUs and the best lanes come first.
    pub(super) fn sort_by_turnover(&self, skus: &mut [Sku], lanes: &mut [usize], stock: &Stock) {
        let Some(homes) = &self.homes else { return };
        let through = |lane: usize| self.geography.through(stock.lanes[lane].shape.mouth);
        skus.sort_by(|a, b| homes[a.index()].total_cmp(&homes[b.index()]));
        lanes.sort_by(|&a, &b| through(a).total_cmp(&through(b)));
    }

    /// Of a type, for a pallet with so many in its way, so many levels up a rack.
    pub(super) fn handling_s(&self, kind: u16, shifts: usize, level: u32) -> f64 {
        self.handling_by_type_s[usize::from(kind)] + self.extra_s(shifts, level)
    }

    fn extra_s(&self, shifts: usize, level: u32) -> f64 {
        shifts as f64 * self.shift_s + f64::from(level) * self.level_s
    }

    fn visit_s(&self, lane: &Lane, place: usize, shifts: usize, level: u32) -> f64 {
        self.handling_s
            + self.extra_s(shifts, level)
            + 2.0 * f64::from(lane.shape.cells_before(place)) * self.move_s
    }

    /// For a pallet that will leave its port at a time. It buries another SKU only if every lane with room would.
    pub(super) fn for_put_away(
        &self,
        stock: &Stock,
        sku: Sku,
        (port, leaves_s): (&DistanceTable, f64),
    ) -> Option<Choice> {
        let visit_s = |lane: &Lane| {
            self.visit_s(
                lane,
                lane.shape.places() - lane.room(),
                0,
                if self.level_s > 0.0 { lane.free_rack_level(lane.incoming.len()) } else { 0 },
            )
        };
        let cost = |lane: &Lane| {
            let (mouth, moves) = (lane.shape.mouth, f64::from(port.distance(lane.shape.mouth)));
            let wait_s = (lane.free_s - leaves_s - moves * self.move_s).max(0.0);
            let way = match &self.homes {
                None => moves + ONWARD * self.geography.to_outputs(mouth),
                Some(homes) => {
                    (self.geography.through(mouth) - homes[sku.index()]).abs() + (1.0 - ONWARD) * moves
                }
            };
            way * self.move_s + wait_s + visit_s(lane)
        };
        let surcharge = |lane: &Lane| match lane.front() {
            _ if lane.is_rack() => Some(0.0),
            None => Some(OPENING * self.handling_s),
            Some(front) if front != sku || lane.outgoing.iter().any(|&other| other != sku) => None,
            Some(_) if lane.pallets().first().is_some_and(|back| back.sku != sku) => Some(self.shift_s),
            Some(_) => Some(0.0),
        };
        let burying = |lane: &Lane| {
            let others = lane.pallets().iter().map(|pallet| pallet.sku).chain(lane.incoming.iter().copied());
            let shares = others
                .filter(|&other| other != sku)
                .map(|other| 1.0 / stock.by_sku[other.index()].max(1) as f64);
            Some(self.shift_s * (BURYING * shares.sum::<f64>() + lane.outgoing.len() as f64))
        };
        let cheapest = |surcharge: &dyn Fn(&Lane) -> Option<f64>| {
            let with_room = stock.lanes.iter().enumerate().filter(|(_, lane)| lane.room() > 0);
            let costs = with_room.filter_map(|(number, lane)| Some((surcharge(lane)? + cost(lane), number)));
            costs.min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (_, lane) = cheapest(&surcharge).or_else(|| cheapest(&burying))?;
        Some(Choice { lane, visit_s: visit_s(&stock.lanes[lane]) })
    }

    /// `approach` gives what it costs to get a robot to a mouth, which is never negative, and when it would be there.
    pub(super) fn for_retrieval(
        &self,
        stock: &Stock,
        sku: Sku,
        port: &DistanceTable,
        mut approach: impl FnMut(Cell) -> [f64; 2],
    ) -> Option<Choice> {
        let mut best: Option<((u64, f64), Choice)> = None;
        for &number in &stock.holders[sku.index()] {
            let (lane, mouth) = (&stock.lanes[number], stock.lanes[number].shape.mouth);
            let promised = lane.outgoing.iter().filter(|&&other| other == sku).count();
            let Some(place) = lane.find(sku, self.take, promised) else { continue };
            let arriving = lane.incoming.iter().filter(|&&other| other != sku && !lane.is_rack()).count();
            let shifts = lane.shifts_for(place).saturating_sub(promised) + arriving;
            let visit_s = self.visit_s(lane, lane.pallets().len() - 1, shifts, lane.rack_level(place));
            let age = if self.take == TakeRule::Oldest { lane.pallets()[place].age } else { 0 };
            // Every pallet has to go down to the ports in the end, so only its way round counts.
            let cost =
                visit_s + (f64::from(port.distance(mouth)) + self.geography.downstream(mouth)) * self.move_s;
            if best.is_none_or(|(least, _)| (age, cost) < least) {
                let [approach_cost, arrival_s] = approach(mouth);
                let cost = cost + approach_cost + (lane.free_s - arrival_s).max(0.0);
                best = best
                    .filter(|&(least, _)| least <= (age, cost))
                    .or(Some(((age, cost), Choice { lane: number, visit_s })));
            }
        }
        best.map(|(_, choice)| choice)
    }
}

/// SKUs go by their retrievals over their mean stock, as in Heskett's cube-per-order index (1963). The fastest has the
/// best lanes, as many as its share of the stock takes, and so on.
fn homes(Scenario { floor, inventory, orders, .. }: &Scenario, geography: &Geography) -> Vec<f64> {
    let mut stock: Vec<f64> = inventory.stock().into_iter().map(|pallets| pallets as f64).collect();
    for (row, order) in orders.iter().enumerate() {
        let Some((sku, change)) = order.change_of_stock() else { continue };
        stock[sku.index()] += change as f64 * (1.0 - row as f64 / orders.len() as f64);
    }
    stock.iter_mut().for_each(|pallets| *pallets = pallets.max(1.0));
    let turnover = |sku: usize| inventory.popularity[sku] / stock[sku];
    let mut skus: Vec<usize> = (0..stock.len()).collect();
    skus.sort_by(|&a, &b| turnover(b).total_cmp(&turnover(a)));
    let mut places: Vec<f64> = floor
        .lanes
        .iter()
        .flat_map(|lane| std::iter::repeat_n(geography.through(lane.mouth), lane.places()))
        .collect();
    places.sort_by(f64::total_cmp);
    let (mut homes, mut faster) = (vec![0.0; stock.len()], 0.0);
    for sku in skus {
        homes[sku] = places[((faster + stock[sku] / 2.0) as usize).min(places.len() - 1)];
        faster += stock[sku];
    }
    homes
}
