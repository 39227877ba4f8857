// The player: its time, its camera, what is chosen, and the controls for those.

import { figureOf, unpack } from "./data.js";
import { paintChoice, paintFleet, paintLoads, pick, placeOf } from "./fleet.js";
import { Palette, groundPictures, paintFloor, penOf } from "./floor.js";
import { listen } from "./gestures.js";
import { clock, describeRobot, describeTarget, figuresSoFar } from "./inspector.js";
import { Lens } from "./lens.js";

const SPEEDS = [0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 300];
const FIRST_SPEED = 5;
/** A cell is never wider than this, in pixels. */
const CLOSEST = 160;

/** @param {number} value @param {number} least @param {number} most */
function within(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/** @template {Element} T @param {ParentNode} parent @param {string} selector @param {new () => T} kind */
function part(parent, selector, kind) {
  const found = parent.querySelector(selector);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${selector}`);
}

/** @param {Element} element @param {string} text */
function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Gives a canvas the pixels of a size on screen, and clears it. @param {HTMLCanvasElement} canvas @param {number[]} size */
function freshPen(canvas, size) {
  const [width, height] = size.map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = penOf(canvas);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, size[0], size[1]);
  return pen;
}

/** One run's picture. */
class Pane {
  /** @param {Element} element @param {Run} run @param {Palette} palette @param {Camera} camera */
  constructor(element, run, palette, camera) {
    this.run = run;
    this.canvas = part(element, "canvas", HTMLCanvasElement);
    this.caption = part(element, ".figures", HTMLElement);
    this.floor = document.createElement("canvas");
    this.grounds = groundPictures(run, palette);
    this.backdrop = run.backdrop ? Object.assign(new Image(), { src: run.backdrop.url }) : undefined;
    this.lens = new Lens(run, camera, this.canvas.clientWidth, 0.62 * innerHeight);
    /** @type {Figure[]} */
    this.figures = [];
  }
}

class Player {
  /** @param {HTMLElement} root @param {Show} show */
  constructor(root, show) {
    const { runs, opening } = show;
    this.root = root;
    this.palette = new Palette(show);
    /** @type {Camera} */
    this.camera = { zoom: 1, centre: [0.5, 0.5], level: -1 };
    this.panes = [...root.querySelectorAll(".pane")].map((pane, at) => new Pane(pane, runs[at], this.palette, this.camera));
    const shape = Math.min(...this.panes.map(({ lens }) => (lens.span[0] + 44) / (lens.span[1] + 44)));
    for (const { canvas } of this.panes) canvas.style.aspectRatio = `${shape}`;
    this.hint = this.named(".inspector").textContent ?? "";
    this.slider = part(root, "input", HTMLInputElement);
    this.time_s = 0;
    this.isPlaying = this.isDue = false;
    this.isFloorStale = true;
    this.drawn_ms = 0;
    /** @type {Choice | undefined} */
    this.choice = undefined;
    const { clips, panels } = runs.reduce((a, b) => (b.panels.length > a.panels.length ? { ...a, panels: b.panels } : a));
    const levels = panels.length > 1 ? ["all", ...panels.map(({ name }) => name)] : [];
    this.clips = this.menu("clip", clips.map(({ title }) => title), () => this.seek(this.span[0]));
    this.speeds = this.menu("speed", SPEEDS.map((speed) => `${speed}×`), () => {});
    this.levels = this.menu("level", levels, () => this.fit(this.levels.selectedIndex - 1));
    this.heats = this.menu("heat", ["off", "waiting", "traffic"], () => {});
    this.speeds.selectedIndex = SPEEDS.indexOf(FIRST_SPEED);
    this.heats.value = opening.heat ?? "off";
    this.wire();
    this.clips.selectedIndex = Math.max(0, clips.findIndex(({ to_s }) => (opening.at_s ?? 0) < to_s));
    this.seek(opening.at_s ?? 0);
    if (opening.robot !== null && opening.robot < runs[0].bodies.length) this.choice = { run: 0, robot: opening.robot };
    if (opening.finds_jam) this.findJam();
    this.play(opening.plays && !matchMedia("(prefers-reduced-motion)").matches);
  }

  /** @param {string} selector */
  named(selector) {
    return part(this.root, selector, HTMLElement);
  }

  /** One with no choice is hidden. @param {string} name @param {string[]} options @param {() => void} onChange */
  menu(name, options, onChange) {
    const select = part(this.root, `[name=${name}]`, HTMLSelectElement);
    select.append(...options.map((text) => new Option(text)));
    select.parentElement?.toggleAttribute("hidden", options.length < 2);
    select.addEventListener("change", () => (onChange(), this.redraw(true)));
    return select;
  }

  wire() {
    /** @type {Record<string, () => void>} */
    const buttons = {
      play: () => this.play(!this.isPlaying),
      jam: () => this.findJam(),
      in: () => this.zoom(1.5),
      out: () => this.zoom(1 / 1.5),
      fit: () => this.fit(),
    };
    for (const [name, act] of Object.entries(buttons)) this.named(`[name=${name}]`).addEventListener("click", act);
    this.named("[name=jam]").toggleAttribute("disabled", !this.panes.some(({ run }) => run.clips.some(({ jam }) => jam)));
    this.slider.addEventListener("input", () => this.seek(this.slider.valueAsNumber));
    const isAlone = this.root.parentElement?.classList.contains("alone") ?? false;
    (isAlone ? document.documentElement : this.root).addEventListener("keydown", (event) => this.press(event));
    this.panes.forEach((pane, run) => {
      pane.backdrop?.addEventListener("load", () => this.redraw(true));
      new ResizeObserver(() => this.redraw(true)).observe(pane.canvas);
      listen(pane.canvas, {
        pan: (by) => this.pan(by, pane),
        zoom: (factor, about) => this.zoom(factor, about, pane),
        tap: (at) => {
          const found = pick(pane.lens, pane.figures, at, this.choice?.run === run ? this.choice.robot : undefined);
          this.choose(found && { run, ...found });
        },
        // In a report the wheel scrolls the page, until the player has been clicked.
        ownsWheel: () => isAlone || this.root.contains(document.activeElement),
      });
    });
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const [step_s, way] = event.shiftKey ? [60, -1] : [5, 1];
    const turn = (/** @type {HTMLSelectElement} */ menu, /** @type {number} */ to) => {
      menu.selectedIndex = to;
      menu.dispatchEvent(new Event("change"));
    };
    const next = (/** @type {HTMLSelectElement} */ menu) => menu.length && turn(menu, (menu.selectedIndex + 1) % menu.length);
    const speed = (/** @type {number} */ by) => turn(this.speeds, within(this.speeds.selectedIndex + by, 0, SPEEDS.length - 1));
    const run = this.choice?.run ?? 0;
    const after = (/** @type {number | undefined} */ now, /** @type {unknown[]} */ { length }) =>
      now === undefined ? 0 : (now + way + length) % length;
    const { bodies, targets } = this.panes[run].run;
    /** @type {Record<string, () => unknown>} */
    const keys = {
      " ": () => this.play(!this.isPlaying),
      arrowleft: () => this.seek(this.time_s - step_s),
      arrowright: () => this.seek(this.time_s + step_s),
      arrowup: () => speed(1),
      arrowdown: () => speed(-1),
      home: () => this.seek(0),
      end: () => this.seek(Infinity),
      "+": () => this.zoom(1.5),
      "=": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
      w: () => this.pan([0, 60]),
      a: () => this.pan([60, 0]),
      s: () => this.pan([0, -60]),
      d: () => this.pan([-60, 0]),
      f: () => this.fit(),
      h: () => next(this.heats),
      l: () => next(this.levels),
      j: () => this.findJam(),
      n: () => this.choose({ run, robot: after(this.choice?.robot, bodies) }),
      o: () => targets.length && this.choose({ run, target: after(this.choice?.target, targets) }),
      escape: () => this.choose(undefined),
    };
    const act = keys[event.key.toLowerCase()];
    const isTaken = event.target instanceof HTMLSelectElement || (event.target instanceof HTMLButtonElement && event.key === " ");
    if (!act || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  }

  /** @param {Pane} pane */
  clipOf({ run }) {
    return run.clips[Math.min(this.clips.selectedIndex, run.clips.length - 1)];
  }

  /** Of the part that is being played, in seconds. A run that ends earlier than the other stands still. */
  get span() {
    const clips = this.panes.map((pane) => this.clipOf(pane));
    return [Math.min(...clips.map(({ from_s }) => from_s)), Math.max(...clips.map(({ to_s }) => to_s))];
  }

  /** @param {number} time_s */
  seek(time_s) {
    this.time_s = within(time_s, this.span[0], this.span[1]);
    this.redraw();
  }

  /** @param {boolean} isPlaying */
  play(isPlaying) {
    if (isPlaying && this.time_s >= this.span[1]) this.time_s = this.span[0];
    this.isPlaying = isPlaying;
    this.drawn_ms = performance.now();
    say(this.named("[name=play]"), isPlaying ? "Pause" : "Play");
    this.named(".inspector").setAttribute("aria-live", isPlaying ? "off" : "polite");
    this.redraw();
  }

  /** @param {Choice | undefined} choice */
  choose(choice) {
    this.choice = choice;
    this.redraw();
  }

  findJam() {
    const jams = this.panes.flatMap((pane, run) =>
      pane.run.clips.flatMap(({ jam }, clip) => (jam ? [{ ...jam, run, clip }] : [])),
    );
    const [worst] = jams.sort((a, b) => b.waited_s - a.waited_s);
    if (!worst) return;
    const pane = this.panes[worst.run];
    this.clips.selectedIndex = worst.clip;
    this.play(false);
    this.seek(worst.time_s);
    this.choose({ run: worst.run, robot: worst.robot });
    this.fit(-1);
    this.draw();
    // On a large floor, it comes near enough to tell robots apart.
    const at = placeOf(pane.lens, pane.figures[worst.robot]);
    if (at && pane.lens.scale < 10) this.zoom(14 / pane.lens.scale, at, pane);
  }

  fit(level = this.camera.level) {
    Object.assign(this.camera, { zoom: 1, centre: [0.5, 0.5], level });
    this.levels.selectedIndex = level + 1;
    this.redraw(true);
  }

  /** @param {Xy} by in pixels */
  pan(by, pane = this.panes[0]) {
    const { width, height } = pane.lens;
    const { span } = new Lens(pane.run, this.camera, width, height);
    const moved = (/** @type {number} */ axis) => within(this.camera.centre[axis] - by[axis] / span[axis], 0, 1);
    this.camera.centre = this.camera.zoom > 1 ? [moved(0), moved(1)] : [0.5, 0.5];
    this.redraw(true);
  }

  /** @param {number} factor @param {Xy} [about] stays where it is */
  zoom(factor, about, pane = this.panes[0]) {
    const [{ width, height }, before] = [pane.lens, this.camera.zoom];
    const fitted = new Lens(pane.run, { ...this.camera, zoom: 1 }, width, height).scale;
    this.camera.zoom = within(before * factor, 1, Math.max(CLOSEST / fitted, 2));
    const [[x, y], shift] = [about ?? [width / 2, height / 2], 1 - this.camera.zoom / before];
    this.pan([(x - width / 2) * shift, (y - height / 2) * shift], pane);
  }

  /** In the next frame. */
  redraw(withFloor = false) {
    this.isFloorStale ||= withFloor;
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame((now_ms) => {
      this.isDue = false;
      if (this.isPlaying) {
        const passed_s = within((now_ms - this.drawn_ms) / 1000, 0, 0.25);
        this.drawn_ms = now_ms;
        this.seek(this.time_s + passed_s * SPEEDS[this.speeds.selectedIndex]);
        if (this.time_s >= this.span[1]) this.play(false);
      }
      this.draw();
    });
  }

  draw() {
    if (this.isFloorStale) this.drawFloors();
    let words = this.hint;
    this.panes.forEach((pane, number) => {
      const [{ run, lens }, { from_s, to_s }] = [pane, this.clipOf(pane)];
      const tick = within(this.time_s, from_s, to_s) / run.tick_s;
      const figures = (pane.figures = run.bodies.map((_, robot) => figureOf(run, robot, tick)));
      const pen = freshPen(pane.canvas, [lens.width, lens.height]);
      pen.drawImage(pane.floor, 0, 0, lens.width, lens.height);
      paintLoads(pen, lens, this.palette, tick);
      paintFleet(pen, lens, this.palette, figures, tick);
      say(pane.caption, figuresSoFar(run, tick));
      if (this.choice?.run !== number) return;
      const { robot, target = 0 } = this.choice;
      paintChoice(pen, lens, this.palette, figures, tick, this.choice);
      words = robot === undefined ? describeTarget(run, figures, tick, target) : describeRobot(run, figures, tick, robot);
    });
    const now = clock(this.panes[0].run, this.time_s);
    say(this.named(".inspector"), words);
    say(this.named("[name=clock]"), `${now}, until ${clock(this.panes[0].run, this.span[1])}`);
    this.slider.valueAsNumber = this.time_s;
    this.slider.setAttribute("aria-valuetext", now);
  }

  drawFloors() {
    const kind = /** @type {HeatKind | "off"} */ (this.heats.value);
    const heats = this.panes.map((pane) => (kind === "off" ? undefined : this.clipOf(pane).heat[kind]));
    this.panes.forEach((pane, at) => {
      const size = [pane.canvas.clientWidth, pane.canvas.clientHeight];
      pane.lens = new Lens(pane.run, this.camera, size[0], size[1]);
      paintFloor(freshPen(pane.floor, size), pane.lens, this.palette, { ...pane, heat: heats[at]?.spots });
      // A finger scrolls the page, unless there is floor out of sight.
      pane.canvas.style.touchAction = this.camera.zoom > 1 ? "none" : "pan-y";
    });
    const keys = (heats[0]?.limits ?? []).map((limit, at) => {
      const key = Object.assign(document.createElement("li"), { textContent: `up to ${limit}` });
      key.style.setProperty("--swatch", this.palette.heat[at]);
      return key;
    });
    this.named(".heat").replaceChildren(...keys);
    this.drawTimeline();
    this.isFloorStale = false;
  }

  /** A strip for each run, which is darker where more of its robots wait. */
  drawTimeline() {
    const [[from_s, to_s], canvas] = [this.span, part(this.root, ".timeline canvas", HTMLCanvasElement)];
    const [width, height] = [canvas.clientWidth, canvas.clientHeight / this.panes.length];
    const pen = freshPen(canvas, [width, canvas.clientHeight]);
    Object.assign(this.slider, { min: from_s, max: to_s });
    pen.fillStyle = this.palette.colours.blocked;
    this.panes.forEach(({ run }, row) => {
      const waiting = (/** @type {number} */ x) => run.totals.held((from_s + ((to_s - from_s) * x) / width) / run.tick_s, 2);
      for (let x = 0; x < width; x += 2) {
        pen.globalAlpha = Math.min(1, (waiting(x) + waiting(x + 0.7) + waiting(x + 1.4)) / 2 / run.bodies.length);
        pen.fillRect(x, row * height, 2, height);
      }
    });
  }
}

const stage = part(document, ".playing", HTMLElement);
const show = await unpack(part(stage, ".film", HTMLElement).textContent ?? "");
stage.hidden = false;
const player = new Player(part(stage, ".player", HTMLElement), show);
player.draw();
// For programs that steer the page.
Object.assign(player.root, { player });
