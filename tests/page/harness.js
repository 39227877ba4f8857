// Runs waresim in a folder of its own, and opens its pages in Chromium.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../..");
export const DESKTOP = { viewport: { width: 1280, height: 900 } };
export const PHONE = { viewport: { width: 375, height: 720 }, hasTouch: true, isMobile: true };

const BINARY = resolve(process.env.WARESIM_BINARY ?? join(ROOT, "target/debug/waresim"));
const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

export async function start() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const [browser, folder] = [await chromium.launch({ executablePath, args: QUIET }), mkdtempSync(join(tmpdir(), "waresim-"))];
  return {
    read: (name) => readFileSync(resolve(folder, name), "utf8"),
    write: (name, text) => writeFileSync(join(folder, name), text),
    waresim: (...words) => execFileSync(BINARY, words, { cwd: folder, encoding: "utf8", stdio: "pipe" }),

    /** `faults` gathers the console's errors, and every request for anything but the page itself. */
    async open(name, options = DESKTOP) {
      const [page, faults] = [await (await browser.newContext(options)).newPage(), []];
      const url = pathToFileURL(resolve(folder, name)).href;
      page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
      page.on("pageerror", (error) => faults.push(String(error)));
      page.on("request", (request) => request.url() !== url && !request.url().startsWith("data:") && faults.push(request.url()));
      await page.goto(url);
      const plays = options.javaScriptEnabled !== false && (await page.locator(".player").count()) > 0;
      const player = plays && (await page.waitForFunction(() => document.querySelector(".player").player));
      return { page, player, faults };
    },

    async stop() {
      await browser.close();
      rmSync(folder, { recursive: true });
    },
  };
}
