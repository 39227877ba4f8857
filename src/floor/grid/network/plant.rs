//! A route graph as its file gives it, whatever the format. Lengths are in metres and angles in radians, in the map's frame: y is
//! to the left of x.

/// Nodes and edges refer to levels, nodes, groups and doors by their places in these lists.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plant {
    /// At least one. Only lifts lead from one to another.
    pub(crate) levels: Vec<PlantLevel>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) stations: Vec<Station>,
    pub(crate) lifts: Vec<Shaft>,
    /// The names of the blocks and mutex groups, each of which holds one vehicle at a time.
    pub(crate) groups: Vec<String>,
    pub(crate) doors: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PlantLevel {
    pub(crate) name: String,
    pub(crate) height_m: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    /// No two have the same.
    pub(crate) name: String,
    pub(crate) at_m: [f64; 2],
    pub(crate) level: usize,
    pub(crate) is_parking: bool,
    pub(crate) groups: Vec<usize>,
}

/// One direction of travel between two different nodes of one level.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edge {
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// The points between its two nodes, if it is not straight. On a curve, each piece bends by 10° at most from the last.
    pub(crate) bends_m: Vec<[f64; 2]>,
    /// What vehicles drive, if the file states that and the drawing may differ.
    pub(crate) length_m: Option<f64>,
    /// The speed limit, and that as a share of a vehicle's own speed.
    pub(crate) speed_mps: Option<f64>,
    pub(crate) speed_share: Option<f64>,
    pub(crate) facing: Facing,
    /// Whether a vehicle that takes it may not turn on the spot at its first node, and at its last.
    pub(crate) forbids_turn: [bool; 2],
    /// Whether it is closed to unladen vehicles, and to laden ones.
    pub(crate) is_closed: [bool; 2],
    /// The file's names of the types of vehicle that may use it. All may, if none is named.
    pub(crate) types: Vec<String>,
    pub(crate) groups: Vec<usize>,
    /// With the share of the edge's length that lies before it.
    pub(crate) door: Option<(usize, f64)>,
}

/// Which way a vehicle must point while it drives an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Facing {
    /// Forwards, or backwards if it can reverse.
    #[default]
    Either,
    /// At this angle to its direction of travel: 0 is forwards, and π backwards.
    Angle(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Station {
    pub(crate) name: String,
    /// At least one. A vehicle is served on any of them.
    pub(crate) nodes: Vec<usize>,
    pub(crate) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It may load and unload.
    Transfer,
    Loading,
    Unloading,
    Charging,
}

/// A lift.
#[derive(Clone, Debug)]
pub(crate) struct Shaft {
    pub(crate) name: String,
    /// The nodes in its car, on all levels. Edges lead into them and out.
    pub(crate) nodes: Vec<usize>,
}
