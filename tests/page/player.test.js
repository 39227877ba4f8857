import assert from "node:assert/strict";
import { after, test } from "node:test";

import { PHONE, ROOT, start } from "./harness.js";

const site = await start();
after(site.stop);

const GRAPH = `${ROOT}/tests/files/two-levels.toml`;
const REAL = ["--set", "fleet.accel_mps2=0.8", "--set", "fleet.turn_s=1", "--set", "floor.cell_m=2.7"];

/** The rows of a trace, by their time. */
function trace(name) {
  const [header, ...lines] = site.read(name).trim().split("\n").map((line) => line.split(","));
  const byTime = new Map();
  for (const row of lines.map((cells) => Object.fromEntries(header.map((column, at) => [column, cells[at]])))) {
    byTime.set(Number(row.time_s), [...(byTime.get(Number(row.time_s)) ?? []), row]);
  }
  return byTime;
}

/** Where the player draws each robot, in metres on its level. */
function shownAt(player, time_s) {
  return player.evaluate((player, time_s) => {
    player.play(false);
    player.seek(time_s);
    player.draw();
    const [{ run, figures }] = player.panes;
    return figures.map(({ x, y, level, isLaden }) => {
      const { top = 0, name = "" } = run.panels[level] ?? {};
      return { x_m: x * run.cell_m, y_m: (y - top) * run.cell_m, level: name, isLaden };
    });
  }, time_s);
}

/** Clicks or taps a point of the floor, in cells. */
async function touch({ page, player }, place, how = "click") {
  const [x, y] = await player.evaluate((player, place) => player.panes[0].lens.place(...place), place);
  await page.locator(".pane canvas")[how]({ position: { x, y } });
}

async function inspector({ page, player }) {
  await player.evaluate((player) => player.draw());
  return page.locator(".inspector").textContent();
}

const SITES = {
  "a grid": [["demo", ...REAL], false],
  "a pods site": [["pods", "--duration", "600"], false],
  "a graph with a lift": [[GRAPH], false],
  "a replay": [["demo"], true],
};

for (const [name, [scenario, isRecorded]] of Object.entries(SITES)) {
  test(`on ${name}, robots are within 2 cm of the trace, and the page asks for nothing`, async (context) => {
    site.waresim("run", ...scenario, "--trace", "trace.csv", "--out", "run", "--overwrite", ...(isRecorded ? ["--record"] : []));
    site.waresim("view", "run", "--html", "page.html");
    const [{ player, faults }, rows] = [await site.open("page.html"), trace("trace.csv")];
    const [times, levels] = [[...rows.keys()], new Set()];
    let [seed, worst_m] = [1, 0];
    for (let sample = 0; sample < 100; sample++) {
      seed = (seed * 48271) % 2147483647;
      const time_s = times[seed % times.length];
      (await shownAt(player, time_s)).forEach((shown, robot) => {
        const row = rows.get(time_s)[robot];
        assert.deepEqual([shown.level, shown.isLaden], [row.level, row.laden === "1"], `robot ${robot} at ${time_s} s`);
        levels.add(row.level);
        if (row.level) worst_m = Math.max(worst_m, Math.hypot(shown.x_m - row.x_m, shown.y_m - row.y_m));
      });
    }
    context.diagnostic(`at most ${(100 * worst_m).toFixed(2)} cm`);
    assert.ok(worst_m < 0.02, `${worst_m} m`);
    assert.equal(levels.size, scenario[0] === GRAPH ? 3 : 1);
    assert.deepEqual(faults, []);
  });
}

test("the keys play, seek, zoom and choose, and the picture moves", async () => {
  site.waresim("view", "demo", "--robots", "30", "--at", "20", "--html", "page.html");
  const opened = await site.open("page.html");
  const { page, player, faults } = opened;
  const picture = () => player.evaluate((player) => (player.draw(), player.panes[0].canvas.toDataURL()));
  for (const key of ["ArrowRight", "Shift+ArrowRight", "+", "d", "h", "n"]) {
    const before = await picture();
    await page.keyboard.press(key);
    assert.notEqual(await picture(), before, key);
  }
  assert.equal(await page.locator("[name=clock]").textContent(), "0:01:25, until 0:05:00");
  assert.match(await inspector(opened), /^Robot 0 is .* Task \d+: from L\d to U\d\. Next stop: [LU]\d\./);
  await page.keyboard.press("j");
  assert.match(await inspector(opened), /It holds up \d+ robots/);
  const jam_s = await player.evaluate((player) => player.time_s);
  await page.keyboard.press(" ");
  await page.waitForFunction(([player, jam_s]) => player.time_s > jam_s, [player, jam_s]);
  assert.deepEqual(faults, []);
});

