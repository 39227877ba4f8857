//! Ports, and the floor that holds them.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::{Cell, Grid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PortKind {
    Loading,
    Unloading,
}

impl PortKind {
    pub(crate) const ALL: [Self; 2] = [Self::Loading, Self::Unloading];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Loading => "loading",
            Self::Unloading => "unloading",
        }
    }

    /// As it is drawn.
    pub(crate) fn letter(self) -> char {
        match self {
            Self::Loading => 'L',
            Self::Unloading => 'U',
        }
    }
}

/// A free cell where one robot at a time takes on or hands off a package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Port {
    pub(crate) cell: Cell,
    pub(crate) kind: PortKind,
    /// Ports of one station feed one chute.
    pub(crate) station: Option<u32>,
}

impl Port {
    pub(crate) fn new(cell: Cell, kind: PortKind) -> Self {
        Self { cell, kind, station: None }
    }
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
    names: Vec<String>,
    by_cell: FxHashMap<Cell, PortId>,
    /// By [`key`].
    by_name: FxHashMap<String, PortId>,
}

impl Floor {
    /// The ports are named `L0`, `L1` and so on, and `U0`, `U1` and so on.
    pub(crate) fn new(Drawing { grid, ports }: Drawing, cell_m: f64) -> Self {
        let ids = || (0..).map(PortId);
        let mut numbers = [0_usize.., 0..];
        let name = |port: &Port| {
            format!("{}{}", port.kind.letter(), numbers[port.kind as usize].next().unwrap_or(0))
        };
        let names: Vec<String> = ports.iter().map(name).collect();
        let by_cell = ports.iter().map(|port| port.cell).zip(ids()).collect();
        let by_name = names.iter().map(|name| key(name)).zip(ids()).collect();
        Self { grid, ports, cell_m, names, by_cell, by_name }
    }

    /// Gives a port a name of the user's. It still answers to its old one.
    pub(crate) fn rename(&mut self, port: PortId, name: &str) {
        self.by_name.insert(key(name), port);
        name.clone_into(&mut self.names[port.0]);
    }

    /// In the order of [`Self::ports`].
    pub(crate) fn port_names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub(crate) fn port_name(&self, port: PortId) -> &str {
        &self.names[port.0]
    }

    pub(crate) fn port_named(&self, name: &str) -> Option<PortId> {
        self.by_name.get(&key(name)).copied()
    }

    pub(crate) fn port_at(&self, cell: Cell) -> Option<PortId> {
        self.by_cell.get(&cell).copied()
    }

    pub(crate) fn port_cells(&self, kind: PortKind) -> Vec<Cell> {
        self.ports.iter().filter(|port| port.kind == kind).map(|port| port.cell).collect()
    }
}

/// Letter case and the kind of space do not tell names apart, nor whether an accent is a character of its own.
fn key(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().nfc().collect()
}
