// Says in words what a robot, a port or a lift is doing, and what time it is.

import { liftOf, underWay } from "./data.js";

/** A list names this many robots. */
const LISTED = 12;

/** The time of day if the run has one, and else the time since its start. @param {Run} run @param {number} time_s */
export function clock({ clock_s }, time_s) {
  const whole = Math.floor((clock_s ?? 0) + time_s + 1e-6);
  const [days, hours] = [Math.floor(whole / 86400), Math.floor(whole / 3600) % 24];
  const parts = [hours, Math.floor(whole / 60) % 60, whole % 60].map((part) => String(part).padStart(2, "0"));
  return (days ? `day ${days + 1}, ` : "") + (clock_s === null ? parts.join(":").replace(/^0/, "") : parts.join(":"));
}

/** @param {number} number @param {string} noun */
function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {number[]} robots */
function listed(robots) {
  return robots.slice(0, LISTED).join(", ") + (robots.length > LISTED ? ", …" : "");
}

/** @param {Run} run @param {number} tick */
export function figuresSoFar(run, tick) {
  const [delivered, collisions, waiting] = [0, 1, 2].map((column) => run.totals.held(underWay(tick), column));
  const parts = [`${counted(delivered, run.package)} so far`, `${counted(waiting, "robot")} waiting`];
  return parts.concat(collisions ? counted(collisions, "collision") : []).join(" · ");
}

/** @param {Run} run @param {Figure[]} figures @param {number} tick @param {number} robot */
export function describeRobot(run, figures, tick, robot) {
  const [own, { job, charge }, { name }] = [figures[robot], run.robots[robot], run.bodies[robot]];
  const lift = liftOf(run, own);
  const doing = run.doing[own.doing].words + (lift === undefined ? "" : ` in ${run.targets[lift].name}`);
  const said = [`Robot ${robot}${name ? ` (${name})` : ""} is ${doing}, ${own.isLaden ? "laden" : "with no load"}.`];
  if (run.low_charge !== null) said.push(`Its charge is ${Math.round(charge.glided(tick, 0) / 10)}%.`);
  const [order, ...places] = [0, 1, 2, 3].map((column) => job.held(underWay(tick), column));
  const [from, to, next] = places.map((place) => run.places[place]);
  /** @type {Record<string, string>} */
  const parts = { id: String(order - 1), from, to, next };
  said.push(order ? run.jobs[Number(from === to)].replace(/\{(\w+)\}/g, (_, part) => parts[part]) : "It has no job.");
  if (own.target >= run.port_count && lift === undefined) said.push(`It is in line for ${run.targets[own.target].name}.`);
  else if (own.target >= 0 && lift === undefined) {
    said.push(`It is number ${own.place + 1} in the queue of ${run.targets[own.target].name}.`);
  }
  if (own.waitsFor >= 0) said.push(`It waits for robot ${own.waitsFor}.`);
  const held = new Set([robot]);
  /** @type {number[][]} */
  const behind = figures.map(() => []);
  figures.forEach(({ waitsFor }, waiter) => behind[waitsFor]?.push(waiter));
  for (const leader of held) behind[leader].forEach((waiter) => held.add(waiter));
  if (held.size > 1) said.push(`It holds up ${counted(held.size - 1, "robot")}: ${listed([...held].slice(1))}.`);
  return said.concat("The dashed line is the way that it takes next.").join(" ");
}

/** @param {Run} run @param {Figure[]} figures @param {number} tick @param {number} target */
export function describeTarget(run, figures, tick, target) {
  const [{ name, about }, isPort] = [run.targets[target], target < run.port_count];
  const berths = run.marks.filter((mark) => mark.target === target);
  const isInside = (/** @type {Figure} */ figure) =>
    isPort
      ? run.doing[figure.doing].is_served && berths.some(({ at }) => Math.hypot(at[0] - figure.x, at[1] - figure.y) < 0.6)
      : liftOf(run, figure) === target;
  const robots = figures.map((_, robot) => robot);
  const inside = robots.filter((robot) => isInside(figures[robot]));
  const queue = robots.filter((robot) => figures[robot].target === target && !inside.includes(robot));
  queue.sort((a, b) => figures[a].place - figures[b].place);
  const said = [`${name}: ${about}.`];
  if (isPort) said.push(`It has served ${counted(run.served[target].held(tick), "robot")}.`);
  if (inside.length) said.push(`${isPort ? "Serving" : "Carrying"} robot ${listed(inside)}.`);
  return said.concat(queue.length ? `Queue of ${queue.length}: robot ${listed(queue)}.` : "No queue.").join(" ");
}
