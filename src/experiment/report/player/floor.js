// Draws what never moves.

/** @typedef {import("./lens.js").Lens} Lens */

/** With more marks than this in sight, they are plain dots with no names. */
const MOST_SIGNS = 400;

export class Palette {
  /** @param {Show} show */
  constructor({ inks, heat_colours }) {
    this.inks = inks;
    this.heat = heat_colours;
    this.colours = Object.fromEntries(inks.map(({ id, colour }) => [id, colour]));
    this.signs = Object.fromEntries(inks.map(({ id, sign }) => [id, new Path2D(sign)]));
  }

  /** @param {Pen} pen @param {string} ink @param {Xy} at @param {number} radius */
  sign(pen, ink, at, radius, angle = 0) {
    pen.save();
    pen.translate(...at);
    pen.rotate(angle);
    pen.scale(radius / 5, radius / 5);
    pen.fillStyle = this.colours[ink];
    pen.fill(this.signs[ink], "evenodd");
    pen.restore();
  }
}

/** @param {HTMLCanvasElement} canvas */
export function penOf(canvas) {
  return /** @type {Pen} */ (canvas.getContext("2d"));
}

/** A mark's, in pixels. @param {Lens} lens */
export function markRadius(lens) {
  return Math.max(0.5 * lens.scale, 4);
}

/** For each level of a grid, a picture with a pixel for each block. @param {Run} run @param {Palette} palette */
export function groundPictures(run, palette) {
  const pixels = palette.inks.map(({ colour }) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)).concat(255));
  const words = new Uint32Array(Uint8Array.from(pixels.flat()).buffer);
  return run.panels.map(({ size, side }, level) => {
    if (!side) return undefined;
    const [width, height] = size.map((cells) => Math.ceil(cells / side));
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    const image = new ImageData(width, height);
    const texels = new Uint32Array(image.data.buffer);
    run.grounds[level].forEach((ink, at) => (texels[at] = words[ink]));
    penOf(canvas).putImageData(image, 0, 0);
    return canvas;
  });
}

/**
 * @param {Pen} pen @param {Lens} lens @param {Palette} palette
 * @param {{grounds: (HTMLCanvasElement | undefined)[], backdrop?: HTMLImageElement, heat?: [Xy, number][]}} layers
 */
export function paintFloor(pen, lens, palette, { grounds, backdrop, heat }) {
  const [{ run, scale }, { colours }] = [lens, palette];
  pen.lineCap = pen.lineJoin = "round";
  run.panels.forEach(({ top, size, side }, level) => {
    const [corner, ground] = [lens.place(0, top, level), grounds[level]];
    if (!corner) return;
    pen.fillStyle = colours.ground;
    pen.fillRect(...corner, size[0] * scale, size[1] * scale);
    pen.imageSmoothingEnabled = scale * (side ?? 1) < 2;
    if (ground && side) pen.drawImage(ground, ...corner, ground.width * side * scale, ground.height * side * scale);
    pen.strokeStyle = colours.wall;
    pen.lineWidth = 1;
    pen.strokeRect(...corner, size[0] * scale, size[1] * scale);
  });
  const spot = Math.max(scale, run.is_graph ? 8 : 1);
  for (const [at, heatClass] of heat ?? []) {
    const place = lens.see(at, spot);
    pen.fillStyle = palette.heat[heatClass];
    if (place) pen.fillRect(place[0] - spot / 2, place[1] - spot / 2, spot + 0.4, spot + 0.4);
  }
  const origin = lens.origins[0];
  if (origin && run.backdrop && backdrop?.complete) {
    const [x, y, width, height] = run.backdrop.extent.map((cells) => cells * scale);
    pen.save();
    Object.assign(pen, { globalCompositeOperation: "multiply", globalAlpha: 0.5, imageSmoothingEnabled: true });
    pen.drawImage(backdrop, origin[0] + x, origin[1] + y, width, height);
    pen.restore();
  }
  const stroke = (/** @type {Xy[][]} */ lines, /** @type {string} */ colour, /** @type {number} */ width) => {
    pen.beginPath();
    lines.forEach((points) => lens.trace(pen, points));
    Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
  };
  const zones = run.zones.flatMap(({ lines }) => lines);
  stroke(zones, colours.zone + (run.is_graph ? "66" : ""), run.is_graph ? Math.max(0.8 * scale, 8) : 2);
  if (run.is_graph) stroke(run.lanes.map(({ points }) => points), colours.lane, 1.3);
  paintArrows(pen, lens, colours.one_way);
  const seen = run.marks.flatMap((mark) => {
    const at = lens.see(mark.at, markRadius(lens));
    return at ? [{ ...mark, at }] : [];
  });
  for (const { ink, at, angle } of seen) {
    pen.fillStyle = colours[ink] + "80";
    if (seen.length > MOST_SIGNS) pen.fillRect(at[0] - 0.4 * scale, at[1] - 0.4 * scale, 0.8 * scale, 0.8 * scale);
    else palette.sign(pen, ink, at, markRadius(lens), angle);
  }
  paintNames(pen, lens, palette, seen.length > MOST_SIGNS ? [] : seen);
}

