//! Assignment where not every robot can do every order, or where some orders take a lift to reach.

use super::Market;
use crate::floor::{Cell, DistanceTables, Floor, Grid, MobilityClass};
use crate::planning::assignment::Match;
use crate::scenario::{Between, Scenario};
use crate::sim::model::{Body, Order, RobotId};

/// Between levels, robots choose among so many orders at least, from the first in line.
const FEWEST_WEIGHED: usize = 64;
/// What a second of an order's wait, or of its being due sooner, is worth in empty driving.
const WAITED: f64 = 0.25;

/// Where a robot may drive, and its type.
type Ability = (MobilityClass, u16);

/// Each robot's ability, and each ability once.
#[derive(Debug)]
pub(crate) struct Access {
    by_robot: Vec<Ability>,
    classes: Vec<Ability>,
    /// The loads that the whole fleet can carry at once.
    pub(crate) capacity: usize,
    /// The types that are kept from the stock, which is from every lane.
    barred_from_lanes: MobilityClass,
}

impl Access {
    /// `None` if every robot can do every order, one at a time and on one level.
    pub(super) fn new(
        scenario @ Scenario { settings, floor, orders, .. }: &Scenario,
        bodies: &[Body],
    ) -> Option<Self> {
        let Floor { grid, ports, lanes, .. } = &**floor;
        let types = bodies.iter().fold(0, |types, body| types | body.class.0);
        let mut stops = ports
            .iter()
            .map(|port| port.cell)
            .chain(lanes.iter().map(|lane| lane.mouth))
            .chain(orders.iter().flat_map(|order| order.stops.iter().copied()));
        let is_closed = |cell: Cell| cell != Cell::UNCHOSEN && !grid.is_open_to(MobilityClass(types), cell);
        let goes_anywhere = settings.tasks.between == Some(Between::Cells) && !settings.picks_units();
        let has_choice =
            scenario.divides_work() || settings.fleet.carries_several() || grid.levels().is_some();
        (has_choice || (types != 0 && (goes_anywhere || stops.any(is_closed)))).then(|| {
            let by_robot: Vec<Ability> = bodies.iter().map(|body| (body.class, body.kind)).collect();
            let mut classes = by_robot.clone();
            classes.sort_unstable_by_key(|&(_, kind)| kind);
            classes.dedup();
            let barred_from_lanes = lanes.first().map(|lane| grid.closed_to(lane.mouth)).unwrap_or_default();
            let capacity = bodies.iter().map(|body| usize::from(body.capacity)).sum();
            Self { by_robot, classes, capacity, barred_from_lanes }
        })
    }

    pub(super) fn allows(&self, grid: &Grid, market: &Market, Match { robot, pickup }: Match) -> bool {
        self.lets(grid, market.robots[robot].0, &market.orders[pickup])
    }

    pub(crate) fn lets(&self, grid: &Grid, robot: RobotId, order: &Order) -> bool {
        self.can_do(grid, self.by_robot[robot.index()], order)
    }

    fn can_do(&self, grid: &Grid, (class, kind): Ability, order: &Order) -> bool {
        order.types.has(kind.into())
            && order.stops.iter().all(|stop| match stop.cell {
                Cell::UNCHOSEN => self.barred_from_lanes.0 & class.0 == 0,
                cell => grid.is_open_to(class, cell),
            })
    }

    pub(crate) fn has_robot_for(&self, grid: &Grid, order: &Order) -> bool {
        self.classes.iter().any(|&class| self.can_do(grid, class, order))
    }

    pub(super) fn matches(&self, market: &Market, floor: (&Grid, &mut DistanceTables)) -> Vec<Match> {
        match floor.0.levels() {
            Some(levels) => self.cheapest(market, floor, levels.move_s),
            None => self.nearest(market, floor),
        }
    }

    /// The pair with the least empty driving and riding goes first, so that a robot takes a load back with it.
    fn cheapest(
        &self,
        market: &Market,
        (grid, tables): (&Grid, &mut DistanceTables),
        move_s: f64,
    ) -> Vec<Match> {
        let mut bids = Vec::new();
        for &ability in &self.classes {
            let of_type = || {
                market
                    .robots
                    .iter()
                    .enumerate()
                    .filter(|(_, (robot, _))| self.by_robot[robot.index()] == ability)
            };
            let free = of_type().count();
            if free == 0 {
                continue;
            }
            let able =
                market.orders.iter().enumerate().filter(|(_, order)| self.can_do(grid, ability, order));
            for (pickup, order) in able.take(FEWEST_WEIGHED.max(free)) {
                let table = tables.for_robot(grid, order.origin(), false, ability.0);
                let urgency = (order.rank().0, order.due_s.is_none());
                bids.extend(of_type().map(|(robot, &(_, cell))| {
                    let approach_s = f64::from(tables.with_queues(grid, &table, cell)) * move_s;
                    (
                        urgency,
                        approach_s + WAITED * order.due_s.unwrap_or(order.released_s),
                        Match { robot, pickup },
                    )
                }));
            }
        }
        bids.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (mut has_order, mut has_robot) =
            (vec![false; market.robots.len()], vec![false; market.orders.len()]);
        let is_first = |&Match { robot, pickup }: &Match| {
            let are_free = !has_order[robot] && !has_robot[pickup];
            if are_free {
                (has_order[robot], has_robot[pickup]) = (true, true);
            }
            are_free
        };
        bids.into_iter().map(|(.., pair)| pair).filter(is_first).collect()
    }

    /// Each order in turn goes to the nearest of the free robots that can do it.
    fn nearest(&self, market: &Market, (grid, tables): (&Grid, &mut DistanceTables)) -> Vec<Match> {
        let (mut free, mut matches) = (Vec::from_iter(0..market.robots.len()), Vec::new());
        for (pickup, order) in market.orders.iter().enumerate() {
            let able =
                (0..free.len()).filter(|&at| self.allows(grid, market, Match { robot: free[at], pickup }));
            let nearest = able.min_by_key(|&at| {
                let (robot, cell) = market.robots[free[at]];
                tables.for_robot(grid, order.origin(), false, self.by_robot[robot.index()].0).distance(cell)
            });
            matches.extend(nearest.map(|at| Match { robot: free.remove(at), pickup }));
        }
        matches
    }
}
