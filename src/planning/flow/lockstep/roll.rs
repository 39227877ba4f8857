//! Carries the timetable over to a new plan step: what has happened since, new costs, and one step more.

use super::driver::{Choice, NEVER, Pose, WAITING};
use super::search::Scene;
use super::timetable::{Beat, Timetable};
use crate::mapf::Agent;

/// `was_followed` says whether the last actions came from the timetable.
pub(super) fn roll(table: &mut Timetable, scene: Scene, agents: &[Agent], was_followed: bool) {
    let has_followed = |(robot, agent)| table.plan(robot)[1].pose == Pose::of(agent);
    if was_followed && (0..).zip(agents).all(has_followed) {
        table.advance();
    } else {
        table.stand(agents.iter().map(Pose::of));
    }
    for (robot, agent) in (0..).zip(agents).filter(|(_, agent)| agent.ready > 0) {
        // A robot that is a little late may be given its move anyway, and catches up or holds others back.
        let early = agent.ready.saturating_sub(agent.pace(0) - 1) as usize;
        let plan = table.plan(robot);
        if plan.iter().take(early + 1).any(|beat| beat.pose != plan[0].pose) {
            table.halt(robot);
        }
    }
    for (robot, driver) in (0..).zip(scene.drivers) {
        let (plan, last) = (table.plan(robot), table.window - 1);
        let ready = plan.iter().position(|beat| beat.is_free);
        let is_as_planned =
            !driver.is_redirected && ready == Some(driver.ready as usize) && plan[last].is_free;
        if !is_as_planned {
            appraise(table, scene, robot);
        }
    }
    extend(table, scene);
}

/// Works out all of a plan but its poses.
fn appraise(table: &mut Timetable, scene: Scene, robot: u32) {
    let (driver, window) = (&scene.drivers[robot as usize], table.window);
    let plan = table.plan_mut(robot);
    let (mut stage, dwell) = driver.arrive(plan[0].pose.cell(), 0);
    let mut free_at = (driver.ready + dwell) as usize;
    for step in 0..window {
        let (pose, next, is_free) = (plan[step].pose, plan[step + 1].pose, step >= free_at);
        plan[step] = Beat { pose, cost: 0, stage, is_free };
        if is_free || next != pose {
            // A move off the chart is no choice of the robot's, and should soon be replaced.
            let choices = driver.choices(scene.grid, pose, stage);
            let taken = choices.into_iter().find(|choice| choice.pose == next && choice.regret != NEVER);
            let taken = taken.unwrap_or(Choice { pose: next, steps: 1, regret: u32::from(u8::MAX) });
            plan[step].cost = taken.cost();
            let (reached, dwell) = driver.arrive(next.cell(), stage);
            (stage, free_at) = (reached, free_at.max(step + (taken.steps + dwell) as usize));
        }
    }
    plan[window] = Beat { pose: plan[window].pose, cost: 0, stage, is_free: window >= free_at };
}

/// In the last step, each robot does what is best for it if nobody is in the way. Lines start from the front.
fn extend(table: &mut Timetable, scene: Scene) {
    let last = table.window - 1;
    let mut followers: Vec<Option<u32>> = vec![None; scene.drivers.len()];
    for first in table.robots() {
        let mut next = Some(first);
        while let Some(robot) = next.take() {
            let (Beat { pose, stage, is_free, .. }, driver) =
                (table.plan(robot)[last], &scene.drivers[robot as usize]);
            if !is_free || table.plan(robot)[last + 1].pose != pose {
                break;
            }
            let choices = driver.choices(scene.grid, pose, stage);
            let mut best = choices[WAITING];
            for choice in choices {
                if choice.regret < best.regret {
                    match table.tenant(choice.pose.cell(), last + 1).filter(|&other| other != robot) {
                        Some(other) => followers[other as usize] = Some(robot),
                        None => best = choice,
                    }
                }
            }
            let (stage, dwell) = driver.arrive(best.pose.cell(), stage);
            table.lift(robot, last + 1);
            let plan = table.plan_mut(robot);
            plan[last].cost = best.cost();
            plan[last + 1] = Beat { pose: best.pose, cost: 0, stage, is_free: best.steps + dwell == 1 };
            table.lay(robot, last + 1);
            next = followers[robot as usize].filter(|_| best.pose.cell() != pose.cell());
        }
    }
}
