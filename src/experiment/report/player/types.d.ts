// What `experiment/film/describe.rs` writes, and what the script makes of it. Lengths are in cells.

type Xy = [number, number];
type Pen = CanvasRenderingContext2D;
type HeatKind = "traffic" | "waiting";

interface Ink { id: string; colour: string; sign: string }
/** `side` is that of a block of its ground, in cells. A route graph has no ground. */
interface Panel { name: string; caption: string; top: number; size: Xy; side: number | null }
interface Mark { ink: string; at: Xy; angle: number; label: string | null; target: number | null }
interface RobotBody { name: string | null; sizes: [Xy, Xy]; is_disc: boolean; pivot: number }

interface Clip {
  title: string;
  from_s: number;
  to_s: number;
  jam: { time_s: number; robot: number; waited_s: number } | null;
  heat: Record<HeatKind, { limits: string[]; spots: [Xy, number][] }>;
}

interface RunText {
  cell_m: number;
  tick_s: number;
  clock_s: number | null;
  panels: Panel[];
  is_graph: boolean;
  backdrop: { url: string; extent: [number, number, number, number] } | null;
  lanes: { points: Xy[]; is_one_way: boolean }[];
  zones: { label: string; at: Xy; lines: Xy[][] }[];
  marks: Mark[];
  /** Each is its place, its lane, the loads that stand behind it, and its height. */
  stacks: [Xy, number, number, number][];
  lane_count: number;
  port_count: number;
  /** The ports, and then the lifts. */
  targets: { name: string; about: string }[];
  seats: { at: Xy; target: number }[];
  bodies: RobotBody[];
  low_charge: number | null;
  places: string[];
  doing: { words: string; waits: boolean; is_served: boolean }[];
  /** For a job of several stops, and of one. */
  jobs: [string, string];
  package: string;
  events: { ink: string; at: Xy; time_s: number }[];
  clips: Clip[];
}

type TrackName = "pose" | "state" | "job" | "charge" | "trail";

interface Run extends RunText {
  grounds: Uint8Array[];
  /** `experiment/film/take.rs` tells what their numbers are. */
  robots: Record<TrackName, import("./data.js").Track>[];
  totals: import("./data.js").Track;
  loads: import("./data.js").Track[];
  served: import("./data.js").Track[];
}

interface Show<R = Run> {
  runs: R[];
  inks: Ink[];
  heat_colours: string[];
  opening: { at_s: number | null; heat: HeatKind | null; robot: number | null; finds_jam: boolean; plays: boolean };
}

/** A robot at one moment. Numbers of others are -1 for none. */
interface Figure {
  x: number;
  y: number;
  /** In radians. */
  angle: number;
  /** -1 in a lift. */
  level: number;
  ink: number;
  doing: number;
  isLaden: boolean;
  waitsFor: number;
  target: number;
  place: number;
}

/** A robot, or else a port or a lift, of one of the runs. */
interface Choice { run: number; robot?: number; target?: number }

/** `centre` is in shares of the floor's width and height. `level` is -1 for all. */
interface Camera { zoom: number; centre: Xy; level: number }
