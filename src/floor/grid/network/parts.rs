//! The part of a directed graph in which a vehicle can get from everywhere to everywhere.

/// By vertex, the number of its strongly connected part (Kosaraju's algorithm).
pub(crate) fn strong_parts(count: usize, arcs: &[[u32; 2]]) -> Vec<usize> {
    let mut lists = [vec![Vec::new(); count], vec![Vec::new(); count]];
    for &[from, to] in arcs {
        lists[0][from as usize].push(to as usize);
        lists[1][to as usize].push(from as usize);
    }
    let ([mut untried, backward], mut is_seen, mut finished) = (lists, vec![false; count], Vec::new());
    for root in 0..count {
        let mut stack = Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then_some(root));
        while let Some(&vertex) = stack.last() {
            match untried[vertex].pop() {
                Some(next) => stack.extend((!std::mem::replace(&mut is_seen[next], true)).then_some(next)),
                None => finished.extend(stack.pop()),
            }
        }
    }
    let mut parts = vec![usize::MAX; count];
    for root in finished.into_iter().rev() {
        let mut stack = vec![root];
        while let Some(vertex) = stack.pop() {
            if parts[vertex] == usize::MAX {
                parts[vertex] = root;
                stack.extend(&backward[vertex]);
            }
        }
    }
    parts
}

/// By vertex, whether it is in the best part of its level: that with the most stations, and then the most vertices. Each vertex has
/// its level, and the number of a station if it is at one. Several may be at the same.
pub(super) fn best_parts(vertices: &[(usize, Option<u32>)], arcs: &[[u32; 2]]) -> Vec<bool> {
    let parts = strong_parts(vertices.len(), arcs);
    let (mut worth, mut served) = (vec![[0_usize; 2]; vertices.len()], std::collections::BTreeSet::new());
    for (&part, &(_, station)) in parts.iter().zip(vertices) {
        worth[part][0] += usize::from(station.is_some_and(|station| served.insert((part, station))));
        worth[part][1] += 1;
    }
    let mut best = vec![None; vertices.iter().map(|&(level, _)| level + 1).max().unwrap_or(0)];
    for (&part, &(level, _)) in parts.iter().zip(vertices) {
        // A station on its own is no place to work.
        let rank = |part: usize| (worth[part][1] > 1, worth[part]);
        best[level] = best[level].filter(|&known| rank(known) >= rank(part)).or(Some(part));
    }
    parts.iter().zip(vertices).map(|(&part, &(level, _))| best[level] == Some(part)).collect()
}
