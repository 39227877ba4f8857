// The size and the speed of the player's pages, in headless Chromium:
//
//     WARESIM_BINARY=target/release/waresim node benches/player.js

import { start } from "../tests/page/harness.js";

const FLOOR = `floor = { layout = "traditional", width = WIDTH, height = HEIGHT }
fleet = { accel_mps2 = 1.0, turn_s = 1.0 }`;
const SITES = [
  { robots: 50, seconds: 3600, size: [52, 36] },
  { robots: 1000, seconds: 600, size: [200, 120] },
];
const SAMPLES = 200;

const site = await start();
for (const { robots, seconds, size } of SITES) {
  site.write("site.toml", FLOOR.replace("WIDTH", size[0]).replace("HEIGHT", size[1]));
  site.waresim("view", "site.toml", "--robots", `${robots}`, "--duration", `${seconds}`, "--at", "0", "--html", "page.html");
  const { player } = await site.open("page.html");
  const figures = await player.evaluate(async (player, [samples, seconds]) => {
    const opened_ms = performance.now();
    const timed = async (next) => {
      const times = [];
      for (let sample = 0; sample < samples; sample++) {
        await new Promise(requestAnimationFrame);
        const began = performance.now();
        player.time_s = next();
        player.draw();
        times.push(performance.now() - began);
      }
      times.sort((a, b) => a - b);
      return `median ${times[samples / 2].toFixed(1)} ms, worst ${times[samples - 1].toFixed(1)} ms`;
    };
    const [frame, seek] = [await timed(() => player.time_s + 0.08), await timed(() => Math.random() * seconds)];
    return `opens in ${opened_ms.toFixed(0)} ms; a frame: ${frame}; a seek: ${seek}`;
  }, [SAMPLES, seconds]);
  console.log(`${robots} robots, ${seconds} s: ${(site.read("page.html").length / 1e6).toFixed(2)} MB, ${figures}`);
}
await site.stop();
