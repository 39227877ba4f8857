//! On a network: what the planner is told, and the order in which its moves are driven.
//!
//! Each move comes after all that were released before it and conflict with it. A move is refused if another route ends in its way,
//! so those earlier moves all lead their vehicles out of it. The order has no circle, and vehicles can keep to it at any speeds.

use bevy_ecs::prelude::*;
use bevy_ecs::query::ROQueryItem;
use smallvec::SmallVec;

use super::forecast::Forecast;
use super::replan::{PlannerInput, Planning};
use crate::floor::network::{AreaId, Move, Network, Roadmap};
use crate::floor::{Cell, Floor, Point};
use crate::planning::{LiftRank, Release, Report};
use crate::sim::model::{
    Body, Clock, Course, Courses, Dwell, Fixed, Fleet, Halt, Hold, Job, Passage, Pause, Pose, Precedence,
    QueueState, RobotId, Route, Site, Status, Visit, Waypoint, ZoneEntries, columns,
};

/// A move that has been released.
#[derive(Clone, Copy, Debug)]
struct Claim {
    robot: RobotId,
    /// The vehicle's [`Pose::moves`] once it has given the area up.
    moves: u32,
    lead: Option<Lead>,
}

/// A straight run along which another vehicle may follow.
#[derive(Clone, Copy, Debug)]
struct Lead {
    /// The vehicle's moves at its start.
    from: u32,
    direction: Point,
    /// How far behind its turning point the follower must keep.
    tail: f64,
}

#[derive(Resource, Debug)]
pub(super) struct Claims {
    /// Those that are over are dropped when the next comes.
    by_area: Vec<SmallVec<[Claim; 1]>>,
    /// By a stance's area, the last vehicle whose route has ended in it.
    holders: Vec<Option<RobotId>>,
    /// By vehicle, the run that its route ends with.
    leads: Vec<Option<Lead>>,
}

impl Claims {
    pub(super) fn new(network: &Network, courses: &Courses) -> Self {
        let mut holders = vec![None; network.areas.of_stances()];
        for (course, robot) in courses.0.iter().zip(0..) {
            course.end.into_iter().for_each(|(_, stand)| holders[stand as usize] = Some(RobotId(robot)));
        }
        Self {
            by_area: vec![SmallVec::new(); network.areas.len()],
            holders,
            leads: vec![None; courses.0.len()],
        }
    }

    /// The other vehicle whose route ends in an area's way.
    fn blocker(&self, network: &Network, courses: &Courses, robot: RobotId, area: AreaId) -> Option<RobotId> {
        network.areas.stands_in(area).iter().find_map(|&stand| {
            let is_there =
                |other: &RobotId| courses.0[other.index()].end.is_some_and(|(_, own)| own == stand);
            self.holders[stand as usize].filter(|other| *other != robot && is_there(other))
        })
    }

    /// Adds those that must go before a move to `after`. `front` is how far the vehicle reaches along its direction as it begins, if
    /// it may follow.
    fn find_before(
        &self,
        network: &Network,
        poses: &[Pose],
        (robot, area): (RobotId, AreaId),
        front: Option<(Point, f64)>,
        after: &mut SmallVec<[Precedence; 2]>,
    ) {
        for &other in network.areas.conflicts(area) {
            for claim in self.by_area[other as usize]
                .iter()
                .filter(|claim| claim.robot != robot && poses[claim.robot.index()].moves < claim.moves)
            {
                let is_ahead = |(lead, (direction, _)): &(Lead, (Point, f64))| {
                    lead.direction.dot(*direction) > 1.0 - 1e-12 && !network.areas.share_a_block(area, other)
                };
                let leads = claim
                    .lead
                    .zip(front)
                    .filter(is_ahead)
                    .map(|(lead, (_, front))| (lead.from, front + lead.tail));
                let new = Precedence { robot: claim.robot, moves: claim.moves, leads };
                match after
                    .iter_mut()
                    .find(|known| known.robot == claim.robot && known.leads.is_some() == leads.is_some())
                {
                    Some(known) if known.moves < new.moves => *known = new,
                    Some(_) => {}
                    None => after.push(new),
                }
            }
        }
    }
}

/// How far a laden vehicle's claim reaches ahead of its turning point and behind it, as it makes a move.
fn overhangs(map: &Roadmap, made: &Move) -> [f64; 2] {
    let [front, rear] = map.shape.overhangs(true).map(|overhang| overhang + map.shape.gap / 2.0);
    if made.is_backward { [rear, front] } else { [front, rear] }
}

struct Booking<'a> {
    floor: &'a Floor,
    network: &'a Network,
    poses: &'a [Pose],
    claims: &'a mut Claims,
    courses: &'a mut Courses,
    entries: Option<&'a mut ZoneEntries>,
}

