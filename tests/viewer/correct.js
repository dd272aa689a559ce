// node correct.js ADDRESS
// Corrects a facade of three rows and four columns in the editor's page, as a person would, and
// saves it. Prints the bounds of the window that it dragged and of its mirror image.

import assert from "node:assert/strict";
import process from "node:process";
import { launch } from "./browser.js";

const address = process.argv[2];
const browser = await launch();
try {
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(new URL(address).origin) || request.url().startsWith("data:") || faults.push(request.url()));
  const settled = () => page.locator("body[aria-busy=false]").waitFor();
  const press = async (name) => {
    await page.getByRole("button", { name, exact: true }).click();
    await settled();
  };
  // From the top left, each as its left, top, width and height.
  const openings = async () => {
    const read = (all) => all.map((it) => ["x", "y", "width", "height"].map((name) => Number(it.getAttribute(name))));
    return (await page.locator(".opening").evaluateAll(read)).sort((a, b) => Math.round(a[1] - b[1]) || a[0] - b[0]);
  };
  const onScreen = (x, y) =>
    page.locator("#stage").evaluate((stage, at) => new globalThis.DOMPoint(...at).matrixTransform(stage.getScreenCTM()).toJSON(), [x, y]).then((at) => [at.x, at.y]);
  const drag = async ([x, y], by) => {
    await page.mouse.move(...(await onScreen(x, y)));
    await page.mouse.down();
    await page.mouse.move(...(await onScreen(x + by, y)), { steps: 4 });
    await settled();
    const whileHeld = await openings();
    await page.mouse.up();
    await settled();
    return whileHeld;
  };
  const near = (actual, expected) => assert.ok(Math.abs(actual - expected) < 0.04, `${actual} is not ${expected}`);
  const score = () => page.locator("#score dd").first().textContent();

  await page.goto(address);
  await settled();
  assert.equal(await page.locator("#rules button:enabled").count(), 8);
  assert.match(await page.locator("#backdrop image").getAttribute("href"), /^data:image/);
  assert.equal((await openings()).length, 12);

  await press("wall");
  assert.equal((await openings()).length, 0);
  await press("free");
  await press("Complete automatically");
  assert.equal((await openings()).length, 12);

  await press("symmetry");
  await press("Apply");
  assert.match(await page.locator("#tree").textContent(), /SymmetricFacadeSide/);
  const [before, scoreBefore] = [await openings(), await score()];
  const [left, top, width, height] = before[0];
  const moved = await drag([left + width / 2, top + height / 2], 0.5);
  near(moved[0][0], left + 0.5);
  near(moved[3][0], before[3][0] - 0.5);
  near(moved[1][0], before[1][0]);
  assert.ok((await score()) < scoreBefore, "the scan has the window elsewhere");
  assert.equal(await page.locator("#node").textContent(), "Window");
  assert.equal(await page.locator("#rules button:disabled").count(), 8);

  await press("Undo");
  assert.deepEqual(await openings(), before);
  await press("Redo");
  assert.deepEqual(await openings(), moved);
  await press("Complete automatically");
  assert.deepEqual(await openings(), moved, "what was dragged is pinned");

  await page.mouse.click(...(await onScreen(moved[5][0] + 0.5, moved[5][1] + 0.5)));
  await settled();
  await page.keyboard.press("Delete");
  await settled();
  assert.equal((await openings()).length, 10);
  await page.mouse.dblclick(...(await onScreen(moved[6][0] + 0.4, moved[6][1] + 0.7)));
  await settled();
  assert.deepEqual(await openings(), moved);

  await page.locator("summary").click();
  await page.locator("#text").fill((await page.locator("#text").inputValue()).replace("Window", "<b>Widow"));
  await press("Take this text");
  assert.match(await page.locator("#message").textContent(), /the text:\d: `<b>Widow` is no symbol/);

  await press("Save");
  assert.match(await page.locator("#facades").textContent(), /corrected/);
  assert.deepEqual(faults, []);
  console.log(JSON.stringify([moved[0], moved[3]].map(([x, y, w, h]) => [x, x + w, -y - h, -y])));
} finally {
  await browser.close();
}
