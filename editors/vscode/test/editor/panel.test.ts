// The panel alone in Chromium, with answers that a real model would not give or is slow to.

import assert from "node:assert/strict";
import path from "node:path";
import { after, before, test } from "node:test";
import type { Browser, Page } from "playwright-core";
import { bundle, root } from "../../scripts/bundle";
import type { FromPanel, ToPanel } from "../../src/common/messages";
import { page as html } from "../../src/common/page";
import type { Automaton, Drawing, Trace } from "../../src/common/report";
import { automaton, ring, ringTrace } from "../samples";
import { launchBrowser } from "./browser";
import { eventually } from "./workbench";

/** Never contacted: the test answers every request itself. */
const origin = "http://panel.invalid";
let browser: Browser;

before(async () => {
  await bundle();
  browser = await launchBrowser();
});
after(() => browser.close());

async function post(page: Page, ...messages: ToPanel[]): Promise<void> {
  await page.evaluate(`for (const m of ${JSON.stringify(messages)}) postMessage(m)`);
}

async function sent(page: Page, kind: FromPanel["kind"]): Promise<Record<string, unknown>> {
  const found = await page.waitForFunction((k) => Reflect.get(window, "sent")[k], kind);
  return found.jsonValue();
}

async function open(automata: Automaton[], trace: Trace, name = "spec"): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 1200, height: 700 } });
  page.setDefaultTimeout(60_000);
  await page.route("**", (route) => {
    const file = new URL(route.request().url()).pathname;
    return file === "/"
      ? route.fulfill({ contentType: "text/html", body: html(origin, origin, "nonce") })
      : route.fulfill({ path: path.join(root, "dist", file) });
  });
  await page.addInitScript(
    "sent = {}; acquireVsCodeApi = () => ({ postMessage(m) { sent[m.kind] = m; } })",
  );
  await page.goto(origin);
  await sent(page, "ready");
  const file = { model: "f", name, formula: name, trace };
  await post(
    page,
    { kind: "model", model: { fingerprint: "f", automata } },
    { kind: "trace", trace: { file, model: "f", saved: false, outdated: false } },
    { kind: "view", view: "trace" },
  );
  await page.locator(".step").first().waitFor();
  return page;
}

test("of 10,000 steps, only those in view are drawn", async () => {
  const page = await open([ring], ringTrace(10_000));
  await page.keyboard.press("End");
  const chosen = page.locator("#step-10000[aria-selected=true]");
  assert.equal(await chosen.locator(".time").textContent(), "5000");
  assert.ok((await page.locator(".row").count()) < 40);
  assert.equal(await page.locator(".step.looped").count(), 3);

  await page.locator(".timeline").evaluate((list) => (list.scrollTop = list.scrollHeight / 2));
  await page.locator("#step-5003").click();
  await page.getByText("State after step 5003").waitFor();
  assert.ok((await page.locator(".row").count()) < 40);
});

test("arrows point from the sender, and a hidden process loses its lane", async () => {
  const page = await open([ring], ringTrace(3));
  assert.equal(await page.locator("#step-1 .arrow.rightwards").count(), 1);
  assert.equal(await page.locator("#step-3 .arrow.leftwards").count(), 1);
  await page.getByRole("button", { name: "Choose processes" }).click();
  await page.locator(".chip", { hasText: "Node(1)" }).click();
  await page.locator(".chip[aria-pressed=false]").waitFor();
  assert.deepEqual(await page.locator(".lane-name").allTextContents(), ["Node(0)", "Node(2)"]);
});

test("a click on a variable steps through its changes, and the hits are counted", async () => {
  const page = await open([ring], ringTrace(9));
  const clock = page.getByTitle("Go to the next change of clock Node(2).x");
  for (const position of [2, 5, 8, 2]) {
    await clock.click();
    await page.locator(`#step-${position}[aria-selected=true]`).waitFor();
  }
  assert.equal(await page.locator(".hits").textContent(), "3 hits");
  await page.getByRole("button", { name: "Changes of" }).click();
  await page.locator("#step-1").waitFor();
});

test("the chosen step scrolls into view sideways", async () => {
  const trace = ringTrace(3);
  const idle = Array.from({ length: 30 }, (_, index) => `Idle(${index})`);
  const page = await open([ring], { ...trace, processes: [...idle, ...trace.processes] });
  await page.keyboard.press("ArrowDown");
  const pill = await page.locator("#step-1[aria-selected=true] .pill").first().boundingBox();
  const timeline = await page.locator(".timeline").boundingBox();
  assert.ok(pill && timeline && pill.x > timeline.x && pill.x + pill.width < timeline.width);
});

