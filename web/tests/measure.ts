// Prints the size of the first view, and the time from a keystroke to the tree on 10 KB of Lua.

import { readFileSync } from "node:fs";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { dist, launch, settled, text, write } from "./browser.ts";

const KEYSTROKES = 100;

const { visit, fetched, close } = await launch();

await visit("", async () => {
  const sizes = [...fetched].map((file) => {
    const bytes = readFileSync(new URL(file, dist));
    return { file, plain: bytes.length, gzip: gzipSync(bytes).length, brotli: brotliCompressSync(bytes).length };
  });
  const total = (key: "plain" | "gzip" | "brotli") => sizes.reduce((sum, size) => sum + size[key], 0);
  console.table([...sizes, { file: "all", plain: total("plain"), gzip: total("gzip"), brotli: total("brotli") }]);
});

await visit("#example=lua", async (page) => {
  const sample = readFileSync(new URL("../src/examples/queue.lua", import.meta.url), "utf8");
  const program = `${sample.repeat(Math.ceil(10_240 / sample.length))}x = y`;
  await write(page, "Input", program);
  const times: number[] = [];
  for (let count = 0; count < KEYSTROKES; count++) {
    // The clock starts at the key's own time stamp, and stops once the frame with the new tree is drawn.
    const clock = await page.evaluateHandle(() => ({
      time: new Promise<number>((resolve) => {
        let start = 0;
        addEventListener("keydown", (event) => (start = event.timeStamp), { once: true, capture: true });
        const view = document.querySelector("#tree-view") as Element;
        new MutationObserver((_, observer) => {
          if (view.ariaBusy === "true") return;
          observer.disconnect();
          requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
        }).observe(view, { attributeFilter: ["aria-busy"] });
      }),
    }));
    await page.keyboard.press(count % 2 ? "Backspace" : "z");
    times.push(await clock.evaluate(({ time }) => time));
    await settled(page);
  }
  const [first] = times;
  times.sort((a, b) => a - b);
  const rank = (share: number) => times[Math.ceil(share * KEYSTROKES) - 1]?.toFixed(1);
  console.log(`${program.length} bytes of Lua: ${await text(page, "#input .badge")}`);
  console.log(
    `Keystroke to tree, in ms: first ${first?.toFixed(1)}, least ${rank(1 / KEYSTROKES)}, median ${rank(0.5)}, 95th percentile ${rank(0.95)}, most ${rank(1)}`,
  );
});

await close();
