//! A floor on which robots pass through each other between ports, to measure what traffic costs.
//!
//! It stands in for routing and driving. Each trip takes its time on an empty floor. Ports still serve robots in turn,
//! and take as long to change them as they did in real traffic. So it is with the places in capped zones.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;

use super::model::{
    Activity, Body, Clock, Departure, Dwell, Fixed, Fleet, HeldOrders, INSTANT_S, Job, JobStep, Pause, Pose,
    Position, QueueState, RobotId, Route, Site, Timesheet, is_still,
};
use super::schedule::{Phase, Setup};
use crate::floor::{Grid, PortId, QuickestRoutes, ZoneId};
use crate::scenario::Turns;

#[derive(Resource, Debug)]
struct PassThrough {
    routes: QuickestRoutes,
    /// By robot.
    transits: Vec<Option<Transit>>,
    turns: Arc<Turns>,
    /// By port, when each server that has no robot is ready for the next.
    ready_s: Vec<Vec<f64>>,
    /// By zone, when each of its places is free.
    free_s: Vec<Vec<f64>>,
}

/// A robot's drive to its next step.
#[derive(Clone, Copy, Debug)]
struct Transit {
    /// The number of the step that it leads to.
    step: u64,
    moves: u32,
    length_s: f64,
    arrival_s: f64,
    /// How much longer it waits for a zone.
    wait_s: f64,
}

pub(super) fn install(Setup { scenario, world, systems, .. }: &mut Setup, turns: &Arc<Turns>) {
    let (floor, robots) = (&scenario.floor, scenario.settings.fleet.robots);
    let zones = floor.grid.zones().into_iter().flat_map(|zones| &zones.list).take(turns.passage_s.len());
    world.insert_resource(PassThrough {
        routes: QuickestRoutes::new(&floor.grid),
        transits: vec![None; scenario.settings.fleet.robots],
        turns: Arc::clone(turns),
        free_s: zones.map(|zone| vec![0.0; robots.min(zone.max_robots.unwrap_or(0) as usize)]).collect(),
        ready_s: (0..floor.ports.len()).map(|port| vec![0.0; floor.servers(PortId(port))]).collect(),
    });
    systems.add(Phase::Drive, travel);
    systems.add(Phase::Drive, work);
}

#[derive(QueryData)]
#[query_data(mutable)]
struct Traveller {
    id: &'static RobotId,
    body: &'static Body,
    job: &'static Job,
    held: &'static HeldOrders,
    pose: &'static mut Pose,
    position: &'static mut Position,
    route: &'static mut Route,
    dwell: &'static mut Dwell,
    pause: &'static mut Pause,
    queue_state: &'static mut QueueState,
    timesheet: &'static mut Timesheet,
}

impl TravellerItem<'_, '_> {
    /// Keeps its place true enough for orders to be assigned by distance. Returns the capped zones that it has entered.
    fn come_within(&mut self, grid: &Grid, step: &JobStep, moves: u32) -> Vec<ZoneId> {
        let mut entered = Vec::new();
        while step.table.distance(self.pose.cell) > moves {
            let (from, ways) = (self.pose.cell, step.table.downhill(grid, self.pose.cell));
            let on_network = |cell| ((grid.point(cell) - grid.point(from)).heading(), cell);
            let next = match grid.network() {
                Some(_) => step.table.descend(grid, from).next().map(on_network),
                None => ways.min_by_key(|&(way, _)| self.pose.heading.turns_to(way)),
            };
            let Some((heading, cell)) = next else { break };
            entered.extend(grid.zones().and_then(|zones| zones.capped_entered(self.pose.cell, cell)));
            (self.pose.heading, self.pose.cell, self.route.end) = (heading, cell, cell);
            self.position.0 = grid.point(cell);
            self.timesheet.distance += f64::from(step.table.distance(from) - step.table.distance(cell));
        }
        entered
    }
}

