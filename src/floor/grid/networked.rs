//! A grid whose robots drive on a [`Network`], and what is asked of floors of either kind.

use std::sync::Arc;

use super::Grid;
use super::network::{Network, Tracks};
use crate::floor::{Cell, Point};

impl Grid {
    /// With no move between its free cells.
    pub(in crate::floor) fn unlinked(width: u32, height: u32, is_free: impl FnMut(u32, u32) -> bool) -> Self {
        let mut grid = Self::new(width, height, is_free);
        grid.links.fill(0);
        grid
    }

    #[inline]
    pub(crate) fn network(&self) -> Option<&Arc<Network>> {
        self.network.as_ref()
    }

    pub(crate) fn set_network(&mut self, network: Network) {
        self.network = Some(Arc::new(network));
    }

    /// If the floor is a plant's route graph, and its cells only stand for the places of that.
    pub(crate) fn graph(&self) -> Option<&Tracks> {
        self.network().map(|network| &*network.tracks).filter(|tracks| tracks.is_of_plant())
    }

    /// Where a robot on a cell stands.
    pub(crate) fn point(&self, cell: Cell) -> Point {
        self.graph().and_then(|tracks| tracks.at(cell)).map_or_else(|| self.centre(cell), |place| place.at)
    }

    /// As [`Self::successors`], on a graph too.
    pub(crate) fn onward(&self, cell: Cell) -> impl Iterator<Item = Cell> + Clone + '_ {
        self.successors(cell).chain(self.graph().into_iter().flat_map(move |tracks| tracks.linked(cell, 1)))
    }

    /// The same for [`Self::predecessors`].
    pub(crate) fn backward(&self, cell: Cell) -> impl Iterator<Item = Cell> + Clone + '_ {
        self.predecessors(cell).chain(self.graph().into_iter().flat_map(move |tracks| tracks.linked(cell, 0)))
    }
}
