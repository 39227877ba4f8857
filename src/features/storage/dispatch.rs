//! Which order goes next, with which robot and to which lane.
//!
//! An order goes only once its port will have room for it, so robots do not queue at one port while another has work.
//! Of those that may go, the one with the least empty driving is first, which pairs a put-away with a retrieval nearby.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use rustc_hash::FxHashMap;

use super::backlog::{Backlog, Ends, Kind};
use super::choice::{CHANGEOVER_MOVES, Choice, Chooser};
use super::skus::SkuDraw;
use super::stock::Stock;
use crate::floor::{Cell, DistanceTables, Floor, PortId, PortKind};
use crate::scenario::{Scenario, Types};
use crate::sim::dispatch::{Access, Dispatcher, FreeRobot};
use crate::sim::model::{
    Body, Clock, Event, Events, Fixed, Job, Load, LoadAction, LoadMove, Order, OrderBook, OrderId, RobotId,
    Route, Site, StepLog, Stop, Tables, Whereabouts,
};

/// What a second of an order's wait is worth in empty driving, so that none is passed over for long.
const WAITED: f64 = 0.1;

/// How much the way that robots must drive back anyway counts, beside getting there soon.
const THRIFT: f64 = 0.7;

/// A port is sent so many robots more than it can serve by the time that the next would be there.
const SPARE_ROBOTS: f64 = 2.0;

/// Retrievals for a port are chosen from so many at the front of its queue.
const LOOK_AHEAD: usize = 4;

/// An order between its release and its end.
#[derive(Clone, Copy, Debug)]
pub(super) struct PalletMove {
    pub(super) kind: Kind,
    pub(super) ends: Ends,
    pub(super) lane: usize,
    /// Of a retrieval, once its pallet is picked up.
    pub(super) load: u64,
    /// Whether it counts among the robots that are bound for its ports.
    is_booked: bool,
}

#[derive(Resource, Debug)]
pub(super) struct PalletMoves {
    pub(super) by_order: FxHashMap<OrderId, PalletMove>,
    next_load: u64,
    /// By port: the robots that are bound for it, and the time from one to the next.
    bound: Vec<u32>,
    headway_s: Vec<f64>,
}

impl PalletMoves {
    pub(super) fn new(scenario: &Scenario, stock: &Stock, chooser: &Chooser) -> Self {
        let (floor, ports) = (&scenario.floor, &scenario.settings.ports);
        let headway_s = |port: PortId| {
            let usual_s =
                if floor.ports[port.0].kind == PortKind::Loading { ports.load_s } else { ports.unload_s };
            let median_s = scenario.own_time(port).map_or(usual_s, |time| time.draw_s([0.5, 0.25]));
            (median_s + CHANGEOVER_MOVES * chooser.move_s) / floor.servers(port) as f64
        };
        Self {
            by_order: FxHashMap::default(),
            next_load: stock.pallets as u64,
            bound: vec![0; floor.ports.len()],
            headway_s: floor.port_ids().map(headway_s).collect(),
        }
    }

    /// How long the port on a cell needs for the robots that are bound for it. Some are spare.
    fn booked_s(&self, floor: &Floor, cell: Cell, spare: f64) -> f64 {
        floor.port_at(cell).map_or(0.0, |port| {
            (f64::from(self.bound[port.0]) - spare * floor.servers(port) as f64) * self.headway_s[port.0]
        })
    }

    fn bound_for(&mut self, floor: &Floor, cell: Cell) -> Option<&mut u32> {
        floor.port_at(cell).map(|port| &mut self.bound[port.0])
    }
}

/// An order that may go now.
#[derive(Clone, Copy, Debug)]
struct Bid {
    ends: Ends,
    /// In its queue, and among the free robots.
    place: usize,
    robot: usize,
    /// A put-away's is chosen once it has won.
    choice: Option<Choice>,
    /// Until the robot is at the pickup.
    approach_s: f64,
    /// The priority, the due time, and the cost.
    rank: (u32, u64, f64),
}

/// What both sending an order and handling its pallet work on.
#[derive(SystemParam)]
pub(super) struct Office<'w, 's> {
    pub(super) backlog: ResMut<'w, Backlog>,
    pub(super) trips: ResMut<'w, PalletMoves>,
    pub(super) stock: ResMut<'w, Stock>,
    pub(super) book: ResMut<'w, OrderBook>,
    pub(super) events: ResMut<'w, Events>,
    pub(super) site: Fixed<'s, Site>,
    pub(super) clock: Res<'w, Clock>,
    tables: ResMut<'w, Tables>,
    chooser: Res<'w, Chooser>,
    loads: Query<'w, 's, &'static mut Load>,
}

