//! Orders: what the outside world has asked for, and when.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::events::{Event, Events};
use super::job::{Departure, Job, Work};
use super::load::{Load, Whereabouts};
use super::order_id::OrderId;
use super::robot::RobotId;
use crate::floor::Cell;
use crate::scenario::{Scenario, Sku, Terms, Types};

#[derive(Clone, Debug, Default)]
pub(crate) struct Order {
    pub(crate) id: OrderId,
    /// At least one.
    pub(crate) stops: Arc<[Stop]>,
    pub(crate) released_s: f64,
    pub(crate) priority: Option<u32>,
    /// On the run's clock.
    pub(crate) due_s: Option<f64>,
    /// The benchmarks' goals have none.
    pub(crate) load: Option<Entity>,
    /// If a list names it.
    pub(crate) sku: Option<Sku>,
    /// Those that keys allow to do it.
    pub(crate) types: Types,
}

impl Order {
    /// By priority, then by due time, and then by age.
    pub(crate) fn rank(&self) -> (u32, u64, OrderId) {
        (self.priority.unwrap_or(u32::MAX), self.due_s.unwrap_or(f64::INFINITY).to_bits(), self.id)
    }

    /// Takes its place in a queue that is in order of rank.
    pub(crate) fn join(self, queue: &mut VecDeque<Self>) {
        queue.insert(queue.partition_point(|other| other.rank() < self.rank()), self);
    }

    pub(crate) fn origin(&self) -> Cell {
        self.stops[0].cell
    }

    pub(crate) fn destination(&self) -> Cell {
        self.stops[self.stops.len() - 1].cell
    }
}

/// Where an order leads, and what for. A port of several cells is named by its first.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub(crate) cell: Cell,
    pub(crate) work: Work,
    /// If a feature will begin its dwell: how long that is likely to be.
    pub(crate) likely_s: Option<f64>,
}

impl Stop {
    /// A load is picked at the first cell and dropped at the last. One cell alone is only a goal to reach.
    pub(crate) fn through(cells: &[Cell]) -> Arc<[Self]> {
        let work = |index: usize| match (index == 0, index + 1 == cells.len()) {
            (true, false) => Work::Pick,
            (false, true) => Work::Drop,
            _ => Work::Wait,
        };
        let stop = |(index, &cell): (usize, &Cell)| Self { cell, work: work(index), likely_s: None };
        cells.iter().enumerate().map(stop).collect()
    }
}

/// Released orders that no robot holds.
#[derive(Resource, Debug, Default)]
pub(crate) struct OrderBook {
    /// Open to any robot, from the first to be served.
    pub(crate) open: VecDeque<Order>,
    /// Meant for one robot each.
    pub(crate) dealt: Vec<(RobotId, Order)>,
    /// Where a feature decides when orders are open and which cells they lead to, new ones come here.
    pub(crate) inbox: Option<Vec<Order>>,
    pub(crate) withheld: Withheld,
    /// If that feature wants so many orders at hand to choose from, whatever the robots do.
    pub(crate) wanted: Option<usize>,
    /// Released, but too far back to be wanted yet. They are only counted, so a backlog takes no memory.
    pub(crate) undrawn: u64,
    /// The orders of a list whose time has not come.
    pub(crate) unreleased: u64,
    drawn: u64,
    /// Whether orders have terms of their own. If not, the oldest is first.
    pub(crate) is_ranked: bool,
    /// The time allowed for an order that has none of its own.
    pub(crate) usual_due_s: Option<f64>,
    /// If it gives some orders to some types only.
    dividing: Option<Box<Scenario>>,
}

/// Orders that a feature keeps, by what they wait for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Withheld {
    pub(crate) for_robots: u64,
    pub(crate) for_ports: u64,
    /// They cannot be done as things stand, whatever the robots do.
    pub(crate) stranded: u64,
    /// The same, of orders that robots hold.
    pub(crate) stranded_on_robots: u64,
    /// Things will not stand so for long.
    pub(crate) is_stock_coming: bool,
}

