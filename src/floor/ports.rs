//! Ports, and the floor that holds them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Direction;
use super::name_key;
use super::{Cell, Grid, MapFrame, Plan, ROWS_A_LEVEL, ShelfLane, Shelving};

/// What a port is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PortKind {
    /// Generated packages start here.
    Loading,
    /// And end here.
    Unloading,
    /// Robots charge here.
    Charging,
    /// A station of a route graph, where generated packages may start or end.
    Transfer,
}

impl PortKind {
    /// Those that handle packages.
    pub(crate) const ALL: [Self; 2] = [Self::Loading, Self::Unloading];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Loading => "loading",
            Self::Unloading => "unloading",
            Self::Charging => "charging",
            Self::Transfer => "transfer",
        }
    }

    /// Whether a port of this kind does what one of the other does.
    pub(crate) fn serves(self, other: Self) -> bool {
        self == other || (self == Self::Transfer && other != Self::Charging)
    }

    /// As it is drawn.
    pub(crate) fn letter(self) -> char {
        match self {
            Self::Loading => 'L',
            Self::Unloading => 'U',
            Self::Charging => 'C',
            Self::Transfer => 'T',
        }
    }
}

/// Where robots take on or hand off packages, or charge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Port {
    /// A free cell. On a [`Floor`] the port may have more, and this is the first.
    pub(crate) cell: Cell,
    pub(crate) kind: PortKind,
    /// Ports of one station feed one chute.
    pub(crate) station: Option<u32>,
}

impl Port {
    pub(crate) fn new(cell: Cell, kind: PortKind) -> Self {
        Self { cell, kind, station: None }
    }

    pub(crate) fn is_charger(&self) -> bool {
        self.kind == PortKind::Charging
    }
}

/// A port's place in [`Floor::ports`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PortId(pub(crate) usize);

/// A floor as a map or a generator gives it, not yet checked.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    pub(crate) grid: Grid,
    pub(crate) ports: Vec<Port>,
    /// In the grid, these are walls.
    pub(crate) shelving: BTreeMap<Cell, Shelving>,
}

impl Drawing {
    /// With no shelving.
    pub(crate) fn new(grid: Grid, ports: Vec<Port>) -> Self {
        Self { grid, ports, shelving: BTreeMap::new() }
    }

    /// As [`Grid::stacked`].
    pub(crate) fn stacked(levels: &[(&str, f64, &Self)]) -> Self {
        let grids: Vec<_> =
            levels.iter().map(|&(name, height_m, drawing)| (name, height_m, &drawing.grid)).collect();
        let mut whole = Self::new(Grid::stacked(&grids), Vec::new());
        for (&(.., drawing), level) in levels.iter().zip(0..) {
            let moved = |cell: Cell| {
                let (x, y) = drawing.grid.xy(cell);
                whole.grid.cell_given([x, y + level * ROWS_A_LEVEL]).expect("a level has its own cells")
            };
            whole.ports.extend(drawing.ports.iter().map(|port| Port { cell: moved(port.cell), ..*port }));
            whole.shelving.extend(drawing.shelving.iter().map(|(&cell, &shelving)| (moved(cell), shelving)));
        }
        whole
    }
}

/// A floor that robots can work: each free cell can reach every other, on other levels by lift.
#[derive(Debug)]
pub(crate) struct Floor {
    pub(crate) grid: Grid,
    pub(crate) ports: Vec<Port>,
    pub(crate) cell_m: f64,
    pub(crate) shelving: BTreeMap<Cell, Shelving>,
    /// Each cell of shelving is in one.
    pub(crate) lanes: Vec<ShelfLane>,
    pub(crate) plan: Option<Plan>,
    pub(crate) frame: Option<MapFrame>,
    /// As in [`Grid::aisles`], if there are places for loads.
    aisles: Option<Grid>,
    names: Vec<String>,
    /// The cells of each port that has several, and how many robots it serves at once.
    joined: FxHashMap<PortId, (Vec<Cell>, usize)>,
    by_cell: FxHashMap<Cell, PortId>,
    /// By [`name_key`].
    by_name: FxHashMap<String, PortId>,
}

