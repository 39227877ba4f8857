//! All that may change on a site, and one layout of it.

use super::aisles::{self, Aisle, Way};
use super::brief::{Range, Thing};
use super::pieces::{Pieces, Spot};
use super::shelves::Shelves;
use super::survey::Survey;
use crate::floor::{Cell, PortKind, legend};
use crate::scenario::{InputError, Place};

#[derive(Debug)]
pub(super) struct Freedom {
    pub(super) pieces: Pieces,
    pub(super) aisles: Vec<Aisle>,
    pub(super) shelves: Option<Shelves>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    /// By piece, the spot that its station has moved to, and the piece whose station it has been dealt.
    pub(super) spots: Vec<usize>,
    pub(super) dealt: Vec<usize>,
    /// By aisle.
    pub(super) ways: Vec<Way>,
    pub(super) shelves: Vec<Cell>,
    /// Those of a benchmark's shelves, once a model has chosen them.
    pub(super) endpoints: Option<Vec<Cell>>,
}

/// One difference from the user's layout, which can be made or left out by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    Piece(usize),
    Aisle(usize),
    Destinations,
    Shelves,
}

impl Freedom {
    pub(super) fn new(survey @ Survey { brief, .. }: &Survey) -> Result<Self, InputError> {
        if brief.things.is_empty() {
            return Err(InputError::new("nothing is to move", "name something, such as ports")
                .at(Place::whole("--move")));
        }
        if survey.grid.graph().is_some() && !brief.within.is_empty() {
            return Err(InputError::new("a route graph has no cells to choose among", "leave it out")
                .at(Place::whole("--within")));
        }
        let freedom = Self {
            pieces: Pieces::new(survey)?,
            aisles: if brief.moves(Thing::Lanes) { aisles::find(survey) } else { Vec::new() },
            shelves: brief.moves(Thing::Shelves).then(|| Shelves::new(survey)).flatten(),
        };
        let refusal = brief.things.iter().find_map(|&thing| freedom.refusal(survey, thing));
        refusal
            .map_or(Ok(freedom), |(cause, fix)| Err(InputError::new(cause, fix).at(Place::whole("--move"))))
    }

    /// Why a thing cannot move, and the fix.
    fn refusal(
        &self,
        Survey { scenario, floor, grid, brief, .. }: &Survey,
        thing: Thing,
    ) -> Option<(String, String)> {
        let mut own = self.pieces.list.iter().filter(|piece| piece.thing == thing).peekable();
        let (is_graph, is_limited) =
            (grid.graph().is_some(), !brief.within.is_empty() || !brief.keep.is_empty());
        let name = format!("{thing:?}").to_lowercase();
        let (cause, fix): (String, &str) = match thing {
            Thing::Ports | Thing::Destinations | Thing::Shelves if is_graph => (
                format!(
                    "a route graph has no {name} to move: its stations and racks stay where its file has them"
                ),
                "move lanes, chargers or parking",
            ),
            Thing::Ports if own.peek().is_none() => {
                ("this site has no ports".into(), "draw them as `L` and `U`")
            }
            Thing::Chargers if own.peek().is_none() => {
                ("this site has no chargers in use".into(), "give it chargers, and robots that need them")
            }
            Thing::Parking if own.peek().is_none() => (
                "this site has no parking places".into(),
                "draw them as `H`, or on a route graph list them in floor.places.parking",
            ),
            Thing::Ports | Thing::Chargers | Thing::Parking if own.any(|piece| !piece.options.is_empty()) => {
                return None;
            }
            Thing::Lanes if !self.aisles.is_empty() => return None,
            Thing::Destinations if !self.pieces.deals.is_empty() => return None,
            Thing::Shelves
                if self
                    .shelves
                    .as_ref()
                    .is_some_and(|own| own.area.len() > own.homes.len() && !own.homes.is_empty()) =>
            {
                return None;
            }
            Thing::Shelves if self.shelves.is_none() => (
                format!(
                    "this site has no racks, no {} places, and no shelves of a research benchmark",
                    legend::STANDING_LOAD
                ),
                "draw racks as `R`; for a benchmark's shelves, add --set tasks.source=workstations",
            ),
            Thing::Destinations
                if floor.ports_of(PortKind::Unloading).count() < 2 || scenario.settings.picks_units() =>
            {
                ("this site has no two destinations to deal".into(), "move something else")
            }
            _ if is_limited => {
                (format!("--within and --keep leave no other place for the {name}"), "widen the limits")
            }
            Thing::Ports if brief.ports_to != Range::Anywhere => (
                "no ports have another place on their wall".into(),
                "add --ports-to any-wall, or --ports-to anywhere",
            ),
            Thing::Lanes => {
                ("this site has no lanes that could be made one-way".into(), "move something else")
            }
            Thing::Destinations => (
                "no two destinations have ports of one size and time, in the same zones".into(),
                "move ports",
            ),
            _ => (
                format!("the {name} have no other place on their level and in their zones"),
                "move something else",
            ),
        };
        Some((cause, fix.to_owned()))
    }

