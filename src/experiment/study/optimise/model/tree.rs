//! The shortest ways to and from one place.

use super::net::{BUCKETS, NONE, Net};

/// All shortest ways from some nodes, or to them.
#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    is_inward: bool,
    /// By state, with the number of ways that are so short.
    distances: Vec<u32>,
    ways: Vec<f64>,
    /// The states that it reaches, from the nearest.
    pub(super) order: Vec<u32>,
    buckets: [Vec<u32>; BUCKETS],
}

impl Tree {
    /// By Dial's method, since costs are small whole numbers.
    pub(super) fn grow(
        &mut self,
        net: &Net,
        is_open: &[bool],
        roots: impl Iterator<Item = u32>,
        is_inward: bool,
    ) {
        const MOST_WAYS: f64 = 1e300;
        let Self { distances, ways, order, buckets, .. } = self;
        distances.clear();
        distances.resize(net.states(), NONE);
        ways.resize(net.states(), 0.0);
        order.clear();
        for state in roots.flat_map(|node| node * net.layers..(node + 1) * net.layers) {
            (distances[state as usize], ways[state as usize]) = (0, 1.0);
            buckets[0].push(state);
        }
        let (links, mut waiting, mut distance) = (&net.links[usize::from(is_inward)], buckets[0].len(), 0);
        while waiting > 0 {
            let mut bucket = std::mem::take(&mut buckets[distance as usize % BUCKETS]);
            waiting -= bucket.len();
            for state in bucket.drain(..) {
                if distances[state as usize] != distance {
                    continue;
                }
                order.push(state);
                let own = ways[state as usize].min(MOST_WAYS);
                for link in links.of(state).iter().filter(|link| is_open[link.number as usize]) {
                    let (next, further) = (link.state as usize, distance + link.cost);
                    if further < distances[next] {
                        (distances[next], ways[next], waiting) = (further, own, waiting + 1);
                        buckets[further as usize % BUCKETS].push(link.state);
                    } else if further == distances[next] {
                        ways[next] += own;
                    }
                }
            }
            buckets[distance as usize % BUCKETS] = bucket;
            distance += 1;
        }
        self.is_inward = is_inward;
    }

    /// The nearest state of a node, and its distance.
    #[inline]
    pub(super) fn nearest(&self, net: &Net, node: u32) -> (u32, u32) {
        let [first, last] = [node * net.layers, (node + 1) * net.layers - 1]
            .map(|state| (self.distances[state as usize], state));
        first.min(last)
    }

    /// Adds so much of each node's distance to its sum. What is further than `most` counts as that far.
    pub(super) fn add_distances(&self, net: &Net, share: f64, most: u32, sums: &mut [f64]) {
        let add = |(sum, distance): (&mut f64, u32)| *sum += share * f64::from(distance.min(most));
        match net.layers {
            1 => sums.iter_mut().zip(self.distances.iter().copied()).for_each(add),
            _ => sums
                .iter_mut()
                .zip(self.distances.as_chunks().0.iter().map(|&[x, y]| u32::min(x, y)))
                .for_each(add),
        }
    }

    /// Sends the `trips` that end on each state evenly along all shortest ways, and adds them to the `visits` of states and the
    /// `flows` of moves. None are left in `trips`.
    pub(super) fn spread(
        &self,
        net: &Net,
        is_open: &[bool],
        trips: &mut [f64],
        [visits, flows]: [&mut [f64]; 2],
    ) {
        let links = &net.links[usize::from(!self.is_inward)];
        for &state in self.order.iter().rev() {
            let own = std::mem::take(&mut trips[state as usize]);
            if own == 0.0 {
                continue;
            }
            visits[state as usize] += own;
            let (each, distance) = (own / self.ways[state as usize], self.distances[state as usize]);
            for link in links.of(state) {
                let before = link.state as usize;
                if self.distances[before].saturating_add(link.cost) == distance
                    && is_open[link.number as usize]
                {
                    trips[before] += each * self.ways[before];
                    flows[link.number as usize] += each * self.ways[before];
                }
            }
        }
    }
}
