// Draws what moves, and finds what lies at a point.

import { liftOf, routeOf, underWay } from "./data.js";
import { markRadius } from "./floor.js";

/** @typedef {import("./lens.js").Lens} Lens */
/** @typedef {import("./floor.js").Palette} Palette */

/** From this many pixels, a robot shows its heading and its charge. */
const DETAILED = 7;
/** A collision is marked for so long. */
const MARKED_S = 8;

/** Where a robot is drawn. One in a lift is at the first of its stops in sight. @param {Lens} lens @param {Figure} figure */
export function placeOf(lens, figure) {
  if (figure.level >= 0) return lens.place(figure.x, figure.y, figure.level);
  const lift = liftOf(lens.run, figure);
  return lens.run.marks.filter(({ target }) => target === lift).map(({ at }) => lens.place(...at)).find(Boolean);
}

/** @param {Pen} pen @param {Lens} lens @param {Palette} palette @param {number} tick */
export function paintLoads(pen, lens, { colours }, tick) {
  const side = lens.run.is_graph ? 1.5 * markRadius(lens) : lens.scale * (lens.scale < 4 ? 1 : 0.8);
  pen.fillStyle = colours.load;
  for (const [at, lane, behind, height] of lens.run.stacks) {
    const place = lens.see(at, side);
    const loads = place ? Math.min(lens.run.loads[lane].held(underWay(tick)) - behind, height) : 0;
    if (!place || loads <= 0) continue;
    pen.globalAlpha = 0.3 + (0.7 * loads) / height;
    pen.fillRect(place[0] - side / 2, place[1] - side / 2, side, side);
  }
  pen.globalAlpha = 1;
}

/** @param {Pen} pen @param {Lens} lens @param {Palette} palette @param {Figure[]} figures @param {number} tick */
export function paintFleet(pen, lens, palette, figures, tick) {
  const [{ run, scale }, { colours }] = [lens, palette];
  // A few robots on a large floor are drawn larger than they are, to be seen.
  const least = figures.length > 100 ? 4 : 7;
  const hasTypes = run.bodies.some(({ name }) => name !== run.bodies[0].name);
  Object.assign(pen, { lineCap: "butt", font: "10px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  figures.forEach((figure, robot) => {
    const [at, body, { trail, charge }] = [placeOf(lens, figure), run.bodies[robot], run.robots[robot]];
    const [length, width] = body.sizes[Number(figure.isLaden)].map((cells) => Math.max(cells * scale, least));
    const isOut = at && (at[0] < -length || at[1] < -length || at[0] > lens.width + length || at[1] > lens.height + length);
    if (!at || (isOut && !trail.count)) return;
    const colour = palette.inks[figure.ink].colour;
    if (trail.count && figure.level >= 0) {
      const [pixels, key] = [scale / (1000 * run.cell_m), trail.find(tick)];
      pen.beginPath();
      pen.moveTo(...at);
      for (let column = 0; column < trail.stride - 1; column += 2) {
        pen.lineTo(at[0] + trail.glided(tick, column, key) * pixels, at[1] + trail.glided(tick, column + 1, key) * pixels);
      }
      pen.strokeStyle = colour + "b0";
      pen.lineWidth = width;
      pen.stroke();
    }
    const [cos, sin] = [Math.cos(figure.angle), Math.sin(figure.angle)];
    const [x, y] = [at[0] - cos * body.pivot * scale, at[1] - sin * body.pivot * scale];
    const rectangle = (/** @type {number} */ along, /** @type {number} */ across) => {
      for (const [a, b] of [[along, across], [along, -across], [-along, -across], [-along, across]]) {
        pen.lineTo(x + a * cos - b * sin, y + a * sin + b * cos);
      }
      pen.closePath();
    };
    pen.beginPath();
    if (body.is_disc) pen.arc(x, y, width / 2, 0, 2 * Math.PI);
    else rectangle(length / 2, width / 2);
    pen.fillStyle = colour;
    pen.fill();
    if (length >= DETAILED) {
      pen.moveTo(x, y);
      pen.lineTo(x + (cos * length) / 2, y + (sin * length) / 2);
    }
    // A heavy rim tells those that wait without their colour.
    pen.strokeStyle = colours.text;
    pen.lineWidth = length < DETAILED ? 0.5 : run.doing[figure.doing].waits ? 2 : 0.8;
    pen.stroke();
    if (length < DETAILED) return;
    if (figure.isLaden) {
      pen.beginPath();
      rectangle(0.24 * width, 0.24 * width);
      pen.fillStyle = colours.load;
      pen.fill();
    }
    if (hasTypes && body.name && width >= 1.5 * DETAILED) {
      pen.fillStyle = colours.text;
      pen.fillText(body.name.slice(0, 2), x, y - Math.max(length, width) / 2 - 5);
    }
    if (run.low_charge !== null) {
      const [share, top] = [charge.glided(tick, 0) / 1000, y + Math.max(length, width) / 2 + 2];
      pen.fillStyle = colours.wall;
      pen.fillRect(x - width / 2, top, width, 3);
      pen.fillStyle = share <= run.low_charge ? colours.collision : colours.charging;
      pen.fillRect(x - width / 2, top, width * share, 3);
    }
  });
  for (const { ink, at, time_s } of run.events) {
    const age = tick * run.tick_s - time_s;
    const place = age >= 0 && age < MARKED_S && lens.see(at, 0);
    if (place) palette.sign(pen, ink, place, Math.max(0.4 * scale, 6));
  }
}

