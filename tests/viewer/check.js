// node check.js FILE.glb...
// Validates each file, and draws it in three.js to FILE.glb.png. All get the first one's camera.
// Prints a line of JSON for each, and exits with 1 if any has an error.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import validator from "gltf-validator";
import { launch } from "./browser.js";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const ORIGIN = "http://localhost";
const PAGE = `<!doctype html><body style="margin: 0">
<script type="importmap">{"imports": {
  "three": "/node_modules/three/build/three.module.js",
  "three/addons/": "/node_modules/three/examples/jsm/"
}}</script>
<script type="module" src="/viewer.js"></script>`;

const files = process.argv.slice(2);
const browser = await launch();
try {
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(String(error)));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  // Every request is answered from here, so no server is needed.
  await page.route("**/*", (route) => {
    const { pathname } = new URL(route.request().url());
    if (pathname === "/") return route.fulfill({ contentType: "text/html", body: PAGE });
    const model = pathname.match(/^\/model\/(\d+)$/);
    return route.fulfill({ path: model ? files[model[1]] : join(HERE, pathname) });
  });
  await page.goto(ORIGIN);
  for (const [index, file] of files.entries()) {
    const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(file)));
    const faults = issues.messages.filter(({ severity }) => severity <= 1);
    const drawn = await page.evaluate((url) => globalThis.show(url), `/model/${index}`);
    await page.locator("canvas").screenshot({ path: `${file}.png`, timeout: 0 });
    const problems = [...faults.map(({ code, pointer }) => `${code} ${pointer}`), ...errors.splice(0)];
    console.log(JSON.stringify({ file, ...drawn, problems }));
    if (problems.length > 0) process.exitCode = 1;
  }
} finally {
  await browser.close();
}
