// Serves `dist` on loopback, and opens it in Chromium: that of `CHROMIUM`, or else the one on the path.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { deflateSync } from "node:zlib";
import { type BrowserContextOptions, chromium, type Page } from "playwright-core";

export const dist = new URL("../dist/", import.meta.url);

/** The page must work below the root of a site, and on a host that does not know `.wasm`. */
const FOLDER = "/playground/";
const types: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** Drops the page's time limit, so that no result depends on how busy the machine is. `page.clock` restores it. */
const UNTIMED = `{
  const wait = setTimeout;
  setTimeout = (task, milliseconds) => (milliseconds >= 10_000 ? 0 : wait(task, milliseconds));
}`;
/** No test measures time: this only ends one that has hung. */
const PATIENCE_MS = 600_000;

export async function launch() {
  /** The files that the latest page has asked for. */
  const fetched = new Set<string>();
  const server = createServer(async (request, response) => {
    const name = new URL(request.url ?? "", "file:").pathname.slice(FOLDER.length) || "index.html";
    const content = await readFile(new URL(`./${name}`, dist)).catch(() => undefined);
    fetched.add(name);
    response.writeHead(content ? 200 : 404, { "content-type": types[extname(name)] ?? "application/octet-stream" });
    response.end(content);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`;
  const browser = await chromium.launch({
    executablePath:
      process.env.CHROMIUM || execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });

  /** Runs a task on a new page, which may log no error and ask no other site for anything. */
  async function visit(fragment: string, task: (page: Page) => Promise<void>, options: BrowserContextOptions = {}) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
    const faults: string[] = [];
    page.setDefaultTimeout(PATIENCE_MS);
    await page.addInitScript(UNTIMED);
    page.on("pageerror", (error) => faults.push(`${error}`));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
    fetched.clear();
    try {
      await page.goto(url + fragment);
      await settled(page);
      await task(page);
    } finally {
      await page.context().close();
    }
    assert.deepEqual(faults, []);
  }
  return { visit, fetched, close: () => browser.close() };
}

/** The fragment for a state, made as docs/playground.md says and not by the page's own code. */
export const link = (state: unknown) => `#v1=${deflateSync(JSON.stringify(state)).toString("base64url")}`;

/** Waits until nothing in sight is out of date. */
export async function settled(page: Page) {
  await page.waitForFunction(
    () => document.querySelector("main") && !document.querySelector('[aria-busy="true"]:not([hidden], [hidden] *)'),
  );
}

export const editor = (page: Page, label: string) => page.getByRole("textbox", { name: label, exact: true });

/** Replaces the text of an editor, and does not wait. */
export async function paste(page: Page, label: string, text: string) {
  await editor(page, label).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await (text ? page.keyboard.insertText(text) : page.keyboard.press("Delete"));
}

export async function write(page: Page, label: string, text: string) {
  await paste(page, label, text);
  await settled(page);
}

export async function press(page: Page, name: string, role: "button" | "tab" = "button") {
  await page.getByRole(role, { name, exact: true }).click();
  await settled(page);
}

export async function choose(page: Page, name: string, value: string) {
  await page.getByRole("combobox", { name }).first().selectOption(value);
  await settled(page);
}

export const texts = (page: Page, selector: string) => page.locator(selector).allTextContents();
export const text = async (page: Page, selector: string) => (await texts(page, selector)).join("");

/** The rows of a tree, each indented by its depth. */
export function rows(page: Page, name = "Parse tree") {
  const items = page.getByRole("tree", { name }).getByRole("treeitem");
  return items.evaluateAll((all) =>
    all.map(
      (row) =>
        " ".repeat(Number(row.ariaLevel) - 1) +
        Array.from(row.children, (part) => part.textContent)
          .join(" ")
          .trim(),
    ),
  );
}
