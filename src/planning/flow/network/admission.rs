//! Whether a vehicle may make its next move. As at any place with a capacity, it is let in only with a way out.

use super::OnNetwork;
use super::intents::{Passer, Passers};
use super::tuning::*;
use crate::planning::LiftRank;
use crate::planning::network::is_urged;

/// What a vehicle that needs a move is to do.
pub(super) enum Verdict {
    Go,
    WaitFor(usize),
    /// One that is going nowhere is in its way.
    SendAside(usize),
    /// Each of the two is in the other's stretch already, so one must give way.
    MeetsHeadOn(usize),
}

impl OnNetwork {
    fn is_stopped(&self, robot: usize) -> bool {
        self.waits[robot].is_some()
            || self.fleet.vehicles[robot].report.busy_s > STAY_S
            || self.fleet.is_settled(robot)
    }

    /// For a vehicle whose way leads somewhere. With `may_ask`, it may have others moved.
    pub(super) fn judge(&mut self, robot: usize, may_ask: bool) -> Verdict {
        let known = self.intents.ways[robot].stretch().saturating_sub(1);
        let at_end = self.intents.measure_stretch(&self.fleet, robot, known);
        let next = self.fleet.map(robot).get(self.intents.ways[robot].moves[0].0).to;
        let has_escape = self.fleet.has_free_escape(robot, next);
        let (fleet, intents, way) = (&self.fleet, &self.intents, &self.intents.ways[robot]);
        let (stretch, to_goal) = (way.stretch(), way.to_goal());
        let blockers = intents.blockers(fleet, robot, 0..stretch.max(SIGHT).min(to_goal));
        let may_send_aside =
            |other: usize| may_ask && fleet.may_send_aside(robot, other, is_urged(fleet, &self.waits, robot));
        if let Some(&(other, _)) = blockers.first().filter(|&&(other, _)| may_send_aside(other)) {
            return Verdict::SendAside(other);
        }
        let ahead = || blockers.iter().filter(|&&(_, at)| at < stretch).map(|&(other, _)| other);

        let mut passers =
            if stretch == 1 && way.ends_clear { at_end } else { intents.passers_at(fleet, robot, 0) };
        passers.retain(|passer| passer.is_near);
        let here = if passers.is_empty() && ahead().next().is_none() {
            Passers::new()
        } else {
            intents.passers_at_end(fleet, robot)
        };
        let is_oncoming = |passer: &&Passer| {
            passer.is_near && passer.is_opposed && ahead().any(|other| other == passer.robot)
        };
        if let Some(other) = here.iter().find(is_oncoming) {
            return if may_ask { Verdict::MeetsHeadOn(other.robot) } else { Verdict::WaitFor(other.robot) };
        }
        let blocker = fleet
            .first_blocker(robot, &[way.moves[0].0])
            .or_else(|| Some(passers.iter().find(is_oncoming)?.robot));
        // It does not enter a crossing or a single lane behind one that stands in it, or just beyond it.
        let blocker = blocker.or_else(|| ahead().find(|&other| way.is_at_start && self.is_stopped(other)));
        // It may be in the way of those that it is in the way of already.
        passers.retain(|passer| !here.iter().any(|known| known.robot == passer.robot && known.is_near));
        let yields_to = |passer: &&Passer| {
            self.has_right_of_way(passer.robot, robot)
                || (passer.is_opposed
                    && !way.ends_clear
                    && fleet.vehicles[robot].report.lift == LiftRank::Later)
        };
        blocker
            .or_else(|| Some(passers.iter().find(yields_to)?.robot))
            .or_else(|| self.closes_circle(robot, &passers))
            .or_else(|| if has_escape { None } else { fleet.wedged_by(robot, next) })
            .map_or(Verdict::Go, |other| {
                if may_send_aside(other) { Verdict::SendAside(other) } else { Verdict::WaitFor(other) }
            })
    }

    /// Whether a vehicle has waited for traffic to pass for long enough, and for longer than the other.
    fn has_right_of_way(&self, robot: usize, other: usize) -> bool {
        let Some(wait) = self.waits[robot].filter(|wait| !self.is_stopped(wait.on)) else { return false };

        self.waits[other].is_none_or(|own| own.since_s > wait.since_s)
            && self.fleet.now_s - wait.since_s > PATIENCE_S + PATIENCE_STRETCHES * self.stretch_s(robot)
    }

    pub(super) fn stretch_s(&self, robot: usize) -> f64 {
        let (way, map, drive) =
            (&self.intents.ways[robot], self.fleet.map(robot), self.fleet.vehicles[robot].drive());
        way.moves.iter().take(way.stretch()).map(|&(number, _)| map.get(number).time_s(drive)).sum()
    }

    /// If a vehicle's next move puts it in the way of some: one of those that it would then wait for, through any others.
    fn closes_circle(&self, robot: usize, passers: &[Passer]) -> Option<usize> {
        passers.first()?;
        let (mut found, mut work) = (vec![robot], 0);
        for at in 0.. {
            let &other = found.get(at).filter(|_| work < CIRCLE_WORK)?;
            let stretch = self.intents.ways[other].stretch();
            let moves = if at == 0 { 1..stretch.max(2) } else { 0..stretch.max(1) };
            work += moves.len();
            for (next, _) in self.intents.blockers(&self.fleet, other, moves) {
                if passers.iter().any(|passer| passer.robot == next) {
                    return Some(next);
                }
                found.extend((!found.contains(&next)).then_some(next));
            }
        }
        None
    }
}
