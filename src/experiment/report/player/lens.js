// From cells to pixels: the levels side by side, and the part of them that the camera looks at.

import { levelAt } from "./data.js";

/** In pixels, round the floor. */
const MARGIN = 22;

export class Lens {
  /** @param {Run} run @param {Camera} camera @param {number} width @param {number} height */
  constructor(run, camera, width, height) {
    const shown = run.panels.filter((_, level) => camera.level < 0 || level === Math.min(camera.level, run.panels.length - 1));
    const [across, down] = [0, 1].map((axis) => Math.max(...shown.map(({ size }) => size[axis])));
    const gap = shown.length > 1 ? 0.1 * Math.max(across, down) : 0;
    const extent = (/** @type {number} */ columns) =>
      [columns * (across + gap) - gap, Math.ceil(shown.length / columns) * (down + gap) - gap];
    const fit = (/** @type {number} */ columns) =>
      Math.min((width - 2 * MARGIN) / extent(columns)[0], (height - 2 * MARGIN) / extent(columns)[1]);
    const columns = shown.reduce((best, _, at) => (fit(at + 1) > fit(best) ? at + 1 : best), 1);
    this.run = run;
    this.width = width;
    this.height = height;
    /** Pixels a cell. */
    this.scale = Math.max(fit(columns), 1e-3) * camera.zoom;
    /** Of all that is shown, in pixels. */
    this.span = extent(columns).map((cells) => cells * this.scale);
    const [left, top] = [width / 2 - camera.centre[0] * this.span[0], height / 2 - camera.centre[1] * this.span[1]];
    /** By level, where the grid's first row and column would be. One that is not shown has none. @type {(Xy | undefined)[]} */
    this.origins = run.panels.map((panel) => {
      const at = shown.indexOf(panel);
      const [x, y] = [(at % columns) * (across + gap), Math.floor(at / columns) * (down + gap) - panel.top];
      return at < 0 ? undefined : [left + x * this.scale, top + y * this.scale];
    });
  }

  /** @param {number} x @param {number} y @returns {Xy | undefined} */
  place(x, y, level = levelAt(this.run, y)) {
    const origin = this.origins[level];
    return origin && [origin[0] + x * this.scale, origin[1] + y * this.scale];
  }

  /** The same, unless it is further than `reach` pixels out of sight. @param {Xy} at @param {number} reach */
  see([x, y], reach) {
    const at = this.place(x, y);
    return at && at[0] > -reach && at[1] > -reach && at[0] < this.width + reach && at[1] < this.height + reach ? at : undefined;
  }

  /** Adds a line to the pen's path. It is broken where it changes level. @param {Pen} pen @param {Xy[]} points */
  trace(pen, points) {
    let before = -1;
    for (const [x, y] of points) {
      const level = levelAt(this.run, y);
      const at = this.place(x, y, level);
      if (at && level !== before) pen.moveTo(...at);
      if (at) pen.lineTo(at[0] + 0.01, at[1]);
      before = level;
    }
  }
}