/** No two are in one square of the screen. @param {Pen} pen @param {Lens} lens @param {string} colour */
function paintArrows(pen, lens, colour) {
  const ALONG = 70;
  const [square, taken] = [lens.run.is_graph ? 24 : Math.max(Math.min(lens.scale, 24), 9), new Set()];
  pen.beginPath();
  for (const { points } of lens.run.lanes.filter((lane) => lane.is_one_way)) {
    const lengths = points.slice(1).map(([x, y], at) => Math.hypot(x - points[at][0], y - points[at][1]));
    const whole = lengths.reduce((sum, length) => sum + length, 0);
    const step = whole / Math.ceil((whole * lens.scale) / ALONG);
    let ahead = step / 2;
    lengths.forEach((length, at) => {
      const [[x, y], [toX, toY]] = [points[at], points[at + 1]];
      const [dx, dy] = [(toX - x) / length, (toY - y) / length];
      for (; ahead < length; ahead += step) {
        const tip = lens.see([x + dx * ahead, y + dy * ahead], 5);
        const key = tip && Math.floor(tip[0] / square) * 4096 + Math.floor(tip[1] / square);
        if (!tip || taken.has(key)) continue;
        taken.add(key);
        pen.moveTo(tip[0] + 4 * dx, tip[1] + 4 * dy);
        for (const side of [3, -3]) pen.lineTo(tip[0] - 3 * dx - side * dy, tip[1] - 3 * dy + side * dx);
      }
      ahead -= length;
    });
  }
  pen.fillStyle = colour;
  pen.fill();
}

/**
 * The scale bar, and each name that finds room.
 * @param {Pen} pen @param {Lens} lens @param {Palette} palette @param {Mark[]} marks in pixels
 */
function paintNames(pen, lens, { colours }, marks) {
  const [{ run, scale }, radius, HALF] = [lens, markRadius(lens), 7];
  const boxes = marks.map(({ at }) => [...at, radius, radius]);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", lineWidth: 3 });
  /** @param {string} text @param {Xy} at @param {(half: number) => Xy[]} sides */
  const write = (text, at, sides, colour = colours.text) => {
    const half = pen.measureText(text).width / 2 + 2;
    const isFree = (/** @type {number[]} */ [x, y]) =>
      x > half && x < lens.width - half && y > HALF && y < lens.height - HALF &&
      boxes.every((box) => Math.abs(box[0] - x) >= box[2] + half || Math.abs(box[1] - y) >= box[3] + HALF);
    const room = sides(half).map(([x, y]) => [at[0] + x, at[1] + y]).find(isFree);
    if (!room) return;
    boxes.push([...room, half, HALF]);
    Object.assign(pen, { strokeStyle: colours.ground, fillStyle: colour }).strokeText(text, room[0], room[1]);
    pen.fillText(text, room[0], room[1]);
  };
  const least = (60 / scale) * run.cell_m;
  const power = 10 ** Math.floor(Math.log10(least));
  const metres = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const bar = (metres / run.cell_m) * scale;
  write(`${Number(metres.toPrecision(1))} m`, [12 + bar, lens.height - 10], (half) => [[half, 0]]);
  boxes.push([8 + bar / 2, lens.height - 10, bar / 2, HALF]);
  pen.fillStyle = colours.text;
  pen.fillRect(8, lens.height - 10, bar, 2);
  run.panels.forEach(({ caption, top }, level) => {
    const corner = lens.place(0, top, level);
    if (corner && caption) write(caption, corner, (half) => [[half, -HALF - 2], [half, HALF + 2]]);
  });
  /** @type {(half: number) => Xy[]} */
  const beside = (half) => {
    const [x, y] = [radius + half + 1, radius + HALF + 1];
    return [[0, -y], [x, 0], [-x, 0], [0, y], [half, -y], [-half, -y], [half, y], [-half, y]];
  };
  const levels = run.panels.flatMap(({ top, size }, level) => {
    const corner = lens.place(0, top, level);
    return corner ? [[...corner, corner[0] + size[0] * scale, corner[1] + size[1] * scale]] : [];
  });
  /** @type {(at: number[]) => number} */
  const levelUnder = ([x, y]) => levels.findIndex(([left, top, right, bottom]) => x > left && x < right && y > top && y < bottom);
  /** Those that do not reach onto another level. @type {(at: Xy) => (half: number) => Xy[]} */
  const near = (at) => (half) =>
    beside(half).filter(([x, y]) =>
      [-half, half].every((end) => [-1, levelUnder(at)].includes(levelUnder([at[0] + x + end, at[1] + y]))),
    );
  for (const { label, at } of marks) if (label) write(label, at, near(at));
  for (const { label, at } of run.zones) {
    const place = lens.see(at, 0);
    if (place) write(label, place, (half) => [[0, 0], ...near(place)(half)], "#8f3f6b");
  }
}
