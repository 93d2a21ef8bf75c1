// Runs in a folder where tests/embed/programs/app.zks is built into `out`, and tries in Chromium what differs from Node.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";

import { withPage } from "./chromium.mjs";

const imports = '{ "imports": { "zksc": "./node_modules/zksc/src/browser.js" } }';
const hash = createHash("sha256").update(imports).digest("base64");
const policy = `default-src 'self'; img-src data:; script-src 'self' 'wasm-unsafe-eval' 'sha256-${hash}'`;
writeFileSync(
  "index.html",
  `<meta http-equiv="Content-Security-Policy" content="${policy}"><link rel="icon" href="data:,">
   <script type="importmap">${imports}</script>`,
);

await withPage(".", async (page) => {
  const module = await page.evaluateHandle((path) => import(path), "./out/index.js");
  const app = await module.evaluateHandle(({ load }) => load({ workers: 3 }));
  /** @type {(entry: string, input: object) => Promise<any>} Gives the result, or the error's fields. */
  const call = (entry, input) =>
    app.evaluate(
      (app, { entry, input }) =>
        app[entry](input).catch((/** @type {Error} */ error) => ({ ...error, message: error.message })),
      { entry, input },
    );

  const failure = await call("show", { x: 50 });
  assert.deepEqual([failure.kind, failure.location], ["failure", { file: "app.zks", line: 7, column: 3 }]);
  // A browser gives its workers much less stack than Node does.
  assert.match((await call("depth", { n: -1 })).message, /^stack overflow[^]*app\.zks:31:/);
  assert.equal(await call("depth", { n: 200 }), 200);
  assert.equal((await call("nested", { depth: 1 })).next, null);
  const crash = await call("nested", { depth: 19_000 });
  assert.deepEqual([crash.kind, /out of memory or of stack/.test(crash.message)], ["worker", true]);

  // The timer can fire only if the endless loop leaves the page free.
  const stopping = app.evaluate((app) => app.spin({}, { signal: AbortSignal.timeout(100) }));
  await assert.rejects(stopping, /TimeoutError/);
  assert.equal(await call("check", { pf: await call("show", { x: 49n }), x: 49 }), true);
  assert.notEqual(await call("fresh", {}), await call("fresh", {}));

  rmSync("out/is_square.zkey");
  await assert.rejects(module.evaluate(({ load }) => load()), /is_square\.zkey gave status 404/);

  const withoutRuntime = async () => {
    await page.reload();
    await page.route("**/zksc.wasm", (route) => route.fulfill({ status: 404 }));
    await page.evaluate(async (path) => (await import(path)).load(), "./built-1/index.js");
  };
  await assert.rejects(withoutRuntime, /cannot load zksc\.wasm: .* gave status 404/);
});
