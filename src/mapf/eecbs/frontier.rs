//! The open nodes of explicit estimation search (Thayer and Ruml, IJCAI 2011), in its three orders.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::mapf::Step;
use crate::mapf::spacetime::Tolerance;
use crate::mapf::tree::{NodeId, Tree};

/// About what a candidate takes in the table and the three orders, apart from its agents' bounds.
const BYTES_PER_CANDIDATE: usize = 256;

/// An open node.
#[derive(Debug)]
pub(super) struct Candidate {
    pub(super) node: NodeId,
    pub(super) cost: u64,
    pub(super) conflicts: u32,
    /// For each agent, a lower bound on its cost under the node's constraints.
    pub(super) least_costs: Vec<Step>,
    /// No solution below the node costs less.
    bound: u64,
}

impl Candidate {
    pub(super) fn new(tree: &Tree, node: NodeId, least_costs: &[Step]) -> Self {
        let (cost, conflicts) = (tree.cost(node), tree.conflict_count(node));
        let bound = least_costs.iter().copied().map(u64::from).sum();
        Self { node, cost, conflicts, least_costs: least_costs.to_vec(), bound }
    }
}

/// What a node was best at when it was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Conflicts,
    Forecast,
    Bound,
}

impl Reason {
    /// Named after the paper's three lists.
    pub(super) fn counter(self) -> &'static str {
        match self {
            Self::Conflicts => "chosen_from_focal",
            Self::Forecast => "chosen_from_open",
            Self::Bound => "chosen_from_cleanup",
        }
    }
}

/// What the steps from parents to their best children have added up to. The paper's average one-step
/// errors in cost and in distance reduce to the ratio of these two.
#[derive(Debug, Default)]
struct Experience {
    cost_added: i64,
    conflicts_resolved: i64,
}

impl Experience {
    /// The likely cost of the best solution below a node.
    fn forecast(&self, candidate: &Candidate) -> u64 {
        let to_go = i64::from(candidate.conflicts) * self.cost_added.max(0) / self.conflicts_resolved.max(1);
        candidate.cost + to_go as u64
    }
}

/// In every order the newest node wins a tie, which dives towards a solution.
#[derive(Debug)]
pub(super) struct Frontier {
    tolerance: Tolerance,
    experience: Experience,
    /// Each with its forecast.
    candidates: FxHashMap<NodeId, (Candidate, u64)>,
    by_bound: BTreeSet<(u64, u32, Reverse<NodeId>)>,
    by_forecast: BTreeSet<(u64, u32, Reverse<NodeId>)>,
    /// Holds every node whose forecast is below `focal_end`, and perhaps some others.
    by_conflicts: BTreeSet<(u32, u64, Reverse<NodeId>)>,
    focal_end: u64,
    /// No solution costs less.
    bound: u64,
}

impl Frontier {
    pub(super) fn new(tolerance: Tolerance) -> Self {
        Self {
            tolerance,
            experience: Experience::default(),
            candidates: FxHashMap::default(),
            by_bound: BTreeSet::new(),
            by_forecast: BTreeSet::new(),
            by_conflicts: BTreeSet::new(),
            focal_end: 0,
            bound: 0,
        }
    }

    pub(super) fn push(&mut self, candidate: Candidate) {
        let (forecast, node) = (self.experience.forecast(&candidate), Reverse(candidate.node));
        self.by_bound.insert((candidate.bound, candidate.conflicts, node));
        self.by_forecast.insert((forecast, candidate.conflicts, node));
        self.by_conflicts.insert((candidate.conflicts, forecast, node));
        self.candidates.insert(candidate.node, (candidate, forecast));
    }

    /// Learns from the best of a node's children, and opens them all.
    pub(super) fn push_children(&mut self, parent: &Candidate, children: Vec<Candidate>) {
        if let Some(best) =
            children.iter().min_by_key(|child| (self.experience.forecast(child), child.conflicts))
        {
            self.experience.cost_added += best.cost as i64 - parent.cost as i64;
            self.experience.conflicts_resolved += i64::from(parent.conflicts) - i64::from(best.conflicts);
        }
        children.into_iter().for_each(|child| self.push(child));
    }

    /// Takes the node nearest a solution, or else the most promising, if its cost is acceptable.
    /// Otherwise it takes the node that holds the bound down.
    pub(super) fn pop(&mut self) -> Option<(Candidate, Reason)> {
        let &(bound, _, Reverse(lowest)) = self.by_bound.first()?;
        let &(forecast, _, Reverse(most_promising)) = self.by_forecast.first()?;
        self.bound = self.bound.max(bound);
        let nearest = self.fewest_conflicts(self.tolerance.limit(forecast))?;
        let (node, reason) = [(nearest, Reason::Conflicts), (most_promising, Reason::Forecast)]
            .into_iter()
            .find(|(node, _)| self.accepts(self.candidates[node].0.cost))
            .unwrap_or((lowest, Reason::Bound));
        let (candidate, forecast) = self.candidates.remove(&node)?;
        self.by_bound.remove(&(candidate.bound, candidate.conflicts, Reverse(node)));
        self.by_forecast.remove(&(forecast, candidate.conflicts, Reverse(node)));
        self.by_conflicts.remove(&(candidate.conflicts, forecast, Reverse(node)));
        Some((candidate, reason))
    }

    /// Whether a solution of this cost is known to be within the tolerance.
    pub(super) fn accepts(&self, cost: u64) -> bool {
        cost <= self.tolerance.limit(self.bound)
    }

    pub(super) fn bytes(&self) -> usize {
        let bounds = self.candidates.values().next().map_or(0, |entry| size_of_val(&*entry.0.least_costs));
        self.candidates.len() * (BYTES_PER_CANDIDATE + bounds)
    }

    /// The node with the fewest conflicts among those whose forecast is at most `limit`.
    fn fewest_conflicts(&mut self, limit: u64) -> Option<NodeId> {
        let left_out = self
            .by_forecast
            .range((self.focal_end.saturating_sub(1), u32::MAX, Reverse(NodeId::default()))..);
        let admitted = left_out.take_while(|entry| entry.0 <= limit);
        self.by_conflicts.extend(admitted.map(|&(forecast, conflicts, node)| (conflicts, forecast, node)));
        self.focal_end = limit.saturating_add(1);
        while self.by_conflicts.first()?.1 > limit {
            self.by_conflicts.pop_first();
        }
        self.by_conflicts.first().map(|&(_, _, Reverse(node))| node)
    }
}
