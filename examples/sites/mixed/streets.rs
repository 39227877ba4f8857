//! Draws a route graph of streets: some one-way and some two-way, with curves, spurs, and short cuts that cross with no node.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

/// How far from a junction its curves begin, and how long a spur is, in metres.
const CORNER_M: f64 = 2.5;
const SPUR_M: f64 = 4.0;

/// One layout of a LIF file.
#[derive(Default)]
pub struct Streets {
    level: String,
    nodes: Vec<Value>,
    pub edges: Vec<Value>,
    /// The ends of the spurs, and the middles of the streets that have none.
    pub spurs: Vec<String>,
    pub kerbs: Vec<String>,
    /// For each street, its three nodes between two junctions.
    pub blocks: Vec<[String; 3]>,
}

/// Where a street meets a junction.
struct Mouth {
    node: String,
    /// Whether vehicles come from it, and whether they leave by it.
    is_used: [bool; 2],
    is_across: bool,
    at: [f64; 2],
}

impl Streets {
    /// Both numbers of junctions are even, so that the streets round the edge form a loop.
    pub fn draw(level: &str, [across, down]: [usize; 2], two_way_share: f64, rng: &mut ChaCha8Rng) -> Self {
        let mut streets = Self { level: level.to_owned(), ..Self::default() };
        let mut line = |count: usize| {
            Vec::from_iter(
                (0..count).scan(0.0, |at, _| Some(std::mem::replace(at, *at + rng.random_range(12.0..16.0)))),
            )
        };
        let (xs, ys): (Vec<f64>, Vec<f64>) = (line(across), line(down));
        let junctions = || (0..down).flat_map(|row| (0..across).map(move |column| [column, row]));
        let names: Vec<String> = junctions()
            .map(|[column, row]| streets.node(format!("{column}.{row}"), [xs[column], ys[row]]))
            .collect();
        let mut mouths: Vec<Vec<Mouth>> = names.iter().map(|_| Vec::new()).collect();
        for (from @ [column, row], is_across) in
            junctions().flat_map(|junction| [(junction, true), (junction, false)])
        {
            let to = if is_across { [column + 1, row] } else { [column, row + 1] };
            if to[0] == across || to[1] == down {
                continue;
            }
            let ([first, last], [start, end]) = (
                [from, to].map(|[column, row]| row * across + column),
                [from, to].map(|[column, row]| [xs[column], ys[row]]),
            );
            let length = end[0] - start[0] + end[1] - start[1];
            let points = [CORNER_M, length / 2.0, length - CORNER_M]
                .map(|along| [0, 1].map(|axis| start[axis] + (end[axis] - start[axis]) * along / length));
            let name = |part: &str| format!("{column}.{row}{}{part}", if is_across { 'e' } else { 'n' });
            let block = [0, 1, 2].map(|at| streets.node(name(["a", "m", "z"][at]), points[at]));
            let (is_forward, is_two_way) =
                (if is_across { row % 2 == 0 } else { column % 2 == 1 }, rng.random_bool(two_way_share));
            let ways = [is_forward || is_two_way, !is_forward || is_two_way];
            for pair in [&names[first], &block[0], &block[1], &block[2], &names[last]].windows(2) {
                streets.link(pair[0], pair[1], ways, None);
            }
            mouths[first].push(Mouth {
                node: block[0].clone(),
                is_used: [ways[1], ways[0]],
                is_across,
                at: points[0],
            });
            mouths[last].push(Mouth { node: block[2].clone(), is_used: ways, is_across, at: points[2] });
            if is_across && rng.random_bool(0.7) {
                let spur = streets.node(name("s"), [points[1][0], points[1][1] - SPUR_M]);
                streets.link(&block[1], &spur, [true; 2], None);
                streets.spurs.push(spur);
            } else {
                streets.kerbs.push(block[1].clone());
            }
            streets.blocks.push(block);
        }
        for (mouths, [column, row]) in mouths.iter().zip(junctions()) {
            for (one, other) in mouths.iter().flat_map(|one| mouths.iter().map(move |other| (one, other))) {
                if one.is_used[0]
                    && other.is_used[1]
                    && one.is_across != other.is_across
                    && rng.random_bool(0.6)
                {
                    streets.link(
                        &one.node,
                        &other.node,
                        [true, false],
                        Some([one.at, [xs[column], ys[row]], other.at]),
                    );
                }
            }
            let corner = row * across + column;
            if column + 1 < across && row + 1 < down && rng.random_bool(0.1) {
                streets.link(&names[corner], &names[corner + across + 1], [true, false], None);
                streets.link(&names[corner + 1], &names[corner + across], [true, false], None);
            }
        }
        streets
    }

    fn node(&mut self, name: String, [x, y]: [f64; 2]) -> String {
        let name = format!("{}{name}", self.level);
        self.nodes.push(json!({ "nodeId": name, "nodePosition": { "x": x, "y": y }, "vehicleTypeNodeProperties": [{ "vehicleTypeId": "any" }] }));
        name
    }

    /// Adds the edge there, that back, or both. A `curve` is a quarter circle, by its ends and its corner.
    pub fn link(&mut self, from: &str, to: &str, ways: [bool; 2], curve: Option<[[f64; 2]; 3]>) {
        let mut properties = json!({ "vehicleTypeId": "any" });
        if let Some(points) = curve {
            let weights = [1.0, std::f64::consts::FRAC_1_SQRT_2, 1.0];
            let points =
                [0, 1, 2].map(|at| json!({ "x": points[at][0], "y": points[at][1], "weight": weights[at] }));
            properties["trajectory"] =
                json!({ "degree": 2, "knotVector": [0, 0, 0, 1, 1, 1], "controlPoints": points });
            properties["maxSpeed"] = json!(0.8);
        }
        for ([from, to], _) in
            [[from, to], [to, from]].into_iter().zip(ways).filter(|&(_, is_driven)| is_driven)
        {
            let id = format!("{from}>{to}");
            self.edges.push(json!({ "edgeId": id, "startNodeId": from, "endNodeId": to, "vehicleTypeEdgeProperties": [properties] }));
        }
    }

    /// With a station at each of those of these nodes that are its own.
    pub fn layout(&self, stations: &[String]) -> Value {
        let own = stations.iter().filter(|node| node.starts_with(&self.level));
        let stations =
            own.map(|node| json!({ "stationId": format!("at {node}"), "interactionNodeIds": [node] }));
        json!({ "layoutId": self.level, "layoutLevelId": self.level, "nodes": self.nodes, "edges": self.edges, "stations": Vec::from_iter(stations) })
    }
}

pub fn lif(layouts: &[Value]) -> String {
    json!({ "metaInformation": { "lifVersion": "1.0.0" }, "layouts": layouts }).to_string()
}
