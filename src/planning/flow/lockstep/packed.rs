//! Moves for a floor that is nearly full.
//!
//! There a robot can only move as one of a ring or a long line, which a search for one robot at a time seldom finds. So
//! the fleet moves in rounds, each the cheapest joint move. A ring moves only when all of it faces the right way, so robots
//! that turn keep one rhythm: all turn in one step, and all drive in the next. Those that do not drive have time to turn round.
//!
//! The cheapest move now may leave none for later. So a few are drawn, each with other noise on the costs, and played some
//! rounds on. The one whose future costs least is made.

use std::time::Instant;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::action_model::{ActionModel, Scene};
use super::heuristic::MOVE;
use super::joint_move::{JointMove, Options, REFUSED, STAYING};
use super::tuning::*;
use crate::floor::{Cell, Direction, Grid};
use crate::mapf::Agent;
use crate::planning::{Action, Request};

/// Costs are whole numbers, and this many for a unit of regret, so that the lightest robots still count.
const SCALE: f32 = 256.0;

/// A robot at the start of a round.
#[derive(Clone, Copy)]
struct Piece {
    cell: Cell,
    /// The one way that it has no time to face, if any.
    behind: Option<Direction>,
    stage: u8,
    is_ready: bool,
}

/// The ways that the robots take in the next two rounds, and what all the rounds cost.
#[derive(Clone, Default)]
struct Future {
    ways: [Vec<Option<Direction>>; 2],
    cost: f32,
}

/// What one thread plays futures with.
struct Player {
    joint: JointMove,
    options: Vec<Options>,
    rng: ChaCha8Rng,
}

pub(super) struct Packed {
    players: Vec<Player>,
    chosen: Future,
    /// For the choice of one joint move, and what one round took the last time.
    work_allowed: u64,
    work_of_a_round: u64,
}

impl Packed {
    pub(super) fn new(grid: &Grid, tuning: &Tuning, rng: &mut ChaCha8Rng) -> Self {
        let player =
            |_| Player { joint: JointMove::new(grid), options: Vec::new(), rng: ChaCha8Rng::from_rng(rng) };
        Self {
            players: (0..tuning.threads).map(player).collect(),
            chosen: Future::default(),
            work_allowed: tuning.work,
            work_of_a_round: 0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.players.iter().map(|player| player.joint.work).sum()
    }

    pub(super) fn choose(
        &mut self,
        request: &Request,
        scene: Scene,
        deadline: Option<Instant>,
        actions: &mut [Action],
    ) {
        let &Request { grid, agents, step, .. } = request;
        let takes_turns = agents.iter().any(|agent| agent.turn > 0);
        if !takes_turns || step.is_multiple_of(2) {
            self.chosen = self.best_future(scene, agents, deadline);
        }
        let [now, next] = &self.chosen.ways;
        if takes_turns && step.is_multiple_of(2) {
            for (((action, agent), now), next) in actions.iter_mut().zip(agents).zip(now).zip(next) {
                *action = turn_towards(agent, now.or(*next));
            }
        } else if !now.is_empty() {
            let ways = self.players[0].still_possible(grid, agents, now);
            for (((action, agent), way), next) in actions.iter_mut().zip(agents).zip(ways).zip(next) {
                *action = way.map_or_else(|| turn_towards(agent, *next), Action::Move);
            }
        }
    }

    fn best_future(&mut self, scene: Scene, agents: &[Agent], deadline: Option<Instant>) -> Future {
        let piece = |agent: &Agent| Piece {
            cell: agent.start,
            behind: (agent.turn > 0).then_some(agent.heading.opposite()),
            stage: 0,
            is_ready: agent.ready == 0,
        };
        let pieces: Vec<Piece> = agents.iter().map(piece).collect();
        let (threads, before) = (self.players.len() as u64, self.work());
        let futures = self.work_allowed / threads / (self.work_of_a_round * ROUNDS as u64).max(1);
        // With no time to choose, noise only breaks stalemates, and a robot need only know which way to face next.
        let (rounds, noise) = match futures * threads {
            0 | 1 => (1 + usize::from(pieces.iter().any(|piece| piece.behind.is_some())), LEAST_NOISE),
            _ => (ROUNDS, NOISE),
        };
        let futures = if self.work_of_a_round == 0 { 1 } else { futures.clamp(1, MOST_FUTURES) };
        let best = |player: &mut Player| {
            let (began, mut best) = (Instant::now(), player.play(scene, agents, &pieces, rounds, noise));
            let (each, mut played) = (began.elapsed(), 1);
            while deadline
                .map_or(played < futures, |deadline| rounds == ROUNDS && Instant::now() + 2 * each < deadline)
            {
                (best, played) =
                    (cheaper(best, player.play(scene, agents, &pieces, rounds, noise)), played + 1);
            }
            (best, played)
        };
        let (best, played) = match &mut self.players[..] {
            [player] => best(player),
            players => {
                let both = |a: (Future, u64), b: (Future, u64)| (cheaper(a.0, b.0), a.1 + b.1);
                players.par_iter_mut().map(best).reduce_with(both).expect("a search has a thread")
            }
        };
        self.work_of_a_round = (self.work() - before) / (played * rounds as u64);
        best
    }
}

fn cheaper(a: Future, b: Future) -> Future {
    if b.cost < a.cost { b } else { a }
}

impl Player {
    fn play(
        &mut self,
        scene: Scene,
        agents: &[Agent],
        pieces: &[Piece],
        rounds: usize,
        noise: f32,
    ) -> Future {
        let (models, mut pieces) = (scene.models, pieces.to_vec());
        let mut future = Future { ways: [(); 2].map(|()| vec![None; pieces.len()]), cost: 0.0 };
        let noise: Vec<f32> =
            models.iter().map(|_| SCALE * (1.0 + noise * self.rng.random::<f32>())).collect();
        for round in 0..rounds {
            self.options.clear();
            self.options.extend(
                pieces
                    .iter()
                    .zip(models)
                    .zip(&noise)
                    .map(|((piece, model), noise)| piece.options(scene, model, noise * model.weight)),
            );
            self.joint.solve(&mut self.options);
            for (robot, piece) in pieces.iter_mut().enumerate() {
                let (taken, model) = (self.joint.taken(robot), &models[robot]);
                let ((cell, cost), way) = (self.options[robot][taken], Direction::ALL.get(taken).copied());
                let (stage, dwell) = model.arrive(cell, piece.stage);
                let behind = way.filter(|_| agents[robot].turn > 0).map(Direction::opposite);
                *piece = Piece { cell, behind, stage, is_ready: piece.is_ready && dwell == 0 };
                future.cost += cost as f32 / noise[robot];
                future.ways.get_mut(round).into_iter().for_each(|ways| ways[robot] = way);
            }
        }
        future
    }

