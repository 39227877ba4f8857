//! The goal rules of RHCR's two warehouses (Li et al., AAAI 2021), and of the layout research that builds on them (Zhang et
//! al., IJCAI 2023). Every goal is an order of its own.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::feature::Feature;
use crate::floor::{Cell, DistanceTables, Floor, PortId, PortKind};
use crate::scenario::{Draw, Scenario, Source};
use crate::sim::dispatch::Dispatcher;
use crate::sim::model::{Body, Clock, Fixed, Job, OrderDesk, RobotId, Route, Site, Stop, Stream, Tables};
use crate::sim::schedule::{Phase, Setup};

/// An induct port counts as this many moves farther for each robot that is heading there.
const MOVES_PER_RIVAL: u32 = 8;

pub(super) const FEATURE: Feature = Feature { install, ..Feature::NONE };

fn install(setup: &mut Setup) {
    if setup.scenario.settings.tasks.source.deals_goals() {
        setup.world.insert_resource(GoalRule::new(setup.scenario));
        setup.systems.add(Phase::Release, deal_goals);
        setup.rules.has_own_demand = true;
    }
}

fn deal_goals(
    mut desk: OrderDesk,
    mut rule: ResMut<GoalRule>,
    mut tables: ResMut<Tables>,
    (dispatcher, site, clock): (Res<Dispatcher>, Fixed<Site>, Res<Clock>),
    robots: Query<(&RobotId, &Job, &Route, &Body)>,
) {
    let wanting = robots.iter().filter(|(_, job, route, body)| dispatcher.wants_order(job, route, body));
    let mut due: Vec<(RobotId, Cell)> = wanting.map(|(&robot, _, route, _)| (robot, route.end)).collect();
    due.sort_unstable();
    rule.robots_heading_to.fill(0);
    for berth in robots.iter().flat_map(|(_, job, ..)| job.steps()).filter_map(|step| step.berth) {
        rule.robots_heading_to[berth.port.0] += 1;
    }
    for (robot, cell) in due {
        let goal = rule.next_goal(robot, cell, &site, &mut tables.0);
        desk.release(Some(robot), Stop::through(&[goal]), clock.now_s());
    }
}

#[derive(Resource, Debug)]
struct GoalRule {
    source: Source,
    rng: ChaCha8Rng,
    loading: Vec<PortId>,
    /// If shelves are drawn, the endpoints of each.
    shelves: Vec<Vec<Cell>>,
    /// The cells of each eject station.
    stations: Vec<Vec<Cell>>,
    /// By port, the robots that have yet to reach it.
    robots_heading_to: Vec<u32>,
    last_goals: Vec<Option<Cell>>,
}

impl GoalRule {
    fn new(Scenario { settings, floor, .. }: &Scenario) -> Self {
        // A port with no station number is a station of its own.
        let mut stations: BTreeMap<Result<u32, Cell>, Vec<Cell>> = BTreeMap::new();
        for port in floor.ports.iter().filter(|port| port.kind == PortKind::Unloading) {
            stations.entry(port.station.ok_or(port.cell)).or_default().push(port.cell);
        }
        Self {
            source: settings.tasks.source,
            rng: Stream::Tasks.of(settings.seed),
            loading: floor.ports_of(PortKind::Loading).collect(),
            shelves: if settings.tasks.draw == Some(Draw::Shelf) {
                floor.endpoints_by_shelf().into_values().collect()
            } else {
                Vec::new()
            },
            stations: stations.into_values().collect(),
            robots_heading_to: vec![0; floor.ports.len()],
            last_goals: vec![None; settings.fleet.robots],
        }
    }

    fn next_goal(&mut self, robot: RobotId, here: Cell, floor: &Floor, tables: &mut DistanceTables) -> Cell {
        let last = self.last_goals[robot.index()];
        let was_loading = last
            .and_then(|cell| floor.port_at(cell))
            .map(|port| floor.ports[port.0].kind == PortKind::Loading);
        let is_sorting = self.source == Source::Sorting;
        let goal = if self.source != Source::Kiva && was_loading.unwrap_or(is_sorting && robot.0 % 2 == 1) {
            let station = &self.stations[self.rng.random_range(0..self.stations.len())];
            station[self.rng.random_range(0..station.len())]
        } else if is_sorting {
            self.induct(here, floor, tables)
        } else {
            self.shelf(last, floor)
        };
        *self.last_goals[robot.index()].insert(goal)
    }

    fn shelf(&mut self, last: Option<Cell>, floor: &Floor) -> Cell {
        loop {
            let cell = if self.shelves.is_empty() {
                floor.ports[self.loading[self.rng.random_range(0..self.loading.len())].0].cell
            } else {
                let endpoints = &self.shelves[self.rng.random_range(0..self.shelves.len())];
                endpoints[self.rng.random_range(0..endpoints.len())]
            };
            if Some(cell) != last || self.loading.len() == 1 {
                return cell;
            }
        }
    }

    fn induct(&mut self, from: Cell, floor: &Floor, tables: &mut DistanceTables) -> Cell {
        let mut cost = |port: usize| {
            tables.to(&floor.grid, floor.ports[port].cell).distance(from)
                + MOVES_PER_RIVAL * self.robots_heading_to[port]
        };
        let best = self.loading.iter().map(|port| port.0).min_by_key(|&port| cost(port)).unwrap_or_default();
        self.robots_heading_to[best] += 1;
        floor.ports[best].cell
    }
}