fn travel(
    mut state: ResMut<PassThrough>,
    (clock, site, fleet): (Res<Clock>, Fixed<Site>, Fixed<Fleet>),
    mut robots: Query<Traveller>,
) {
    let (PassThrough { routes, transits, turns, ready_s, free_s }, grid) = (&mut *state, &site.grid);
    let (now_s, end_s) = (clock.now_s(), clock.now_s() + clock.tick_s);
    let mut arrived = Vec::new();
    for mut robot in &mut robots {
        if is_still(robot.job, &robot.route, &robot.pause) {
            robot.timesheet.book_still(1, clock.tick_s);
            continue;
        }
        let paused_s = robot.pause.left_s.min(clock.tick_s);
        robot.pause.left_s -= paused_s;
        robot.timesheet.book(Activity::Stalled, paused_s);
        let Some(step) = robot.job.steps().front() else {
            robot.timesheet.book(robot.job.off_duty.unwrap_or(Activity::Idle), clock.tick_s - paused_s);
            continue;
        };
        if let Dwell::Lasting { left_s } = &mut *robot.dwell {
            *left_s += paused_s;
            robot.timesheet.book(step.activity(), clock.tick_s - paused_s);
            continue;
        }
        let (known, number) = (&mut transits[robot.id.index()], robot.job.steps_done());
        known.take_if(|transit| transit.step != number);
        let transit = known.get_or_insert_with(|| {
            let Departure { at_s, cell, heading, .. } = robot.held.departure;
            let length_s = routes.trip_s(
                grid,
                &step.table,
                (cell, heading),
                (robot.body.kind, &robot.body.drive(step.is_laden)),
            );
            Transit {
                step: number,
                moves: step.table.distance(cell),
                length_s,
                arrival_s: at_s + length_s,
                wait_s: 0.0,
            }
        });
        transit.arrival_s += paused_s;
        let left = ((transit.arrival_s - end_s) / transit.length_s.max(INSTANT_S)).clamp(0.0, 1.0);
        // It stays off the port until it is served.
        for zone in robot.come_within(grid, step, ((left * f64::from(transit.moves)).round() as u32).max(1)) {
            let places = free_s.get_mut(zone.index()).into_iter().flatten();
            if let Some(place_s) = places.min_by(|a, b| a.total_cmp(b)) {
                let wait_s = (*place_s - now_s).max(0.0);
                *place_s = now_s + wait_s + turns.passage_s[zone.index()];
                (transit.arrival_s, transit.wait_s) = (transit.arrival_s + wait_s, transit.wait_s + wait_s);
            }
        }
        if transit.wait_s >= clock.tick_s {
            transit.wait_s -= clock.tick_s - paused_s;
            robot.timesheet.book(Activity::Blocked, clock.tick_s - paused_s);
            continue;
        }
        let has_arrived = transit.arrival_s <= end_s + INSTANT_S;
        robot.queue_state.awaits_other = has_arrived;
        arrived.extend(has_arrived.then_some((transit.arrival_s, *robot.id)));
        let driving = if step.is_laden { Activity::DrivingLaden } else { Activity::DrivingUnladen };
        let waiting = robot.job.off_duty.filter(|_| step.is_errand()).unwrap_or(Activity::Queueing);
        robot.timesheet.book(if has_arrived { waiting } else { driving }, clock.tick_s - paused_s);
    }

    arrived.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    for (arrival_s, id) in arrived {
        let Ok(mut robot) = robots.get_mut(fleet.0[id.index()]) else { continue };
        let (step, mut start_s) = (&robot.job.steps()[0], arrival_s);
        if step.is_begun_by_feature() {
            robot.come_within(grid, step, 0);
            robot.queue_state.awaits_other = false;
            continue;
        }
        if let Some(berth) = step.berth {
            let servers = &mut ready_s[berth.port.0];
            let Some(first) = servers.first().filter(|&&ready_s| ready_s <= end_s + INSTANT_S) else {
                continue;
            };
            start_s = start_s.max(*first);
            servers.remove(0);
        }
        robot.come_within(grid, step, 0);
        robot.queue_state.awaits_other = false;
        *robot.dwell = Dwell::Lasting { left_s: (start_s - now_s + step.dwell_s).max(0.0) };
    }
}

fn work(mut state: ResMut<PassThrough>, clock: Res<Clock>, mut robots: Query<(&Job, &Pose, &mut Dwell)>) {
    for (job, &Pose { cell, heading, .. }, mut dwell) in &mut robots {
        let Dwell::Lasting { left_s } = *dwell else { continue };
        if left_s > clock.tick_s + INSTANT_S {
            *dwell = Dwell::Lasting { left_s: left_s - clock.tick_s };
            continue;
        }
        let at_s = clock.now_s() + left_s;
        *dwell = Dwell::Ended(Departure { at_s, cell, heading, head_start_s: 0.0 });
        let step = &job.steps()[0];
        if let Some(port) = step.berth.filter(|_| !step.is_begun_by_feature()).map(|berth| berth.port.0) {
            let ready_s = at_s + state.turns.changeover_s(PortId(port));
            state.ready_s[port].push(ready_s);
            state.ready_s[port].sort_by(f64::total_cmp);
        }
    }
}
