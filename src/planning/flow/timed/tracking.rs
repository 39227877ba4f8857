//! Brings the plans into line with the robots. One that is late puts off those behind it, and one that could go
//! sooner does. The order of visits to each cell stays as it is.

use super::Timed;
use super::plan::Run;
use super::profile::{STEP, Time, scaled, time};
use super::traffic::Cost;
use super::tuning::*;
use crate::mapf::Agent;
use crate::planning::{Request, Telemetry};

impl Timed {
    pub(super) fn track(&mut self, request: &Request) {
        match request.step {
            0 => self.place(request, &Vec::from_iter(0..self.robots.len())),
            _ => self.place(request, request.rescued),
        }
        for (robot, telemetry) in request.telemetry.iter().enumerate() {
            self.table.advance(robot, telemetry.moves);
        }
        for (robot, (agent, telemetry)) in request.agents.iter().zip(request.telemetry).enumerate() {
            self.robots[robot].brief((request.grid, &self.gates), agent, telemetry, self.now);
            self.follow(robot, agent, telemetry);
        }
    }

    /// Starts robots afresh from where their routes end.
    fn place(&mut self, request: &Request, robots: &[usize]) {
        robots.iter().for_each(|&robot| self.table.withdraw(robot));
        for &robot in robots {
            self.table.place(robot, request.agents[robot].start, request.telemetry[robot].end_moves);
            self.robots[robot].goals.clear();
            self.robots[robot].redirect(self.now);
        }
    }

    fn follow(&mut self, robot: usize, agent: &Agent, telemetry: &Telemetry) {
        // The moves of a rescue are in no plan, so only the simulator's estimate says when they will be made.
        let is_being_rescued = telemetry.moves < self.table.reached(robot);
        let busy = if is_being_rescued { Time::from(agent.ready + 1) * STEP } else { time(telemetry.busy) };
        let (free, plan) = (self.now + busy, self.table.plan(robot));
        self.robots[robot].free = free;
        if telemetry.is_waiting() {
            self.traffic.count_standing(agent.start, plan.is_parked());
        }
        let Some(&run) = plan.runs.first() else {
            if plan.is_parked() {
                return;
            }
            let grace = self.profile(robot).grace();
            if plan.until < free + grace {
                self.postpone(robot, free + 2 * grace);
            }
            return;
        };
        let profile = &self.table.profiles[run.profile];
        let (departure, has_departed) =
            if is_being_rescued { (free, true) } else { self.departure(&run, telemetry, free) };
        let period = (CELLS_BETWEEN_PULLS * profile.cell / STEP).max(1);
        if departure > run.departure + scaled(profile.cell, TOLERATED_CELLS) {
            self.postpone(robot, departure);
        } else if (self.now / STEP + robot as Time) % period == 0 {
            let gain = self.table.bring_forward(robot, (!has_departed).then_some(departure.max(self.now)));
            let state = &mut self.robots[robot];
            state.renewal -= gain;
            state.delay -= gain;
            state.regret -= gain as Cost;
        }
    }

    /// When a robot can depart on a run, or when it would have had to, to be where it is. And whether it has.
    fn departure(&self, run: &Run, telemetry: &Telemetry, free: Time) -> (Time, bool) {
        let (profile, length) = (&self.table.profiles[run.profile], f64::from(run.length));
        let at = (f64::from(telemetry.moves - run.first) + telemetry.along).min(length);
        if at == 0.0 {
            (free + profile.turn(telemetry.heading, run.way), false)
        } else {
            let (cells, along) = (at as u32, at - f64::from(at as u32));
            let (before, next) =
                (run.lost(profile, cells), run.lost(profile, cells + u32::from(along > 0.0)));
            let lost = before + scaled(next - before, along as f32);
            let lag = if next > before { 0 } else { profile.lag(at, length, telemetry.speed) };
            (free - profile.time_at(at, length) - lost + lag, true)
        }
    }

    fn postpone(&mut self, robot: usize, time: Time) {
        self.table.postpone(robot, time, |robot, delay| self.robots[robot].delay += delay);
    }
}
