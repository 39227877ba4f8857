//! Edge-weighted vertex cover: the least total of values on vertices such that the two ends of each edge
//! add up to its weight.

use std::cmp::Reverse;

use crate::mapf::Budget;
use crate::mapf::budget::Spent;

/// The problem is NP-hard, so past these sizes a component gets a quick lower bound.
const MAX_VERTICES: usize = 16;
const MAX_BRANCHES: usize = 2000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) ends: [u32; 2],
    pub(super) weight: u32,
}

/// A lower bound on the least cover, which is exact unless a component is large.
pub(super) fn least_cover(mut edges: Vec<Edge>, budget: &mut Budget) -> Result<u64, Spent> {
    let mut total = 0;
    while let Some(seed) = edges.pop() {
        let (mut vertices, mut component) = (seed.ends.to_vec(), vec![seed]);
        let mut done = 0;
        while let Some(&vertex) = vertices.get(done) {
            budget.charge(edges.len() / 64)?;
            for edge in edges.extract_if(.., |edge| edge.ends.contains(&vertex)) {
                vertices.extend(edge.ends.into_iter().find(|end| !vertices.contains(end)));
                component.push(edge);
            }
            done += 1;
        }
        let mut exact = None;
        if component.len() > 1 && vertices.len() <= MAX_VERTICES {
            let mut search = Search::new(vertices, &component);
            exact = search.assign(0, 0, [0; MAX_VERTICES]).map(|()| search.best);
            budget.charge(search.branches)?;
        }
        total += exact.map_or_else(|| matching(component), u64::from);
    }
    Ok(total)
}

/// Edges that share no vertex are each paid for in full.
fn matching(mut edges: Vec<Edge>) -> u64 {
    edges.sort_by_key(|edge| Reverse(edge.weight));
    let (mut total, mut used) = (0, Vec::new());
    for edge in edges {
        if !edge.ends.iter().any(|end| used.contains(end)) {
            used.extend(edge.ends);
            total += u64::from(edge.weight);
        }
    }
    total
}

/// Branch and bound over one component's vertices, those with most edges first.
struct Search {
    size: usize,
    weights: [[u32; MAX_VERTICES]; MAX_VERTICES],
    best: u32,
    branches: usize,
}

impl Search {
    fn new(mut vertices: Vec<u32>, edges: &[Edge]) -> Self {
        vertices
            .sort_by_key(|vertex| Reverse(edges.iter().filter(|edge| edge.ends.contains(vertex)).count()));
        let mut weights = [[0; MAX_VERTICES]; MAX_VERTICES];
        for edge in edges {
            let [a, b] = edge.ends.map(|end| vertices.iter().take_while(|&&vertex| vertex != end).count());
            weights[a.min(b)][a.max(b)] = edge.weight;
        }
        Self { size: vertices.len(), weights, best: u32::MAX, branches: 0 }
    }

    /// Tries each useful value for `vertex`. `floors` is what earlier choices demand of later vertices.
    /// Returns `None` on giving up.
    fn assign(&mut self, vertex: usize, total: u32, floors: [u32; MAX_VERTICES]) -> Option<()> {
        self.branches += 1;
        if total + self.lower_bound(vertex, &floors) >= self.best {
            return Some(());
        }
        if vertex == self.size {
            self.best = total;
            return Some(());
        }
        let weights = self.weights[vertex];
        let unmet = (vertex + 1..self.size).map(|other| weights[other].saturating_sub(floors[other]));
        for value in (floors[vertex]..=unmet.fold(floors[vertex], u32::max)).rev() {
            let floors = std::array::from_fn(|other| floors[other].max(weights[other].saturating_sub(value)));
            self.assign(vertex + 1, total + value, floors)?;
        }
        (self.branches < MAX_BRANCHES).then_some(())
    }

    /// The floors from `first` on, and a matching of what they leave unpaid.
    fn lower_bound(&self, first: usize, floors: &[u32; MAX_VERTICES]) -> u32 {
        let mut is_matched = [false; MAX_VERTICES];
        let mut bound = floors[first..self.size].iter().sum();
        for a in first..self.size {
            let unpaid = |b: usize| (self.weights[a][b].saturating_sub(floors[a] + floors[b]), b);
            if !is_matched[a]
                && let Some((weight @ 1.., b)) =
                    (a + 1..self.size).filter(|&b| !is_matched[b]).map(unpaid).max()
            {
                is_matched[b] = true;
                bound += weight;
            }
        }
        bound
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn small_covers_equal_brute_force() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..100 {
            let pairs = (0..6).flat_map(|a| (0..a).map(move |b| [a, b]));
            let edges = pairs.map(|ends| Edge { ends, weight: rng.random_range(0..9_u32).saturating_sub(5) });
            let edges: Vec<Edge> = edges.filter(|edge| edge.weight > 0).collect();
            // Two bits of `values` for each vertex.
            let value = |values: u32, vertex: u32| values >> (2 * vertex) & 3;
            let covers = |&values: &u32| {
                edges
                    .iter()
                    .all(|edge| value(values, edge.ends[0]) + value(values, edge.ends[1]) >= edge.weight)
            };
            let least = (0..1 << 12)
                .filter(covers)
                .map(|values| (0..6).map(|at| u64::from(value(values, at))).sum())
                .min();
            assert_eq!(least_cover(edges, &mut Budget::new(u64::MAX, None)).ok(), least);
        }
    }
}
