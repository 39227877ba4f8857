//! Ports, and the floor that holds them.

use rustc_hash::FxHashMap;

use super::{Cell, Grid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PortKind {
    Loading,
    Unloading,
}

impl PortKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Loading => "loading",
            Self::Unloading => "unloading",
        }
    }
}

/// A free cell where one robot at a time takes on or hands off a package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Port {
    pub(crate) cell: Cell,
    pub(crate) kind: PortKind,
}

/// A port's place in [`Floor::ports`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PortId(pub(crate) usize);

/// A floor as a map or a generator gives it, not yet checked.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    pub(crate) grid: Grid,
    pub(crate) ports: Vec<Port>,
}

/// A floor that robots can work: each free cell can reach every other.
#[derive(Debug)]
pub(crate) struct Floor {
    pub(crate) grid: Grid,
    pub(crate) ports: Vec<Port>,
    pub(crate) cell_m: f64,
    by_cell: FxHashMap<Cell, PortId>,
}

impl Floor {
    pub(crate) fn new(Drawing { grid, ports }: Drawing, cell_m: f64) -> Self {
        let by_cell = ports.iter().enumerate().map(|(index, port)| (port.cell, PortId(index))).collect();
        Self { grid, ports, cell_m, by_cell }
    }

    pub(crate) fn port_at(&self, cell: Cell) -> Option<PortId> {
        self.by_cell.get(&cell).copied()
    }

    pub(crate) fn port_cells(&self, kind: PortKind) -> Vec<Cell> {
        self.ports.iter().filter(|port| port.kind == kind).map(|port| port.cell).collect()
    }
}
