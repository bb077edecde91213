// Times the reader on a keystroke trace: node tests/browser/timing.js TRACE
// Set ENTWEAVE_BIN to a release build. Every run has a server and a browser cache that start cold.

import { Site, launch } from "./harness.js";

const RUNS = 5;
const FRAMES = 120;

/** Runs in the page. Notes when each selector first matches and that has been painted. */
function noteAppearances() {
  window.appeared = {};
  const look = () => {
    for (const selector of [".text .tinted", "svg path"]) {
      if (selector in window.appeared || !document.querySelector(selector)) continue;
      window.appeared[selector] = 0;
      requestAnimationFrame(() =>
        setTimeout(() => (window.appeared[selector] = performance.now())),
      );
    }
    const authors = document.querySelector("[aria-keyshortcuts=a][aria-pressed=false]");
    authors?.click();
  };
  new MutationObserver(look).observe(document, { childList: true, subtree: true });
}

/** Runs in the page. Gives the time from each frame to the next. */
async function scroll([selector, frames]) {
  const times = [];
  while (times.length <= frames) {
    times.push(await new Promise(requestAnimationFrame));
    document.querySelector(selector).scrollTop += 60;
  }
  return times.slice(1).map((time, index) => time - times[index]);
}

const quantile = (values, part) =>
  values.toSorted((a, b) => a - b)[Math.floor(part * (values.length - 1))].toFixed(0);

const [site, browser] = [new Site(), await launch()];
await site.start();
try {
  site.run(["import", "trace", process.argv[2], "--name", "trace"]);
  console.log("\n### The reader\n");
  console.log("| page | appears in | frames while scrolling, p50 | p95 |\n|---|---|---|---|");
  for (const [name, path, ready, scroller] of [
    ["the last revision, with author colours", "/w/trace", ".text .tinted", "html"],
    ["revision 500 beside the last", "/compare?a=trace&arev=500&b=trace", "svg path", ".pane"],
  ]) {
    const [loads, frames] = [[], []];
    for (let run = 0; run < RUNS; run++) {
      await site.stop();
      await site.start();
      const page = await browser.newPage({
        baseURL: site.url,
        viewport: { width: 1280, height: 800 },
      });
      await page.request.get(site.json("open").url);
      await page.addInitScript(noteAppearances);
      await page.goto(path);
      loads.push(
        await (await page.waitForFunction((it) => window.appeared[it], ready)).jsonValue(),
      );
      frames.push(...(await page.evaluate(scroll, [scroller, FRAMES])));
      await page.close();
    }
    const times = [quantile(loads, 0.5), quantile(frames, 0.5), quantile(frames, 0.95)];
    console.log(`| ${name} | ${times.join(" ms | ")} ms |`);
  }
} finally {
  await Promise.all([browser.close(), site.close()]);
}