test("a wide drawing keeps its coordinates, fits, and is zoomed, dragged and followed", async () => {
  const at = (...points: [number, number][]): Drawing => ({
    points: points.map(([x, y]) => ({ x, y })),
    labels: {},
  });
  const drawn: Automaton = {
    ...ring,
    locations: ring.locations.map((it, index) => ({ ...it, drawing: at([3000 * index, -50]) })),
    edges: ring.edges.map((it, index) => ({ ...it, drawing: index ? at() : at([2900, 400]) })),
  };
  const page = await open([drawn], ringTrace(3));
  await page.getByRole("tab", { name: "Diagram" }).click();
  assert.equal(await page.locator("[aria-label=busy] .disc").getAttribute("cx"), "3000");
  assert.match(String(await page.locator(".line").first().getAttribute("d")), /Q2900.0,400.0/);
  const canvas = page.locator(".canvas");
  const overflow = (): Promise<number> => canvas.evaluate((it) => it.scrollWidth - it.clientWidth);
  await eventually(async () => assert.equal(await overflow(), 0));

  for (let i = 0; i < 6; i++) await page.getByRole("button", { name: "Zoom in" }).click();
  await eventually(async () => assert.ok((await overflow()) > 2000));
  const left = await canvas.evaluate((it) => it.scrollLeft);
  await page.mouse.move(600, 300);
  await page.mouse.down();
  await page.mouse.move(400, 300, { steps: 4 });
  await page.mouse.up();
  assert.equal(await canvas.evaluate((it) => it.scrollLeft), left + 200);
  const button = await page.getByRole("button", { name: "as SVG" }).boundingBox();
  assert.ok(button && button.x > 0 && button.x + button.width < 1200);

  await page.keyboard.press("ArrowDown");
  await page.locator(".edge.taken").first().waitFor();
  assert.notEqual(await canvas.evaluate((it) => it.scrollLeft), left + 200);
  await page.getByRole("button", { name: "Fit" }).click();
  await eventually(async () => assert.equal(await overflow(), 0));
});

test("a label that is cut short on screen is whole in an exported diagram", async () => {
  const assign = Array.from({ length: 40 }, (_, index) => `count${index}++`).join(", ");
  const page = await open([{ ...ring, edges: [{ ...ring.edges[0], assign }] }], ringTrace(0));
  await page.locator("text.assign", { hasText: "…" }).waitFor();
  await page.getByRole("button", { name: "as SVG" }).click();
  assert.match(String((await sent(page, "exportSvg")).svg), /count39\+\+<\/text>/);
});

test("markup in a model stays text, on screen and in an exported diagram", async () => {
  const markup = "<img src=x>&amp;</svg><i>";
  const edges = [{ from: markup, to: markup, guard: markup }];
  const state = { locations: { [markup]: markup }, variables: { [markup]: 1 }, clocks: {} };
  const move = { process: markup, from: markup, to: markup, edge: 0, sync: markup };
  const steps = [{ delay: "1", edges: [move], state }];
  const page = await open(
    [automaton(markup, [markup], [{ name: markup }], edges)],
    { processes: [markup], initial: state, steps, end: "stuck", summary: markup, partial: markup },
    markup,
  );
  for (const part of ["h1", ".lane-name", ".pill", ".note", ".readings span", "text.guard"]) {
    assert.equal(await page.locator(part).first().textContent(), markup);
  }
  assert.equal(await page.locator("img, i").count(), 0);

  await page.getByRole("button", { name: "as SVG" }).click();
  const { svg } = await sent(page, "exportSvg");
  const texts = await page.evaluate((text) => {
    const parsed = new DOMParser().parseFromString(text, "image/svg+xml");
    return [...parsed.querySelectorAll("text, parsererror")].map((node) => node.textContent);
  }, String(svg));
  assert.deepEqual(texts, [markup, markup]);
});

test("the page runs no script but its own, and loads nothing", async () => {
  const page = await open([ring], ringTrace(3));
  const refused = await page.evaluate(`new Promise((resolve) => {
    const seen = new Set();
    addEventListener("securitypolicyviolation", (event) => {
      if (seen.add(event.effectiveDirective).size === 3) resolve([...seen].sort());
    });
    setTimeout(() => resolve([...seen]), 30000);
    document.body.append(Object.assign(document.createElement("script"), { text: "1" }));
    new Image().src = "/panel.css";
    fetch("/panel.css").catch(() => {});
  })`);
  assert.deepEqual(refused, ["connect-src", "img-src", "script-src-elem"]);
});