pub(super) fn dispatch(
    mut office: Office,
    (mut skus, dispatcher): (ResMut<SkuDraw>, Res<Dispatcher>),
    robots: Query<(&RobotId, &Job, &Route, &Body)>,
    // Those that were left without an order the last time.
    mut left: Local<Vec<RobotId>>,
) {
    let access = dispatcher.access.as_ref();
    for order in office.book.inbox.as_mut().map(std::mem::take).unwrap_or_default() {
        match access.is_none_or(|access| access.has_robot_for(&office.site.grid, &order)) {
            true => office.take_in(order, &mut skus, dispatcher.carriers),
            false => office.backlog.stranded += 1,
        }
    }
    let mut free = if office.backlog.queued > 0 { dispatcher.free_robots(robots.iter()) } else { Vec::new() };
    // Orders that are open already have a claim on as many robots.
    dispatcher.honour_claims(&office.site.grid, &office.book, &mut free);
    if std::mem::take(&mut office.backlog.has_news) || !free.iter().map(|(robot, _)| robot).eq(&*left) {
        while let Some(bid) = office.best_bid(&free, access) {
            let (robot, _) = free.remove(bid.robot);
            office.send(bid, dispatcher.leaves_choice().then_some(robot));
        }
        *left = free.iter().map(|&(robot, _)| robot).collect();
    }
    let (Backlog { queued, stranded, .. }, withheld) = (&*office.backlog, &mut office.book.withheld);
    withheld.stranded = *stranded;
    (withheld.for_robots, withheld.for_ports) = if free.is_empty() { (*queued, 0) } else { (0, *queued) };
}

/// The cost of the best robot's way to a cell, its time, and that robot's place among the free.
fn approach(
    chooser: &Chooser,
    (floor, tables): (&Floor, &mut DistanceTables),
    able: impl Iterator<Item = (usize, FreeRobot)>,
    to: Cell,
) -> (f64, f64, usize) {
    let (table, geography) = (tables.to(&floor.grid, to), &chooser.geography);
    let downstream = geography.downstream(to);
    let mut best: Option<(f64, f64, usize)> = None;
    for (place, (_, from)) in able {
        let moves = f64::from(tables.with_queues(&floor.grid, &table, from));
        let cost = moves + THRIFT * (downstream - geography.downstream(from));
        let cost = if cost > 0.0 { cost * chooser.move_s } else { 0.0 };
        if best.is_none_or(|(least, ..)| cost < least) {
            best = Some((cost, moves * chooser.move_s, place));
        }
    }
    best.unwrap_or_default()
}

impl Office<'_, '_> {
    /// An order between two ports is open at once if one of the `carriers` may take it along.
    fn take_in(&mut self, mut order: Order, skus: &mut SkuDraw, carriers: Types) {
        let ends = [order.origin(), order.stops[1].cell];
        order.sku = order.sku.or_else(|| match ends {
            [Cell::UNCHOSEN, _] => Some(skus.for_retrieval()),
            [_, Cell::UNCHOSEN] => Some(skus.for_put_away()),
            _ => None,
        });
        let load = self.trips.next_load;
        if ends[0] != Cell::UNCHOSEN {
            self.trips.next_load += 1;
            let start = LoadMove::new(self.clock.now_s(), load, None, LoadAction::Start, ends[0]);
            self.events.push(Event::LoadMoved(LoadMove { sku: order.sku, ..start }));
        }
        let is_booked = ends.contains(&Cell::UNCHOSEN) || !order.types.meets(carriers);
        self.trips
            .by_order
            .insert(order.id, PalletMove { kind: Kind::of(&order), ends, lane: 0, load, is_booked });
        if is_booked { self.backlog.add(order) } else { order.join(&mut self.book.open) }
    }

    fn best_bid(&mut self, free: &[FreeRobot], access: Option<&Access>) -> Option<Bid> {
        free.first()?;
        let Self { backlog, trips, stock, book, tables, chooser, site, clock, .. } = self;
        let mut bid = |ends @ [from, to]: Ends, place: usize, order: &Order| {
            let is_able = |(_, (robot, _)): &(usize, FreeRobot)| {
                access.is_none_or(|access| access.lets(&site.grid, *robot, order))
            };
            let able = || free.iter().copied().enumerate().filter(is_able);
            able().next()?;
            let mut way_to = |cell| approach(chooser, (site, &mut tables.0), able(), cell);
            let (choice, (cost, approach_s, robot), onward_s) = match Kind::of(order) {
                Kind::Retrieval(sku) => {
                    let port = tables.0.to(&site.grid, to);
                    let mut way_to = |cell| approach(chooser, (site, &mut tables.0), able(), cell);
                    let choice = chooser.for_retrieval(stock, sku, &port, |mouth| {
                        let (cost, approach_s, _) = way_to(mouth);
                        [cost, clock.now_s() + approach_s]
                    })?;
                    let lane = &stock.lanes[choice.lane];
                    let (cost, approach_s, robot) = way_to(lane.shape.mouth);
                    let wait_s = (lane.free_s - clock.now_s() - approach_s).max(0.0);
                    // It is no use to send more robots than a lane can serve, while there is other work.
                    let is_taken = wait_s > SPARE_ROBOTS * choice.visit_s
                        && lane.incoming.len() + lane.outgoing.len() > 1;
                    let laden_s = f64::from(port.distance(lane.shape.mouth)) * chooser.move_s;
                    if is_taken {
                        return None;
                    }
                    (Some(choice), (cost + wait_s, approach_s, robot), wait_s + choice.visit_s + laden_s)
                }
                Kind::PutAway(_) => (None, way_to(from), 0.0),
                Kind::Transfer => (
                    None,
                    way_to(from),
                    f64::from(if site.grid.are_level(from, to) {
                        site.grid.manhattan(from, to)
                    } else {
                        tables.0.distance(&site.grid, from, to)
                    }) * chooser.move_s,
                ),
            };
            let has_room = |cell, arrival_s: f64| trips.booked_s(site, cell, SPARE_ROBOTS) <= arrival_s;
            let (priority, due, _) = if book.is_ranked { order.rank() } else { (0, 0, order.id) };
            let rank = (priority, due, cost - WAITED * (clock.now_s() - order.released_s));
            let may_go = has_room(from, approach_s) && has_room(to, approach_s + onward_s);
            may_go.then_some(Bid { ends, place, robot, choice, approach_s, rank })
        };
        let mut best: Option<Bid> = None;
        for (&ends, queue) in &backlog.queues {
            let depth = if ends[0] == Cell::UNCHOSEN { LOOK_AHEAD } else { 1 };
            for (place, order) in queue.iter().enumerate().take(depth) {
                let is_new = queue.range(..place).all(|earlier| earlier.sku != order.sku);
                let bid = is_new.then(|| bid(ends, place, order)).flatten();
                best = bid.filter(|bid| best.is_none_or(|best| bid.rank < best.rank)).or(best);
            }
        }
        best
    }

