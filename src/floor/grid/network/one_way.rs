//! Vehicles that cannot go back keep to one direction on each two-way lane, as tugger trains do. Two that met head on would stand for
//! ever. A lane stays two-way only if a station could not be reached otherwise.

use super::roadmap::{Drive, Roadmap, StanceId};
use crate::floor::Gait;

/// The trips between so many stations decide which direction is kept.
const STATIONS_WEIGHED: usize = 12;

/// After so many stances have been looked at, the lanes that are left stay two-way.
const MOST_WORK: usize = 400_000_000;

impl Roadmap {
    /// By stance, whether it can be reached from one of the `roots` and lead back to one, along tracks that are not `closed`.
    fn circuit(&self, roots: &[StanceId], closed: &[bool]) -> Vec<bool> {
        let [there, back] = [true, false].map(|is_onward| {
            let (mut is_seen, mut open) = (vec![false; self.stances.len()], roots.to_vec());
            while let Some(stance) = open.pop() {
                if std::mem::replace(&mut is_seen[stance as usize], true) {
                    continue;
                }
                let own = self.stance(stance);
                let exits = own
                    .exits
                    .clone()
                    .filter(|_| is_onward)
                    .chain(own.entrances.iter().copied().filter(|_| !is_onward));
                let moves = exits
                    .map(|number| self.get(number))
                    .filter(|made| closed.get(made.track as usize) != Some(&true));
                open.extend(moves.map(|made| if is_onward { made.to } else { made.from }));
            }
            is_seen
        });
        there.into_iter().zip(back).map(|(there, back)| there && back).collect()
    }

    /// By track, how many quickest trips between some of the `stations` lead along it.
    fn usage(&self, stations: &[u32], tracks: usize) -> Vec<i64> {
        let drive = Drive {
            gait: Gait { speed: 1.0, acceleration: 1.0, quarter_turn_s: 1.0 },
            reverse_speed: 1.0,
            is_laden: false,
        };
        let (sample, mut usage) =
            (stations.iter().step_by(stations.len().div_ceil(STATIONS_WEIGHED).max(1)), vec![0; tracks]);
        for &goal in sample.clone() {
            let costs = self.costs_to(self.stances_on(goal), &drive);
            let starts = sample.clone().filter_map(|&place| {
                self.stances_on(place).min_by_key(|&stance| costs[stance as usize].to_bits())
            });
            for number in starts.flat_map(|start| self.descend(&costs, &drive, start)) {
                usage.get_mut(self.get(number).track as usize).into_iter().for_each(|trips| *trips += 1);
            }
        }
        usage
    }

    /// Closes more tracks, and drops the moves along them. Such vehicles of all types share the list, which is by track. Each of
    /// the `stations` is a place, with its level.
    pub(super) fn keep_to_one_way(&mut self, closed: &mut [bool], stations: &[(u32, usize)]) {
        let places: Vec<u32> = stations.iter().map(|&(place, _)| place).collect();
        let usage = self.usage(&places, closed.len());
        // On each level, the way to stand on a station that most trips take.
        let busiest = |level: &[(u32, usize)]| {
            let trips = |&stance: &StanceId| {
                self.stance(stance)
                    .exits
                    .clone()
                    .filter_map(|number| usage.get(self.get(number).track as usize))
                    .sum::<i64>()
            };
            level.iter().flat_map(|&(place, _)| self.stances_on(place)).max_by_key(trips)
        };
        let roots: Vec<StanceId> = stations.chunk_by(|a, b| a.1 == b.1).filter_map(busiest).collect();
        let served = |circuit: &[bool]| {
            places
                .iter()
                .filter(|&&place| self.stances_on(place).any(|stance| circuit[stance as usize]))
                .count()
        };
        let driven =
            |circuit: &[bool], closed: &[bool]| {
                let mut is_driven = vec![false; closed.len()];
                for made in self.moves.iter().filter(|made| {
                    !made.is_turn() && circuit[made.from as usize] && circuit[made.to as usize]
                }) {
                    is_driven[made.track as usize] = !closed[made.track as usize];
                }
                is_driven
            };
        let circuit = self.circuit(&roots, closed);
        let (wanted, mut is_driven, mut work) = (served(&circuit), driven(&circuit, closed), 0);
        let mut tracks: Vec<usize> = (0..closed.len()).collect();
        tracks.sort_by_key(|&track| usage[track] - usage[track ^ 1]);
        for track in tracks {
            if !(is_driven[track] && is_driven[track ^ 1]) || work > MOST_WORK {
                continue;
            }
            closed[track] = true;
            let circuit = self.circuit(&roots, closed);
            closed[track] = served(&circuit) == wanted;
            is_driven = if closed[track] { driven(&circuit, closed) } else { is_driven };
            work += 4 * self.stances.len();
        }
        // What is left of a closed direction is closed to the next type too.
        (0..closed.len()).for_each(|track| closed[track] |= !is_driven[track] && is_driven[track ^ 1]);
        self.moves.retain(|made| closed.get(made.track as usize) != Some(&true));
    }
}