test("a click on a lift shows who rides and who waits, as the trace has it", async () => {
  site.waresim("run", GRAPH, "--trace", "trace.csv", "--out", "run", "--overwrite");
  site.waresim("view", GRAPH, "--html", "page.html");
  const opened = await site.open("page.html");
  const ride = [...trace("trace.csv")].filter(([, rows]) => rows.some(({ level }) => !level));
  const [time_s, rows] = ride[20];
  await shownAt(opened.player, time_s);
  await opened.page.locator("[name=level]").selectOption("upper");
  await inspector(opened);
  const car = await opened.player.evaluate((player) => player.panes[0].run.marks.findLast(({ ink }) => ink === "lift").at);
  const rider = rows.findIndex(({ level }) => !level);
  await touch(opened, car);
  assert.match(await inspector(opened), new RegExp(`^Robot ${rider} is riding in east, laden`));
  await touch(opened, car);
  assert.match(await inspector(opened), new RegExp(`^east: lift for 1 robot\\. Carrying robot ${rider}\\. Queue of [12]: robot`));
});

test("on a phone, a tap chooses a port, two fingers zoom and one pans", async () => {
  site.waresim("view", "demo", "--at", "0", "--robots", "1", "--html", "page.html");
  const opened = await site.open("page.html", PHONE);
  const { page, player } = opened;
  await touch(opened, [23.5, 4.5], "tap");
  assert.equal(await inspector(opened), "U1: unloading port. It has served 0 robots. No queue.");
  const { x, y } = await page.locator(".pane canvas").boundingBox();
  const screen = await page.context().newCDPSession(page);
  const stroke = async (...steps) => {
    for (const [at, xs] of [...steps, []].entries()) {
      const type = at === 0 ? "touchStart" : xs.length ? "touchMove" : "touchEnd";
      await screen.send("Input.dispatchTouchEvent", { type, touchPoints: xs.map((own, id) => ({ id, x: x + own, y: y + 100 })) });
    }
    return player.evaluate((player) => (player.draw(), player.camera));
  };
  const zoomed = await stroke([140, 180], [120, 200], [100, 220]);
  assert.ok(Math.abs(zoomed.zoom - 3) < 0.01, `${zoomed.zoom}`);
  assert.ok((await stroke([200], [150], [100])).centre[0] > zoomed.centre[0]);
});

test("two runs play side by side, each with its own count", async () => {
  const packages = ["flow", "pibt"].map((name) => JSON.parse(site.waresim("run", "demo", "--planner", name, "--json")).packages);
  site.waresim("view", "demo", "--versus", "pibt", "--at", "300", "--html", "page.html");
  const { page } = await site.open("page.html");
  assert.deepEqual((await page.locator(".figures").allTextContents()).map((words) => parseInt(words)), packages);
  const [left, right] = await Promise.all([0, 1].map((at) => page.locator(".pane canvas").nth(at).boundingBox()));
  assert.ok(left.x + left.width <= right.x && left.y === right.y);
});

test("names stay text, and the time is the site's", async () => {
  const name = `</script><img src=x onerror="throw 1">{to}`;
  site.write("orders.csv", "time,from,to\n08:30:00,L0,U0\n08:31:00,L0,U0\n");
  const keys = `[tasks]\nsource = "file"\nfile = "orders.csv"\n[ports.names]\n'${name}' = [0, 0]\n[fleet]\nrobots = 1`;
  site.write("site.toml", `name = '${name}'\nfloor.rows = "L.......U"\n${keys}\n[[fleet.types]]\nname = '${name}'`);
  site.waresim("view", "site.toml", "--at", "3", "--robot", "0", "--html", "page.html");
  const opened = await site.open("page.html");
  assert.ok((await inspector(opened)).includes(`from ${name} to U0`));
  assert.equal(await opened.page.locator("h1").textContent(), name);
  assert.match(await opened.page.locator("[name=clock]").textContent(), /^08:30:03, until 08:31:/);
  assert.deepEqual([await opened.page.locator("img").count(), opened.faults], [0, []]);
});
