import assert from "node:assert/strict";
import { after, test } from "node:test";

import { DESKTOP, PHONE, ROOT, start } from "./harness.js";

const site = await start();
after(site.stop);

site.write("sweep.toml", `scenarios = ["demo"]\nseeds = [1, 2, 3]\nrobots = [4, 8]\n[vary]\n"ports.load_s" = [1, 4]`);
site.write("crowded.toml", `
floor.rows = """
CCCC........
L..........U
L..........U
"""
fleet.robots = 5
battery = {}
zones = [{ name = "by the chargers", speed_mps = 0.5, areas = [{ from = [0, 0], to = [5, 1] }] }]`);

const FOLDERS = {
  run: ["run", "crowded.toml"],
  graph: ["run", `${ROOT}/tests/files/two-levels.toml`],
  size: ["size", "demo", "--per-hour", "600", "--duration", "600"],
  why: ["why", "demo", "--duration", "300", "--max-seeds", "4"],
  sweep: ["sweep", "sweep.toml"],
};

/** The texts of pictures that cover each other or leave their figure, and what scrolls sideways. */
function flaws() {
  const found = document.documentElement.scrollWidth > document.documentElement.clientWidth ? ["too wide"] : [];
  const isCut = (table) => !table.closest("details") && table.scrollWidth > table.clientWidth + 1;
  found.push(...[...document.querySelectorAll(".table")].filter(isCut).map((table) => table.textContent));
  for (const figure of document.querySelectorAll("figure")) {
    const texts = [...figure.querySelectorAll("svg text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
    const [seen, frame] = [texts.filter(([, box]) => box.width > 0), figure.getBoundingClientRect()];
    seen.forEach(([words, box], at) => {
      const shared = (other, from, to) => Math.min(box[to], other[to]) - Math.max(box[from], other[from]);
      const covers = ([, other]) => shared(other, "left", "right") > 2 && shared(other, "top", "bottom") > 0.3 * box.height;
      found.push(...seen.slice(0, at).filter(covers).map(([other]) => `${words} on ${other}`));
      if (shared(frame, "left", "right") < box.width - 1) found.push(`${words} is cut off`);
    });
  }
  return found;
}

for (const [folder, words] of Object.entries(FOLDERS)) {
  test(`the report of a ${folder} fits a desktop and a phone, and is whole with no script and in print`, async () => {
    site.waresim(...words, "--out", folder);
    site.waresim("report", folder);
    for (const screen of [PHONE, DESKTOP]) {
      const { page, faults } = await site.open(`${folder}/report.html`, screen);
      assert.deepEqual([await page.evaluate(flaws), faults], [[], []]);
      assert.equal(await page.locator(".player:visible").count(), folder === "sweep" ? 0 : 1);
    }
    const printed = (await site.open(`${folder}/report.html`)).page;
    const plain = (await site.open(`${folder}/report.html`, { ...DESKTOP, javaScriptEnabled: false })).page;
    const parts = (page) => page.locator(":is(h2, figcaption, .answer):visible").allTextContents();
    const whole = (await parts(printed)).filter((heading) => !["The run", "The fleet at work"].includes(heading));
    await printed.emulateMedia({ media: "print" });
    assert.deepEqual([await parts(printed), await parts(plain)], [whole, whole]);
  });
}

test("the report of a size plays the fleet that it names", async () => {
  const { robots } = JSON.parse(site.waresim(...FOLDERS.size, "--out", "size", "--json"));
  const { player } = await site.open("size/report.html");
  assert.equal(await player.evaluate((player) => player.panes[0].figures.length), robots);
});
