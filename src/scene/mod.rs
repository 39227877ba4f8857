//! What the window, the report and the player show of a site, and in which colours and words. They differ only in how they
//! put it on a screen. Places are in cells, with the levels one below the other as in the grid.

mod ground;
mod heat;
mod ink;
pub(crate) mod jam;
mod look;
mod marks;
mod words;

#[cfg(feature = "viewer")]
pub(crate) use self::ground::ink_at;
pub(crate) use self::ground::{Ground, Panel, Stack};
pub(crate) use self::heat::{HEAT, Heat};
pub(crate) use self::ink::Ink;
pub(crate) use self::look::{Body, Look};
pub(crate) use self::marks::{Mark, Target, ZoneMark};
pub(crate) use self::words::{Words, doing, job, place};
use crate::floor::network::drawing::Line;
use crate::floor::{Floor, PortKind, legend};

/// All that never moves.
#[derive(Debug)]
pub(crate) struct Scene {
    pub(crate) words: Words,
    /// One for each level.
    pub(crate) panels: Vec<Panel>,
    /// Whether the floor is a route graph. If not, it is cells, and its lanes show only by their arrows.
    pub(crate) is_graph: bool,
    pub(crate) lanes: Vec<Line>,
    pub(crate) zones: Vec<ZoneMark>,
    /// Later ones are drawn over earlier ones.
    pub(crate) marks: Vec<Mark>,
    pub(crate) stacks: Vec<Stack>,
    /// What the floor has, for a legend.
    pub(crate) key: Vec<Ink>,
}

impl Scene {
    pub(crate) fn new(floor @ Floor { grid, .. }: &Floor, words: Words) -> Self {
        let (is_graph, marks, stacks) = (grid.graph().is_some(), marks::marks(floor), ground::stacks(floor));
        let lanes = grid.graph().map_or_else(|| ground::one_way_lanes(grid), |tracks| tracks.lines());
        let zones = marks::zones(grid);
        let has = |ink: &Ink| match ink {
            Ink::Wall => !is_graph,
            Ink::Lane => lanes.iter().any(|lane| !lane.is_one_way),
            Ink::OneWay => lanes.iter().any(|lane| lane.is_one_way),
            Ink::Zone => !zones.is_empty(),
            Ink::Stock => !stacks.is_empty(),
            Ink::Parking => !grid.parking.is_empty(),
            _ => marks.iter().any(|mark| mark.ink == *ink),
        };
        let key = Ink::ALL.into_iter().filter(has).collect();
        Self { words, panels: ground::panels(grid), is_graph, lanes, zones, marks, stacks, key }
    }

    pub(crate) fn name(&self, ink: Ink) -> String {
        if ink == Ink::Load && self.stacks.iter().all(|stack| stack.way.is_none()) && !self.is_graph {
            legend::STANDING_LOAD.to_owned()
        } else {
            self.words.say(ink.name())
        }
    }

    /// Such as "pick station".
    pub(crate) fn noun(&self, kind: PortKind) -> String {
        self.name(Ink::of_port(kind))
    }
}
