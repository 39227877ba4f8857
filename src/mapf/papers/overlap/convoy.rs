//! A conflict between convoys, and the constraints that resolve it (the paper's section 3.4.2).

use super::follow::Links;
use crate::mapf::Step;
use crate::mapf::papers::visit::Visit;
use crate::mapf::spacetime::{AgentId, Conflict, Constraint};
use crate::mapf::tree::{Branch, Split, Tree};

/// How two convoys meet. A lone agent is the head of a convoy of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Case {
    /// The heads share a cell and then part. One convoy lets all of the other pass.
    Vertex,
    /// The heads share a cell and the next. One convoy lets the other pass and joins on behind.
    Overlap,
    /// The heads swap cells. Each member of one convoy avoids its first conflict with the other.
    Edge,
    /// The head on this side runs into the other convoy's flank, and must be the one to give way.
    Middle { intruder: usize },
    /// Anything else, which is split as in CBS.
    Plain,
}

impl Case {
    pub(super) fn counter(self) -> &'static str {
        match self {
            Self::Vertex => "convoy_vertex_conflicts",
            Self::Overlap => "overlap_conflicts",
            Self::Edge => "convoy_edge_conflicts",
            Self::Middle { .. } => "convoy_middle_conflicts",
            Self::Plain => "plain_conflicts",
        }
    }
}

/// A conflict, with the convoys on its two sides.
pub(super) struct Encounter<'a> {
    tree: &'a Tree,
    conflict: Conflict,
    /// The agent in the conflict, and then its followers in order.
    convoys: [Vec<AgentId>; 2],
    has_head: [bool; 2],
}

impl<'a> Encounter<'a> {
    pub(super) fn new(tree: &'a Tree, links: &Links, agent_count: usize, conflict: Conflict) -> Self {
        let visit = |agent| Visit::at(tree.plan(agent).path, conflict.step);
        let head_of = |tail| {
            let link = links.get(tail, tree.plan(tail).constraints)?;
            let ahead = visit(link.head);
            let is_moving = conflict.step <= ahead.until;
            let is_behind = link.from <= conflict.step && ahead.previous == Some(visit(tail).cell);
            (is_moving && is_behind).then_some(link.head)
        };
        let heads: Vec<Option<AgentId>> = (0..agent_count as AgentId).map(head_of).collect();
        let tail_of =
            |&head: &AgentId| heads.iter().position(|&of| of == Some(head)).map(|tail| tail as AgentId);
        // Agents that follow each other round a ring would be listed for ever.
        let convoys = conflict.agents.map(|first| {
            std::iter::successors(Some(first), |head| tail_of(head).filter(|&tail| tail != first)).collect()
        });
        Self {
            tree,
            conflict,
            convoys,
            has_head: conflict.agents.map(|agent| heads[agent as usize].is_some()),
        }
    }

    pub(super) fn case(&self) -> Case {
        let Conflict { agents, step, .. } = self.conflict;
        if self.convoys[0].contains(&agents[1]) || self.convoys[1].contains(&agents[0]) {
            return Case::Plain;
        }
        let next = agents.map(|agent| Visit::at(self.tree.plan(agent).path, step).next);
        let are_alone = self.convoys.iter().all(|convoy| convoy.len() == 1);
        match (self.has_head, self.conflict.is_swap()) {
            ([false, false], false) if next[0].is_some() && next[0] == next[1] => Case::Overlap,
            ([false, false], _) if are_alone => Case::Plain,
            ([false, false], false) => Case::Vertex,
            ([false, false], true) => Case::Edge,
            ([false, true], false) => Case::Middle { intruder: 0 },
            ([true, false], false) => Case::Middle { intruder: 1 },
            _ => Case::Plain,
        }
    }

    /// The constraints under which one side gives way: one for each agent, heads before their tails.
    pub(super) fn branch(&self, case: Case, side: usize) -> Branch {
        let agent = self.conflict.agents[side];
        match case {
            Case::Plain => plain_branch(&self.conflict, side),
            Case::Edge => self.avoid_each(side),
            // A convoy is not broken for an intruder. No route obeys this, so the branch has no node.
            Case::Middle { intruder } if intruder != side => {
                vec![(agent, Constraint::at(self.tree.plan(agent).path[0], 0))]
            }
            Case::Vertex | Case::Overlap | Case::Middle { .. } => self.let_pass(side),
        }
    }

    /// The last member of a side's convoy to cross the conflict's cell, and its visit there.
    pub(super) fn last_through(&self, side: usize) -> (AgentId, Visit) {
        self.through(side).last().expect("the agent in a conflict is on its cell")
    }

    /// The members that cross the conflict's cell in convoy. Any others split off before it.
    fn through(&self, side: usize) -> impl Iterator<Item = (AgentId, Visit)> {
        self.convoys[side].iter().enumerate().map_while(move |(place, &member)| {
            let visit = Visit::onward(self.tree.plan(member).path, self.conflict.step).nth(place)?;
            (visit.cell == self.conflict.cells[side]).then_some((member, visit))
        })
    }

    fn let_pass(&self, side: usize) -> Branch {
        let from = self.conflict.step;
        let delay: Step = self.last_through(1 - side).1.until.saturating_sub(from);
        let bar =
            |visit: Visit| Constraint::Vertex { cell: visit.cell, from, until: visit.from.max(from) + delay };
        self.through(side).map(|(member, visit)| (member, bar(visit))).collect()
    }

    fn avoid_each(&self, side: usize) -> Branch {
        let first_conflict = |&member: &AgentId| {
            let mut found = Vec::new();
            self.tree
                .occupancy()
                .each_conflict(member, self.tree.plan(member).path, |conflict| found.push(conflict));
            found.into_iter().find(|conflict| self.convoys[1 - side].contains(&conflict.agents[1]))
        };
        let conflicts = self.convoys[side].iter().filter_map(first_conflict);
        conflicts.flat_map(|conflict| plain_branch(&conflict, 0)).collect()
    }
}

fn plain_branch(conflict: &Conflict, side: usize) -> Branch {
    std::mem::take(&mut Split::plain(conflict).branches[side])
}
