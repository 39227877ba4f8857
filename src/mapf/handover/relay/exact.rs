//! The best stops, by dynamic programming over the set of parties met and the carrier's place.

use super::region::{Costs, FAR, Region};
use super::{Party, Stop};
use crate::mapf::Budget;
use crate::mapf::budget::Spent;

pub(super) fn stops(region: &Region, parties: &[Party], budget: &mut Budget) -> Result<Vec<Stop>, Spent> {
    let members = |set: usize| (0..parties.len()).filter(move |party| set & (1 << party) != 0);

    // For each set of parties, as bits: the least length that has met them and has the carrier at each place.
    let mut table: Vec<Costs> = vec![region.distances_from(region.start, budget)?];
    for set in 1..1 << parties.len() {
        let mut just_met = vec![FAR; region.len()];
        for last in members(set) {
            let ways = table[set ^ (1 << last)].iter().zip(&parties[last].costs);
            for (least, (others, own)) in just_met.iter_mut().zip(ways) {
                *least = (others + own).min(*least);
            }
        }
        table.push(region.spread(&just_met, budget)?);
    }

    let (mut set, mut place, mut stops) = (table.len() - 1, region.goal, Vec::new());
    while set != 0 {
        let is_met_here = |&party: &usize| {
            table[set ^ (1 << party)][place] + parties[party].costs[place] == table[set][place]
        };
        if let Some(party) = members(set).find(is_met_here) {
            stops.push(Stop { party, place });
            set ^= 1 << party;
        } else {
            place = region.before(place, &table[set]).expect("a cost comes from a meeting or from a move");
        }
    }
    stops.reverse();
    Ok(stops)
}
