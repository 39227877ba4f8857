//! The cheapest way to give each row a column of its own, by shortest augmenting paths (Jonker and Volgenant, 1987).

use std::hint::select_unpredictable;

/// A row, and which of its options it takes.
#[derive(Clone, Copy, Default)]
pub(super) struct Claim {
    pub(super) row: u32,
    pub(super) option: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Column {
    pub(super) holder: Option<Claim>,
    price: i64,
    /// In the search that `reached_in` names: the cheapest path here, its last link, and whether it is final.
    pub(super) distance: i64,
    bid: Claim,
    pub(super) is_settled: bool,
    reached_in: u64,
}

#[derive(Default)]
pub(super) struct Matching {
    pub(super) columns: Vec<Column>,
    /// By row, the option that it has.
    pub(super) taken: Vec<u32>,
    settled: Vec<usize>,
    searches: u64,
}

impl Matching {
    pub(super) fn new(rows: usize, columns: usize) -> Self {
        Self { columns: vec![Column::default(); columns], taken: vec![0; rows], ..Self::default() }
    }

    /// Gives one more row a column, by Dijkstra's search, in which a column leads on to its holder's other options.
    ///
    /// `option` tells a claim's column and cost. `nearest` is given a row and what to add to its costs. It must [`Self::bid`]
    /// for that row's options, and return the nearest column that is not settled. Empty ones go first, as they end the search.
    pub(super) fn join(
        &mut self,
        root: u32,
        option: impl Fn(Claim) -> (usize, i64),
        mut nearest: impl FnMut(&mut Self, u32, i64) -> usize,
    ) {
        self.searches += 1;
        let mut at = nearest(self, root, 0);
        while let Column { holder: Some(claim), distance, price, .. } = self.columns[at] {
            self.columns[at].is_settled = true;
            self.settled.push(at);
            at = nearest(self, claim.row, distance - price - option(claim).1);
        }
        let reach = self.columns[at].distance;
        self.settled.drain(..).for_each(|at| self.columns[at].price += reach - self.columns[at].distance);
        loop {
            let claim = self.columns[at].bid;
            self.columns[at].holder = Some(claim);
            let given_up = std::mem::replace(&mut self.taken[claim.row as usize], claim.option);
            if claim.row == root {
                return;
            }
            at = option(Claim { option: given_up, ..claim }).0;
        }
    }

    /// Returns whether that is the cheapest path to the column so far.
    #[inline]
    pub(super) fn bid(&mut self, bid: Claim, at: usize, cost: i64) -> bool {
        let column = &mut self.columns[at];
        let distance = cost + column.price;
        let is_better =
            column.reached_in != self.searches || (distance < column.distance && !column.is_settled);
        if is_better {
            *column = Column { distance, bid, is_settled: false, reached_in: self.searches, ..*column };
        }
        is_better
    }
}

/// For each row, its column. There are at least as many columns as rows, and `costs` lists them row by row.
pub(super) fn cheapest(costs: &[i64], columns: usize) -> Vec<usize> {
    let mut matching = Matching::new(costs.len() / columns, columns);
    let option = |Claim { row, option }| (option as usize, costs[row as usize * columns + option as usize]);
    for root in 0..matching.taken.len() as u32 {
        let mut open: Vec<u32> = (0..columns as u32).collect();
        matching.join(root, option, |matching, row, base| {
            let (mut place, mut least) = (0, i64::MAX);
            for (at, &column) in open.iter().enumerate() {
                let claim = Claim { row, option: column };
                matching.bid(claim, column as usize, base + option(claim).1);
                let Column { distance, holder, .. } = matching.columns[column as usize];
                let rank = 2 * distance + i64::from(holder.is_some());
                (place, least) = select_unpredictable(rank < least, (at, rank), (place, least));
            }
            open.swap_remove(place) as usize
        });
    }
    matching.taken.into_iter().map(|column| column as usize).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn brute_force(costs: &[i64], columns: usize, taken: u32) -> i64 {
        let Some((row, rest)) = costs.split_at_checked(columns) else { return 0 };
        let free = (0..columns).filter(|column| taken >> column & 1 == 0);
        free.map(|column| row[column] + brute_force(rest, columns, taken | 1 << column)).min().unwrap()
    }

    #[test]
    fn the_matching_is_as_cheap_as_the_best_of_all_permutations() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            let columns = rng.random_range(1..7);
            let costs: Vec<i64> =
                (0..columns * rng.random_range(1..=columns)).map(|_| rng.random_range(-1..20)).collect();
            let matching = cheapest(&costs, columns);
            assert_eq!(
                matching.iter().fold(0_u32, |taken, column| taken | 1 << column).count_ones() as usize,
                matching.len()
            );
            let total: i64 =
                matching.iter().enumerate().map(|(row, column)| costs[row * columns + column]).sum();
            assert_eq!(total, brute_force(&costs, columns, 0));
        }
    }
}