    /// Promises the order its lane, and hands it to the robot, or else to the core's assignment.
    fn send(&mut self, bid: Bid, robot: Option<RobotId>) {
        let Some(mut order) = self.backlog.take(bid.ends, bid.place) else { return };
        let (kind, now_s, move_s) = (Kind::of(&order), self.clock.now_s(), self.chooser.move_s);
        let (choice, arrival_s) = match kind {
            Kind::PutAway(sku) => {
                let (port, cell) = (self.tables.0.to(&self.site.grid, bid.ends[0]), bid.ends[0]);
                let [booked_s, next_s] =
                    [0.0, -1.0].map(|spare| self.trips.booked_s(&self.site, cell, spare));
                let leaves_s = now_s + booked_s.max(bid.approach_s) + next_s - booked_s;
                let choice = self.chooser.for_put_away(&self.stock, sku, (&port, leaves_s));
                let moves =
                    choice.map_or(0, |choice| port.distance(self.stock.lanes[choice.lane].shape.mouth));
                (choice, leaves_s + f64::from(moves) * move_s)
            }
            _ => (bid.choice, now_s + bid.approach_s),
        };
        if let Some(Choice { lane: number, visit_s }) = choice {
            let lane = &mut self.stock.lanes[number];
            lane.free_s = lane.free_s.max(arrival_s) + visit_s + CHANGEOVER_MOVES * move_s;
            match kind {
                Kind::PutAway(sku) => lane.incoming.push(sku),
                Kind::Retrieval(sku) => lane.outgoing.push(sku),
                Kind::Transfer => {}
            }
            let settled = |stop: &Stop| match stop.cell {
                Cell::UNCHOSEN => Stop { cell: lane.shape.mouth, likely_s: Some(visit_s), ..stop.clone() },
                _ => stop.clone(),
            };
            order.stops = order.stops.iter().map(settled).collect();
            self.trips.by_order.entry(order.id).and_modify(|trip| trip.lane = number);
        }
        if let Some(mut load) = order.load.and_then(|load| self.loads.get_mut(load).ok()) {
            load.whereabouts = Whereabouts::At(order.origin());
        }
        for cell in bid.ends {
            self.trips.bound_for(&self.site, cell).into_iter().for_each(|bound| *bound += 1);
        }
        match robot {
            Some(robot) => self.book.dealt.push((robot, order)),
            None => self.book.reopen(order),
        }
    }
}

/// Logs the loads that have moved at ports, and forgets the orders that are done.
pub(super) fn note_stops(
    (mut trips, mut backlog, mut events): (ResMut<PalletMoves>, ResMut<Backlog>, ResMut<Events>),
    (log, site, clock): (Res<StepLog>, Fixed<Site>, Res<Clock>),
) {
    for step in &log.0 {
        let Some(&PalletMove { kind, ends, load, is_booked, .. }) = trips.by_order.get(&step.order) else {
            continue;
        };
        let (cell, action) =
            if step.is_last { (ends[1], LoadAction::Drop) } else { (ends[0], LoadAction::Pick) };
        if cell != Cell::UNCHOSEN {
            let moved = LoadMove::new(clock.now_s() + clock.tick_s, load, Some(step.robot), action, cell);
            events.push(Event::LoadMoved(LoadMove { sku: kind.sku(), ..moved }));
            trips.bound_for(&site, cell).filter(|_| is_booked).into_iter().for_each(|bound| *bound -= 1);
        }
        if step.is_last {
            trips.by_order.remove(&step.order);
        }
        backlog.has_news = true;
    }
}
