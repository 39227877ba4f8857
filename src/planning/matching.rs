//! The cheapest way to pair two sets, by shortest augmenting paths (Jonker and Volgenant, 1987).

/// For each row, its column. There are at least as many columns as rows, and `costs` lists them row by row.
pub(super) fn cheapest(costs: &[i64], columns: usize) -> Vec<usize> {
    let rows = costs.len() / columns;
    let (mut row_price, mut column_price) = (vec![0; rows], vec![0; columns]);
    let (mut column_of, mut row_of) = (vec![usize::MAX; rows], vec![None; columns]);
    for new_row in 0..rows {
        let (mut distance, mut reached_from) = (vec![i64::MAX; columns], vec![new_row; columns]);
        let (mut open, mut settled): (Vec<usize>, Vec<usize>) = ((0..columns).collect(), Vec::new());
        let (mut row, mut reach) = (new_row, 0);
        let mut column = loop {
            for &column in &open {
                let through_row =
                    reach + costs[row * columns + column] - row_price[row] - column_price[column];
                if through_row < distance[column] {
                    (distance[column], reached_from[column]) = (through_row, row);
                }
            }
            let nearest = (0..open.len()).min_by_key(|&at| (distance[open[at]], row_of[open[at]].is_some()));
            let column = open.swap_remove(nearest.unwrap_or_default());
            reach = distance[column];
            let Some(next_row) = row_of[column] else { break column };
            settled.push(column);
            row = next_row;
        };
        row_price[new_row] += reach;
        for (column, row) in settled.into_iter().filter_map(|column| Some((column, row_of[column]?))) {
            row_price[row] += reach - distance[column];
            column_price[column] -= reach - distance[column];
        }
        while column != usize::MAX {
            let row = reached_from[column];
            row_of[column] = Some(row);
            column = std::mem::replace(&mut column_of[row], column);
        }
    }
    column_of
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