    /// Those of the moves that can still be made. A robot may have stalled or been rescued since it turned.
    fn still_possible(
        &mut self,
        grid: &Grid,
        agents: &[Agent],
        ways: &[Option<Direction>],
    ) -> Vec<Option<Direction>> {
        self.options.clear();
        self.options.extend(agents.iter().zip(ways).map(|(agent, way)| {
            let mut options = [(agent.start, REFUSED); 5];
            options[STAYING].1 = 1;
            let way = way.filter(|&way| agent.ready == 0 && (agent.turn == 0 || agent.heading == way));
            if let Some((way, next)) = way.and_then(|way| Some((way, grid.step(agent.start, way)?))) {
                options[way as usize] = (next, 0);
            }
            options
        }));
        self.joint.solve(&mut self.options);
        (0..agents.len()).map(|robot| Direction::ALL.get(self.joint.taken(robot)).copied()).collect()
    }
}

impl Piece {
    /// A robot with no goal would rather stay, but only just.
    fn options(&self, Scene { grid, idling, .. }: Scene, model: &ActionModel, weight: f32) -> Options {
        let regrets =
            model.stages.get(usize::from(self.stage)).and_then(|stage| stage.heuristic.at(grid, self.cell));
        let idle = |choice: usize| {
            idling.get(self.cell.index()).map_or(0, |costs| (f32::from(costs[choice]) * weight) as u32)
        };
        let mut options = [(self.cell, REFUSED); 5];
        options[STAYING].1 = regrets.map_or(idle(STAYING), |_| (PACKED_WAIT * MOVE as f32 * weight) as u32);
        for (way, next) in grid.exits(self.cell).filter(|&(way, _)| self.is_ready && Some(way) != self.behind)
        {
            options[way as usize] = (
                next,
                regrets.map_or(1 + idle(way as usize), |regrets| {
                    (f32::from(regrets[way as usize]) * weight) as u32
                }),
            );
        }
        options
    }
}

fn turn_towards(agent: &Agent, way: Option<Direction>) -> Action {
    let Some(way) = way.filter(|_| agent.ready == 0) else { return Action::Wait };
    match agent.heading.turns_to(way) * agent.turn {
        0 => Action::Wait,
        1 => Action::Face(way),
        _ => Action::Face(agent.heading.turned(1)),
    }
}