/**
 * A ring round what is chosen. A robot has its route too, and a line to each that it waits for.
 * @param {Pen} pen @param {Lens} lens @param {Palette} palette @param {Figure[]} figures @param {number} tick
 * @param {Choice} choice
 */
export function paintChoice(pen, lens, { colours }, figures, tick, { robot, target }) {
  const ring = (/** @type {Xy | undefined} */ at, /** @type {number} */ radius) => {
    pen.beginPath();
    if (at) pen.arc(...at, radius + 4, 0, 2 * Math.PI);
    pen.stroke();
  };
  Object.assign(pen, { strokeStyle: colours.text, lineWidth: 2 });
  if (robot === undefined) {
    for (const mark of lens.run.marks) if (mark.target === target) ring(lens.place(...mark.at), 1.3 * markRadius(lens));
    return;
  }
  ring(placeOf(lens, figures[robot]), (Math.hypot(...lens.run.bodies[robot].sizes[1]) / 2) * lens.scale);
  pen.beginPath();
  lens.trace(pen, routeOf(lens.run, robot, tick).map(({ x, y }) => [x, y]));
  pen.setLineDash([5, 4]);
  pen.stroke();
  pen.setLineDash([]);
  pen.beginPath();
  for (const waiter of figures.filter(({ waitsFor }) => waitsFor >= 0)) {
    lens.trace(pen, [waiter, figures[waiter.waitsFor]].map(({ x, y }) => [x, y]));
  }
  Object.assign(pen, { strokeStyle: colours.blocked, lineWidth: 1.5 }).stroke();
}

/**
 * The robot at a point of the screen, or else the port or lift. A robot that is `chosen` already gives way to what is under it.
 * @param {Lens} lens @param {Figure[]} figures @param {Xy} point @param {number | undefined} chosen
 * @returns {Omit<Choice, "run"> | undefined}
 */
export function pick(lens, figures, point, chosen) {
  const REACH = 12;
  const gap = (/** @type {Xy | undefined} */ at, /** @type {number} */ radius) => {
    const distance = at ? Math.hypot(at[0] - point[0], at[1] - point[1]) : Infinity;
    return distance < Math.max(radius, REACH) ? distance : Infinity;
  };
  const nearest = (/** @type {number[]} */ gaps) =>
    gaps.reduce((best, own, at) => (own < (gaps[best] ?? Infinity) ? at : best), -1);
  const { bodies, marks } = lens.run;
  const reach = (/** @type {RobotBody} */ { sizes, pivot }) => (sizes[1][0] / 2 + Math.abs(pivot)) * lens.scale;
  const robot = nearest(figures.map((figure, number) => gap(placeOf(lens, figure), reach(bodies[number]))));
  const mark = nearest(marks.map(({ at, target }) => (target === null ? Infinity : gap(lens.place(...at), markRadius(lens)))));
  if (robot >= 0 && (robot !== chosen || mark < 0)) return { robot };
  return mark < 0 ? undefined : { target: marks[mark].target ?? 0 };
}