impl OrderBook {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        Self {
            is_ranked: scenario.ranks_orders(),
            usual_due_s: scenario.settings.tasks.due_s,
            dividing: scenario.divides_work().then(|| Box::new(scenario.clone())),
            ..Self::default()
        }
    }

    /// Puts back an order that was offered, and that no robot has taken.
    pub(crate) fn reopen(&mut self, order: Order) {
        if self.is_ranked { order.join(&mut self.open) } else { self.open.push_front(order) }
    }

    pub(crate) fn next_id(&self) -> OrderId {
        OrderId(self.drawn)
    }

    pub(crate) fn released(&self) -> u64 {
        self.drawn + self.undrawn
    }

    pub(crate) fn unassigned(&self) -> u64 {
        self.at_hand() as u64 + self.dealt.len() as u64 + self.undrawn + self.withheld.stranded
    }

    /// The stranded orders that no fleet could do. Behind a backlog of over `queue` orders there are none at the stock, since
    /// that backlog has only been promised all the stock and the room, and would free them.
    pub(crate) fn hopeless(&self, queue: usize) -> u64 {
        if self.inbox.is_some() && self.at_hand() > queue { 0 } else { self.withheld.stranded }
    }

    /// The orders that are in line for any robot.
    pub(crate) fn at_hand(&self) -> usize {
        let Withheld { for_robots, for_ports, .. } = self.withheld;
        self.open.len() + self.inbox.as_ref().map_or(0, Vec::len) + (for_robots + for_ports) as usize
    }
}

/// What a system needs to release orders.
#[derive(SystemParam)]
pub(crate) struct OrderDesk<'w, 's> {
    pub(crate) book: ResMut<'w, OrderBook>,
    events: ResMut<'w, Events>,
    commands: Commands<'w, 's>,
}

impl OrderDesk<'_, '_> {
    /// Releases an order, for one robot or for any, and puts its load at its first stop.
    pub(crate) fn release(&mut self, robot: Option<RobotId>, stops: Arc<[Stop]>, released_s: f64) -> OrderId {
        self.release_on((Terms::default(), None), robot, stops, released_s)
    }

    pub(crate) fn release_on(
        &mut self,
        (terms, sku): (Terms, Option<Sku>),
        robot: Option<RobotId>,
        stops: Arc<[Stop]>,
        released_s: f64,
    ) -> OrderId {
        let id = self.book.next_id();
        let cells = stops.iter().map(|stop| stop.cell).filter(|&cell| cell != Cell::UNCHOSEN).collect();
        self.events.push(Event::OrderReleased { order: id.0, stops: cells, at_s: released_s });
        let load = Load { order: id, whereabouts: Whereabouts::At(stops[0].cell) };
        let load = matches!(stops[0].work, Work::Pick).then(|| self.commands.spawn(load).id());
        let due_s = terms.due_s.or(self.book.usual_due_s).map(|allowed_s| released_s + allowed_s);
        let ends = [stops[0].cell, stops[stops.len() - 1].cell];
        let types =
            self.book.dividing.as_ref().map_or(Types::ALL, |scenario| scenario.types_for(ends, terms.types));
        let order = Order { id, stops, released_s, priority: terms.priority, due_s, load, sku, types };
        self.book.drawn += 1;
        let book = &mut *self.book;
        match (robot, &mut book.inbox) {
            (Some(robot), _) => book.dealt.push((robot, order)),
            (None, Some(inbox)) => inbox.push(order),
            (None, None) if book.is_ranked => order.join(&mut book.open),
            (None, None) => book.open.push_back(order),
        }
        id
    }
}

/// The orders that a robot holds. That of its job's first step is first.
#[derive(Component, Clone, Debug, Default)]
pub(crate) struct HeldOrders {
    pub(crate) orders: VecDeque<HeldOrder>,
    /// How many are `loaded`. A count over the fleet then need not fetch each order from memory.
    pub(crate) aboard: usize,
    /// How many have been put among its steps since one was last added after them.
    pub(crate) joined: usize,
    /// For how long a robot with room for several loads can still work, if anything limits that.
    pub(crate) endurance_s: Option<f64>,
    /// When and how it set off for the next step.
    pub(crate) departure: Departure,
    /// Its times at ports, queueing and stalled when its last step ended.
    pub(crate) booked_s: [f64; 3],
    /// What the calls of a round have taken since an order's step, and would have on an empty floor. The next takes that over.
    pub(crate) calls_s: [f64; 2],
}

impl HeldOrders {
    /// Keeps the order of the job's first step first.
    pub(crate) fn follow(&mut self, job: &Job) {
        let place = job
            .steps()
            .front()
            .and_then(|step| self.orders.iter().position(|held| held.order.id == step.order));
        if let Some(held) = place.filter(|&place| place > 0).and_then(|place| self.orders.remove(place)) {
            self.orders.push_front(held);
        }
    }
}

/// An order with its times so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct HeldOrder {
    pub(crate) order: Order,
    pub(crate) assigned_s: f64,
    /// When its first stop was served, and where.
    pub(crate) loaded: Option<(f64, Cell)>,
    /// The time spent on its finished stops and the ways there, and what an empty floor would have taken.
    pub(crate) spent_s: f64,
    pub(crate) ideal_s: f64,
    /// Orders whose loads the robot has taken on along the way, and drops with this one's.
    pub(crate) riders: Vec<Self>,
}