impl Floor {
    /// The ports are named `L0`, `L1` and so on, and likewise from `U0` and `C0`. There are no lanes yet.
    pub(crate) fn new(Drawing { grid, ports, shelving }: Drawing, cell_m: f64) -> Self {
        let ids = || (0..).map(PortId);
        let mut numbers = [0_usize.., 0.., 0.., 0..];
        let name = |port: &Port| {
            format!("{}{}", port.kind.letter(), numbers[port.kind as usize].next().unwrap_or(0))
        };
        let names: Vec<String> = ports.iter().map(name).collect();
        let by_cell = ports.iter().map(|port| port.cell).zip(ids()).collect();
        let by_name = names.iter().map(|name| name_key(name)).zip(ids()).collect();
        Self {
            aisles: grid.has_unladen_only_cells().then(|| grid.aisles()),
            grid,
            ports,
            cell_m,
            shelving,
            lanes: Vec::new(),
            plan: None,
            frame: None,
            names,
            joined: FxHashMap::default(),
            by_cell,
            by_name,
        }
    }

    /// Makes one port of each group of single cells, with a server for each. It takes the place and the name of the
    /// group's first, and answers to the names of all.
    pub(crate) fn join(&mut self, groups: &[Vec<PortId>]) {
        let mut firsts: Vec<usize> = (0..self.ports.len()).collect();
        groups.iter().for_each(|group| group.iter().for_each(|port| firsts[port.0] = group[0].0));
        let kept: Vec<usize> = (0..firsts.len()).filter(|&port| firsts[port] == port).collect();
        let renumbered = |port: PortId| PortId(kept.partition_point(|&other| other < firsts[port.0]));
        for group in groups.iter().filter(|group| group.len() > 1) {
            let cells = group.iter().map(|port| self.ports[port.0].cell).collect();
            self.joined.insert(renumbered(group[0]), (cells, group.len()));
        }
        self.by_cell.values_mut().chain(self.by_name.values_mut()).for_each(|port| *port = renumbered(*port));
        (self.ports, self.names) =
            kept.iter().map(|&port| (self.ports[port], self.names[port].clone())).unzip();
    }

    /// The moves that any robot may make, laden or not.
    pub(crate) fn aisles(&self) -> &Grid {
        self.aisles.as_ref().unwrap_or(&self.grid)
    }

    pub(crate) fn cells_of(&self, port: PortId) -> &[Cell] {
        self.joined.get(&port).map_or(std::slice::from_ref(&self.ports[port.0].cell), |(cells, _)| cells)
    }

    /// Each cell of each port, as a port of its own.
    pub(crate) fn berths(&self) -> impl Iterator<Item = Port> {
        let berths =
            move |id: PortId| self.cells_of(id).iter().map(move |&cell| Port { cell, ..self.ports[id.0] });
        self.port_ids().flat_map(berths)
    }

    /// The shelves of the research benchmarks, which are walls, each with the loading ports beside it.
    pub(crate) fn endpoints_by_shelf(&self) -> BTreeMap<Cell, Vec<Cell>> {
        let mut shelves = BTreeMap::<Cell, Vec<Cell>>::new();
        for endpoint in self.port_cells(PortKind::Loading) {
            let beside = Direction::ALL.into_iter().filter_map(|way| self.grid.beside(endpoint, way));
            beside
                .filter(|&cell| !self.grid.is_free(cell))
                .for_each(|shelf| shelves.entry(shelf).or_default().push(endpoint));
        }
        shelves
    }

    /// How many robots a port serves at once.
    pub(crate) fn servers(&self, port: PortId) -> usize {
        self.joined.get(&port).map_or(1, |&(_, servers)| servers)
    }

    /// From one to the port's number of cells.
    pub(crate) fn set_servers(&mut self, port: PortId, servers: usize) {
        self.joined.entry(port).and_modify(|joined| joined.1 = servers);
    }

    /// Gives a port a name of the user's. It still answers to its old one.
    pub(crate) fn rename(&mut self, port: PortId, name: &str) {
        self.by_name.insert(name_key(name), port);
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
        self.by_name.get(&name_key(name)).copied()
    }

    pub(crate) fn port_at(&self, cell: Cell) -> Option<PortId> {
        self.by_cell.get(&cell).copied()
    }

    /// Whether it has any but chargers.
    pub(crate) fn has_ports(&self) -> bool {
        !self.ports.iter().all(Port::is_charger)
    }

    /// The pallets that its shelving can hold.
    pub(crate) fn places(&self) -> usize {
        self.lanes.iter().map(ShelfLane::places).sum()
    }

    pub(crate) fn port_ids(&self) -> impl Iterator<Item = PortId> + use<> {
        (0..self.ports.len()).map(PortId)
    }

    pub(crate) fn ports_of(&self, kind: PortKind) -> impl Iterator<Item = PortId> {
        self.port_ids().filter(move |port| self.ports[port.0].kind.serves(kind))
    }

    pub(crate) fn port_cells(&self, kind: PortKind) -> Vec<Cell> {
        self.ports.iter().filter(|port| port.kind.serves(kind)).map(|port| port.cell).collect()
    }
}