    pub(super) fn as_drawn(&self) -> Layout {
        let own = Vec::from_iter(0..self.pieces.list.len());
        Layout {
            spots: own.clone(),
            dealt: own,
            ways: self.aisles.iter().map(|aisle| aisle.now).collect(),
            shelves: self.shelves.as_ref().map(|shelves| shelves.homes.clone()).unwrap_or_default(),
            endpoints: None,
        }
    }

    pub(super) fn spot(&self, layout: &Layout, piece: usize) -> &Spot {
        &self.pieces.spots[layout.spots[layout.dealt[piece]]]
    }

    pub(super) fn shelves_moved(&self, layout: &Layout) -> usize {
        let homes = self.shelves.as_ref().map_or(&[][..], |shelves| &shelves.homes);
        layout.shelves.iter().filter(|cell| homes.binary_search(cell).is_err()).count()
    }

    pub(super) fn changes<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = Change> + 'a {
        let pieces = (0..layout.spots.len()).filter(|&piece| layout.spots[piece] != piece).map(Change::Piece);
        let aisles = (0..layout.ways.len())
            .filter(|&aisle| layout.ways[aisle] != self.aisles[aisle].now)
            .map(Change::Aisle);
        let shelves =
            (self.shelves_moved(layout) > 0 || layout.endpoints.is_some()).then_some(Change::Shelves);
        pieces
            .chain(aisles)
            .chain((layout.redealt().count() > 0).then_some(Change::Destinations))
            .chain(shelves)
    }

    /// How much there is to build, in moves of a port. A lane is paint, a destination a label, and a shelf one of many.
    pub(super) fn effort(&self, layout: &Layout) -> f64 {
        let effort = |change| match change {
            Change::Piece(_) => 1.0,
            Change::Aisle(_) => 0.3,
            Change::Destinations => 0.02 * layout.redealt().count() as f64,
            Change::Shelves => 2.0 * self.shelves_moved(layout) as f64 / layout.shelves.len() as f64,
        };
        self.changes(layout).map(effort).sum()
    }
}

impl Layout {
    pub(super) fn redealt(&self) -> impl Iterator<Item = usize> {
        (0..self.dealt.len()).filter(|&piece| self.dealt[piece] != piece)
    }

    /// With one thing as another layout has it.
    pub(super) fn taking(mut self, change: Change, other: &Self) -> Self {
        match change {
            Change::Piece(piece) => self.spots[piece] = other.spots[piece],
            Change::Aisle(aisle) => self.ways[aisle] = other.ways[aisle],
            Change::Destinations => self.dealt.clone_from(&other.dealt),
            Change::Shelves => {
                (self.shelves, self.endpoints) = (other.shelves.clone(), other.endpoints.clone())
            }
        }
        self
    }
}