impl Booking<'_> {
    fn book(&mut self, release: &Release, kind: u16, route: &mut Route) -> Result<(), String> {
        let Self { floor, network, poses, claims, courses, entries } = self;
        let (robot, map) = (RobotId(release.robot as u32), network.roadmap(kind));
        let (first, last_moves) =
            (courses.0[release.robot].passages.len(), route.end_moves + release.moves.len() as u32);
        for &(number, is_wide) in &release.moves {
            let made = map.get(number);
            let (area, [from, to]) =
                (made.areas[usize::from(is_wide)], [made.from, made.to].map(|stance| map.stance(stance)));
            if courses.0[release.robot].end.is_none_or(|(stance, _)| stance != made.from) {
                return Err(format!("robot {} is not at {}", robot.0, floor.grid.label(from.cell)));
            }
            if let Some(RobotId(other)) = claims.blocker(network, courses, robot, area) {
                return Err(format!(
                    "robot {other} stands in the way of robot {} at {}",
                    robot.0,
                    floor.grid.label(to.cell)
                ));
            }
            // Trailers and the way into a lift lie off the line.
            let (is_plain, [front, tail]) = (made.is_straight && !release.is_locked, overhangs(map, made));
            let is_one_piece = network.areas.is_one_piece(area);
            let follows = is_plain && (is_one_piece || map.shape.trailer > 0.0);
            let front = follows.then_some((made.direction, from.placement.at.dot(made.direction) + front));
            let passages = &mut courses.0[release.robot].passages;
            passages.push_back(Passage { number, after: SmallVec::new() });
            let waits = if release.is_locked { first } else { passages.len() - 1 };
            claims.find_before(network, poses, (robot, area), front, &mut passages[waits].after);

            let known =
                claims.leads[release.robot].filter(|lead| lead.direction.dot(made.direction) > 1.0 - 1e-12);
            let lead = Lead {
                from: known.map_or(route.end_moves, |lead| lead.from),
                direction: made.direction,
                tail,
            };
            claims.leads[release.robot] = (is_plain && is_one_piece).then_some(lead);
            let own = &mut claims.by_area[area as usize];
            own.retain(|claim| poses[claim.robot.index()].moves < claim.moves);
            own.push(Claim {
                robot,
                moves: if release.is_locked { last_moves } else { route.end_moves + 1 },
                lead: claims.leads[release.robot],
            });

            let heading = to.placement.heading.heading();
            let after = passages[waits].after.last().map(|before| Visit {
                robot: before.robot,
                moves: before.moves - 1,
                exit: heading,
            });
            route.push(&floor.grid, heading, Waypoint { cell: to.cell, after }, [0; 2]);
            if let Some((zones, entries)) = floor.grid.zones().zip(entries.as_mut()) {
                entries.book(zones, robot, route.end_moves, [from.cell, to.cell]);
            }
            let stand = to.areas[usize::from(is_wide)];
            (courses.0[release.robot].end, claims.holders[stand as usize]) =
                (Some((made.to, stand)), Some(robot));
        }
        Ok(())
    }
}

pub(super) fn release_moves(
    (mut claims, mut courses, mut entries): (ResMut<Claims>, ResMut<Courses>, Option<ResMut<ZoneEntries>>),
    (planning, clock, mut halt): (Res<Planning>, Res<Clock>, ResMut<Halt>),
    (site, fleet): (Fixed<Site>, Fixed<Fleet>),
    (poses, mut routes): (Query<&Pose>, Query<(&Body, &mut Route)>),
) {
    let Some(network) = site.grid.network().filter(|_| halt.0.is_none()) else { return };
    let (claims, courses, entries) = (&mut *claims, &mut *courses, entries.as_deref_mut());
    let mut booking = Booking { floor: &site, network, poses: columns(&poses), claims, courses, entries };
    let booked = planning.planner.releases().iter().try_for_each(|release| {
        let (body, mut route) =
            routes.get_mut(fleet.0[release.robot]).expect("every robot has these components");
        booking.book(release, body.kind, &mut route)
    });
    if let Err(cause) = booked {
        halt.0 = Some((
            Status::PlannerFailed,
            format!("the planner's step {} is illegal: {cause}", clock.plan_step),
        ));
    }
}

type Reporter = (
    &'static Body,
    &'static Pose,
    &'static Job,
    &'static Dwell,
    &'static Pause,
    &'static Forecast,
    &'static QueueState,
);

pub(super) fn report(
    mut input: ResMut<PlannerInput>,
    (courses, clock, site): (Res<Courses>, Res<Clock>, Fixed<Site>),
    robots: Query<Reporter>,
) {
    /// A route reaches this much further than it must, so that a short wait for the next move costs no speed.
    const MARGIN_S: f64 = 0.3;
    let Some(network) = site.grid.network() else { return };
    let report = |((body, pose, job, dwell, pause, forecast, queue_state), course): (
        ROQueryItem<Reporter>,
        &Course,
    )| {
        let (map, is_laden) = (network.roadmap(body.kind), job.is_laden_after(forecast.steps_covered));
        let mut stays_s = job.steps().iter().take(forecast.steps_covered).map(|step| step.dwell_s);
        let first_s = stays_s.next().unwrap_or(0.0);
        let busy_s = pause.left_s.max(pause.holdup_s)
            + stays_s.sum::<f64>()
            + if let Dwell::Lasting { left_s } = *dwell { left_s } else { first_s };
        let (drive, mut along) = (body.drive(is_laden), pose.along);
        let is_station = |stance| network.is_station[map.stance(stance).place as usize];
        let (mut is_wide, mut ahead_s) =
            (is_laden || (course.end.is_some() && is_station(course.stance)), busy_s);
        for made in course.passages.iter().map(|passage| map.get(passage.number)) {
            ahead_s += (made.time_s(&drive) - f64::from(made.door_s)) * (1.0 - std::mem::take(&mut along));
            is_wide |= is_station(made.to);
        }
        let needed_s = clock.plan_step_s + clock.tick_s + body.braking_loss_s(drive.gait.speed) + MARGIN_S;
        let lift = match (job.via(forecast.steps_covered), queue_state.lift, &queue_state.hold) {
            (None, ..) => LiftRank::None,
            (_, Some(_), Hold::None) => LiftRank::First,
            _ => LiftRank::Later,
        };
        let is_charger =
            |&cell: &Cell| site.port_at(cell).is_some_and(|port| site.ports[port.0].is_charger());
        let charger =
            job.steps().iter().take(forecast.steps_covered + 1).map(|step| step.cell).find(is_charger);
        Report { end: course.end, is_wide, short_s: needed_s - ahead_s, busy_s, lift, charger }
    };
    input.reports.clear();
    input.reports.extend(robots.iter().zip(&courses.0).map(report));
}
