//! Vehicles can wedge each other in without touching: side by side where two one-way lanes join, or one close behind another that
//! needs the room to turn. Where they may not back up, no later move undoes that.

use smallvec::SmallVec;

use super::Network;
use super::roadmap::{Move, StanceId};

impl Network {
    /// Whether a type of vehicle can get well away from a stance, by moves that are not `is_barred`. Where nothing bars it, it can.
    pub(crate) fn gets_away(
        &self,
        (kind, start): (u16, StanceId),
        mut is_barred: impl FnMut(&Move) -> bool,
    ) -> bool {
        /// It is far enough after this many cells, and twice its own size.
        const MARGIN: f64 = 2.0;
        let map = self.roadmap(kind);
        let (shape, from) = (&map.shape, map.stance(start).placement.at);
        let range = MARGIN + 2.0 * (shape.sizes[1][0] + shape.gap) + shape.trailer;
        let (mut seen, mut open) = (
            SmallVec::<[StanceId; 32]>::from_slice(&[start]),
            SmallVec::<[StanceId; 16]>::from_slice(&[start]),
        );
        let mut has_met_any = false;
        while let Some(stance) = open.pop() {
            for made in map.stance(stance).exits.clone().map(|number| map.get(number)) {
                if seen.contains(&made.to) {
                    continue;
                }
                if is_barred(made) {
                    has_met_any = true;
                } else if (map.stance(made.to).placement.at - from).length() > range {
                    return true;
                } else {
                    seen.push(made.to);
                    open.push(made.to);
                }
            }
        }
        !has_met_any
    }

    /// Whether either of two vehicles, each with its type, can do so while the other stands.
    pub(crate) fn could_part(&self, [one, other]: [(u16, StanceId); 2]) -> bool {
        [(one, other), (other, one)].into_iter().any(|(mover, (kind, stance))| {
            let barred = self.areas.conflicts(self.roadmap(kind).stance(stance).areas[1]);
            self.gets_away(mover, |made| barred.binary_search(&made.areas[1]).is_ok())
        })
    }
}
