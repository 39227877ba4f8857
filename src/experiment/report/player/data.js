// Unpacks a film, and reads it at any moment.

/** Sums of ticks are not exact. */
const ROUNDING = 1e-6;

/** Numbers of seven bits to a byte. */
class Numbers {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
  }

  next() {
    for (let sum = 0, weight = 1; ; weight *= 128) {
      const byte = this.bytes[this.at++] ?? 0;
      sum += (byte & 127) * weight;
      if (byte < 128) return sum;
    }
  }

  /** @param {number} count of numbers that take a byte each */
  take(count) {
    return this.bytes.subarray(this.at, (this.at += count));
  }
}

/** Keys, each a tick and `width` numbers. */
export class Track {
  /** @param {Numbers} numbers @param {number} width */
  constructor(numbers, width) {
    this.count = numbers.next();
    this.stride = width + 1;
    const keys = (this.keys = new Float64Array(this.count * this.stride));
    for (let at = 0; at < keys.length; at++) {
      const number = numbers.next();
      const change = at % this.stride === 0 ? number : number % 2 ? -(number + 1) / 2 : number / 2;
      keys[at] = change + (at < this.stride ? 0 : keys[at - this.stride]);
    }
  }

  /** Where the last key up to a tick begins. @param {number} tick */
  find(tick) {
    let [low, high] = [0, this.count];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.keys[middle * this.stride] <= tick + ROUNDING) low = middle;
      else high = middle;
    }
    return low * this.stride;
  }

  /** A number that stays as it is between keys. @param {number} tick @param {number} [column] */
  held(tick, column = 0) {
    return this.keys[this.find(tick) + 1 + column] ?? 0;
  }

  /** One that goes evenly from the key that begins `at` to the next. @param {number} tick @param {number} column */
  glided(tick, column, at = this.find(tick)) {
    const [keys, next] = [this.keys, at + this.stride];
    const from = keys[at + 1 + column];
    if (next >= keys.length || tick <= keys[at]) return from;
    return from + ((keys[next + 1 + column] - from) * (tick - keys[at])) / (keys[next] - keys[at]);
  }
}

/** @param {string} packed @returns {Promise<Show>} */
export async function unpack(packed) {
  const letters = atob(packed);
  const compressed = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) compressed[at] = letters.charCodeAt(at);
  const stream = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  const length = new DataView(buffer).getUint32(0, true);
  /** @type {Show<RunText>} */
  const show = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  const numbers = new Numbers(new Uint8Array(buffer, 4 + length));
  const track = (/** @type {number} */ width) => new Track(numbers, width);
  const tracks = (/** @type {number} */ length) => Array.from({ length }, () => track(1));
  const runs = show.runs.map((run) => ({
    ...run,
    grounds: run.panels.map(({ size, side }) => numbers.take(side ? Math.ceil(size[0] / side) * Math.ceil(size[1] / side) : 0)),
    robots: run.bodies.map(() => ({ pose: track(3), state: track(5), job: track(4), charge: track(1), trail: track(24) })),
    totals: track(3),
    loads: tracks(run.lane_count),
    served: tracks(run.port_count),
  }));
  return { ...show, runs };
}

/** The level of a row, or -1 for the seats of lifts. @param {Run} run @param {number} y */
export function levelAt({ panels }, y) {
  return panels.length === 1 ? 0 : panels.findIndex(({ top, size }) => y >= top - 0.5 && y <= top + size[1] + 0.5);
}

/** What is seen at a moment is what goes on in the tick that is under way. @param {number} tick */
export function underWay(tick) {
  return Math.ceil(tick - ROUNDING);
}

/** @param {Run} run @param {number} robot @param {number} tick @returns {Figure} */
export function figureOf(run, robot, tick) {
  const { pose, state } = run.robots[robot];
  const [mm, at] = [1000 * run.cell_m, pose.find(tick)];
  // A car's seats lie apart from its stops, and nobody flies there.
  const jumps = run.panels.length > 1 && levelAt(run, pose.keys[at + 2] / mm) !== levelAt(run, pose.keys[at + 6] / mm);
  const moment = jumps ? pose.keys[at] : tick;
  const [y, keys, now] = [pose.glided(moment, 1, at) / mm, state.keys, state.find(underWay(tick))];
  return {
    x: pose.glided(moment, 0, at) / mm,
    y,
    angle: (pose.glided(moment, 2, at) * Math.PI) / 180,
    level: levelAt(run, y),
    ink: keys[now + 1],
    doing: keys[now + 2],
    isLaden: keys[now + 2] % 2 === 1,
    waitsFor: keys[now + 3] - 1,
    target: keys[now + 4] - 1,
    place: keys[now + 5],
  };
}

/** The way that a robot takes from a moment to its next stop. @param {Run} run @param {number} robot @param {number} tick */
export function routeOf(run, robot, tick) {
  const LONGEST_S = 600;
  const { pose, job } = run.robots[robot];
  const clip = run.clips.find((clip) => tick * run.tick_s <= clip.to_s + ROUNDING);
  const next = job.keys[job.find(underWay(tick)) + job.stride] ?? Infinity;
  const end = Math.min(next, tick + LONGEST_S / run.tick_s, (clip?.to_s ?? 0) / run.tick_s);
  const ticks = [tick];
  for (let at = pose.find(tick) + pose.stride; pose.keys[at] < end; at += pose.stride) ticks.push(pose.keys[at]);
  return [...ticks, Math.max(end, tick)].map((moment) => figureOf(run, robot, moment));
}

/** The lift that a robot rides in. @param {Run} run @param {Figure} figure */
export function liftOf(run, { x, y, level }) {
  return level < 0 ? run.seats.find(({ at }) => Math.hypot(at[0] - x, at[1] - y) < 0.75)?.target : undefined;
}
