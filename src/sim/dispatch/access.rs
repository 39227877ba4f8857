//! Assignment where zones keep some robots from some stops.

use super::Market;
use crate::floor::{Cell, DistanceTables, Floor, Grid, MobilityClass};
use crate::planning::assignment::Match;
use crate::scenario::{Between, Scenario};
use crate::sim::model::{Body, Order, RobotId};

/// Each robot's class, and each class once.
#[derive(Debug)]
pub(crate) struct Access {
    by_robot: Vec<MobilityClass>,
    classes: Vec<MobilityClass>,
    /// The types that are kept from the stock, which is from every lane.
    barred_from_lanes: MobilityClass,
}

impl Access {
    /// `None` if every robot can do every order.
    pub(super) fn new(Scenario { settings, floor, orders, .. }: &Scenario, bodies: &[Body]) -> Option<Self> {
        let Floor { grid, ports, lanes, .. } = &**floor;
        let types = bodies.iter().fold(0, |types, body| types | body.class.0);
        let mut stops = ports
            .iter()
            .map(|port| port.cell)
            .chain(lanes.iter().map(|lane| lane.mouth))
            .chain(orders.iter().flat_map(|order| order.stops.iter().copied()));
        let is_closed = |cell: Cell| cell != Cell::UNCHOSEN && !grid.is_open_to(MobilityClass(types), cell);
        let goes_anywhere = settings.tasks.between == Some(Between::Cells) && !settings.picks_units();
        (types != 0 && (goes_anywhere || stops.any(is_closed))).then(|| {
            let by_robot: Vec<MobilityClass> = bodies.iter().map(|body| body.class).collect();
            let mut classes = by_robot.clone();
            classes.sort_unstable_by_key(|class| class.0);
            classes.dedup();
            let barred_from_lanes =
                lanes.first().map(|lane| grid.rules_at(lane.mouth).closed_to).unwrap_or_default();
            Self { by_robot, classes, barred_from_lanes }
        })
    }

    pub(super) fn allows(&self, grid: &Grid, market: &Market, Match { robot, pickup }: Match) -> bool {
        self.lets(grid, market.robots[robot].0, &market.orders[pickup])
    }

    pub(crate) fn lets(&self, grid: &Grid, robot: RobotId, order: &Order) -> bool {
        self.can_do(grid, self.by_robot[robot.index()], order)
    }

    fn can_do(&self, grid: &Grid, class: MobilityClass, order: &Order) -> bool {
        order.stops.iter().all(|stop| match stop.cell {
            Cell::UNCHOSEN => self.barred_from_lanes.0 & class.0 == 0,
            cell => grid.is_open_to(class, cell),
        })
    }

    pub(crate) fn has_robot_for(&self, grid: &Grid, order: &Order) -> bool {
        self.classes.iter().any(|&class| self.can_do(grid, class, order))
    }

    /// Each order in turn goes to the nearest of the free robots that can do it.
    pub(super) fn nearest(
        &self,
        market: &Market,
        (grid, tables): (&Grid, &mut DistanceTables),
    ) -> Vec<Match> {
        let (mut free, mut matches) = (Vec::from_iter(0..market.robots.len()), Vec::new());
        for (pickup, order) in market.orders.iter().enumerate() {
            let able =
                (0..free.len()).filter(|&at| self.allows(grid, market, Match { robot: free[at], pickup }));
            let nearest = able.min_by_key(|&at| {
                let (robot, cell) = market.robots[free[at]];
                tables.for_robot(grid, order.origin(), false, self.by_robot[robot.index()]).distance(cell)
            });
            matches.extend(nearest.map(|at| Match { robot: free.remove(at), pickup }));
        }
        matches
    }
}
