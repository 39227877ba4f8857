//! Carries the reservation table over to a new plan step: what has happened since, new costs, and one step
//! more.

use super::action_model::{AgentState, Choice, NEVER, Scene, WAITING};
use super::heuristic::warm_tables_ahead;
use super::reservation_table::{ReservationTable, Timestep};
use crate::mapf::Agent;

/// `was_followed` says whether the last actions came from the reservation table.
pub(super) fn shift_window(table: &mut ReservationTable, scene: Scene, agents: &[Agent], was_followed: bool) {
    let has_followed = |(robot, agent)| table.plan(robot)[1].state == AgentState::of(agent);
    if was_followed && (0..).zip(agents).all(has_followed) {
        table.advance();
    } else {
        table.stand(agents.iter().map(AgentState::of));
    }
    for (robot, agent) in (0..).zip(agents).filter(|(_, agent)| agent.ready > 0) {
        // A robot that is a little late may be given its move anyway, and catches up or holds others back.
        let early = agent.ready.saturating_sub(agent.pace(0) - 1) as usize;
        let plan = table.plan(robot);
        if plan.iter().take(early + 1).any(|timestep| timestep.state != plan[0].state) {
            table.halt(robot);
        }
    }
    for (robot, model) in (0..).zip(scene.models) {
        let (plan, last) = (table.plan(robot), table.window - 1);
        let ready = plan.iter().position(|timestep| timestep.is_free);
        let is_as_planned = !model.is_redirected && ready == Some(model.ready as usize) && plan[last].is_free;
        if !is_as_planned {
            evaluate(table, scene, robot);
        }
    }
    extend(table, scene);
}

/// Works out all of a plan but its states.
fn evaluate(table: &mut ReservationTable, scene: Scene, robot: u32) {
    let (model, window) = (&scene.models[robot as usize], table.window);
    let plan = table.plan_mut(robot);
    let (mut stage, dwell) = model.arrive(plan[0].state.cell(), 0);
    let mut free_at = (model.ready + dwell) as usize;
    for step in 0..window {
        let (state, next, is_free) = (plan[step].state, plan[step + 1].state, step >= free_at);
        plan[step] = Timestep { state, cost: 0, stage, is_free };
        if is_free || next != state {
            // A move off the heuristic table is no choice of the robot's, and should soon be replaced.
            let choices = model.choices(&scene, state, stage);
            let taken = choices.into_iter().find(|choice| choice.state == next && choice.regret != NEVER);
            let taken = taken.unwrap_or(Choice { state: next, steps: 1, regret: u32::from(u8::MAX) });
            plan[step].cost = taken.cost();
            let (reached, dwell) = model.arrive(next.cell(), stage);
            (stage, free_at) = (reached, free_at.max(step + (taken.steps + dwell) as usize));
        }
    }
    plan[window] = Timestep { state: plan[window].state, cost: 0, stage, is_free: window >= free_at };
}

/// In the last step, each robot does what is best for it if nobody is in the way. Lines start from the front.
fn extend(table: &mut ReservationTable, scene: Scene) {
    let last = table.window - 1;
    let mut followers: Vec<Option<u32>> = vec![None; scene.models.len()];
    for first in table.robots() {
        warm_tables_ahead(scene.grid, (first as usize, scene.models.len()), |robot| {
            let Timestep { state, stage, .. } = table.plan(robot as u32)[last];
            Some((&scene.models[robot].stages.get(usize::from(stage))?.heuristic, state.cell()))
        });
        let mut next = Some(first);
        while let Some(robot) = next.take() {
            let (Timestep { state, stage, is_free, .. }, model) =
                (table.plan(robot)[last], &scene.models[robot as usize]);
            if !is_free || table.plan(robot)[last + 1].state != state {
                break;
            }
            let choices = model.choices(&scene, state, stage);
            let mut best = choices[WAITING];
            for choice in choices {
                if choice.regret < best.regret {
                    match table.occupant(choice.state.cell(), last + 1).filter(|&other| other != robot) {
                        Some(other) => followers[other as usize] = Some(robot),
                        None => best = choice,
                    }
                }
            }
            let (stage, dwell) = model.arrive(best.state.cell(), stage);
            table.remove(robot, last + 1);
            let plan = table.plan_mut(robot);
            plan[last].cost = best.cost();
            plan[last + 1] = Timestep { state: best.state, cost: 0, stage, is_free: best.steps + dwell == 1 };
            table.insert(robot, last + 1);
            next = followers[robot as usize].filter(|_| best.state.cell() != state.cell());
        }
    }
}
