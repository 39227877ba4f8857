//! Hands each robot its next turn or move as late as it can without holding the robot up, so that the rest of its
//! plan can still change.

use super::Timed;
use super::plan::Run;
use super::profile::STEP;
use super::tuning::*;
use crate::floor::Vacancies;
use crate::planning::{Action, Telemetry};

impl Timed {
    pub(super) fn release(&mut self, telemetry: &[Telemetry], actions: &mut [Action]) {
        let mut due = Vec::new();
        for (robot, telemetry) in telemetry.iter().enumerate() {
            let plan = self.table.plan(robot);
            let Some(run) = plan.run_into(self.table.committed(robot) + 1).map(|at| plan.runs[at]) else {
                continue;
            };
            let profile = &self.table.profiles[run.profile];
            let turn = profile.turn(self.robots[robot].heading, run.way);
            if turn > 0 && run.departure - turn < self.now + STEP + profile.cell {
                (actions[robot], self.robots[robot].heading) = (Action::Face(run.way), run.way);
            }
            due.extend(self.is_move_due(robot, &run, telemetry).then_some((robot, run)));
        }
        if due.is_empty() {
            return;
        }
        // A place in a zone that is left in this step is free only in the next.
        let mut vacancies = Vacancies::new(&self.table.grid, self.robots.iter().map(|robot| robot.start));
        // A move must wait for the one that takes the robot before it out of the cell, which may be due too.
        loop {
            let waiting = due.len();
            due.retain(|(robot, run)| !self.commit(*robot, run, vacancies.as_mut(), &mut actions[*robot]));
            if due.len() == waiting {
                return;
            }
        }
    }

    /// By its plan, or because it is early and would have to brake.
    fn is_move_due(&self, robot: usize, run: &Run, telemetry: &Telemetry) -> bool {
        let (profile, committed) = (&self.table.profiles[run.profile], self.table.committed(robot));
        let mut moves = (committed - run.first..run.length).zip(0..MOVES_AHEAD);
        let is_under_way = committed > run.first && telemetry.moves >= run.first;
        let route = f64::from(committed - telemetry.moves) - telemetry.along;
        moves.any(|(cells, steps)| {
            run.departure + profile.brake(cells) + run.lost(profile, cells) < self.now + (steps + 1) * STEP
        }) || (is_under_way && route < profile.sight(telemetry.speed))
    }

    fn commit(
        &mut self,
        robot: usize,
        run: &Run,
        vacancies: Option<&mut Vacancies>,
        action: &mut Action,
    ) -> bool {
        let state = &mut self.robots[robot];
        let next = self.table.grid.shifted(state.start, run.way);
        if !state.may_enter(&self.table.grid, next) {
            state.redirect(self.now);
            return false;
        }
        if !self.table.is_next(robot, next)
            || !vacancies.is_none_or(|vacancies| vacancies.take(state.class, Some(state.start), next))
        {
            return false;
        }
        self.table.commit(robot, next);
        self.traffic.count_move(state.start, run.way);
        (*action, state.start, state.heading) = (Action::Move(run.way), next, run.way);
        true
    }
}
