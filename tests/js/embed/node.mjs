// Runs in a folder where tests/embed/programs/app.zks is built into `out`. It never closes `app`, so it ends only if idle
// workers let Node exit.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

/** @typedef {import("../../../embed/js/index.js").Progress} Progress */

/** @param {string} folder @param {object} [options] */
const load = async (folder, options) => (await import(pathToFileURL(`${folder}/index.js`).href)).load(options);
const app = await load("out", { workers: 2 });

test("a proof is fresh, and verifies here and in the command, with any number of workers", async () => {
  const seen = new Set();
  for (const workers of [1, 5]) {
    const other = await load("out", { workers });
    for (const pf of await Promise.all([other.show({ x: 49n }), other.show({ x: "0x31" })])) {
      assert.deepEqual([pf.predicate, pf.public], ["is_square", ["1", "49"]]);
      assert.equal(await app.check({ pf, x: 49 }), true);
      assert.equal(await app.check({ pf: { ...pf, public: ["1", "50"] }, x: 50 }), false);
      seen.add(pf.proof.pi_a[0]).add(await other.fresh());
    }
    other.$close();
  }
  assert.equal(seen.size, 8);
  assert.equal(await app.check_small({ pf: JSON.parse(readFileSync("small.json", "utf8")) }), true);
});

test("values have their JSON forms, and bigints and bytes are accepted", async () => {
  const all = {
    flag: true,
    whole: "-9223372036854775808",
    wide: (1n << 255n).toString(),
    element: "7",
    residue: "100",
    bytes: [0, 255],
    shapes: [{ $class: "Box", colour: "GREEN", sides: [1, 2] }],
    chain: { name: 'é𝔽"\n', next: { name: "", next: null } },
    pair: { left: 1, right: 2 },
  };
  assert.deepEqual(await app.echo({ all }), all);
  for (const bytes of [Uint8Array.of(0, 255), Buffer.from([0, 255]), "0x00ff"]) {
    const native = { whole: -(1n << 63n), wide: 1n << 255n, element: 7, residue: -1n, bytes };
    assert.deepEqual(await app.echo({ all: { ...all, ...native } }), all);
  }
});

test("names that JavaScript reserves are ordinary", async () => {
  assert.equal(await app.$then({ await: 3 }), 3);
  assert.equal(await app.constructor(), 1);
  const made = await app.__proto__({ ["__proto__"]: 4, function: 5 });
  assert.deepEqual(Object.entries(made), [["__proto__", 4], ["constructor", 5]]);
  assert.equal(await app.delete({ typeof: made }), 4);
});

test("bad input is refused, and nothing is rounded", async () => {
  const cycle = { x: {} };
  cycle.x = cycle;
  for (const [input, message] of [
    [{ x: 2 ** 60 }, /at `x`: the number .* is not exact/],
    [{ x: NaN }, /not exact/],
    [{ x: 1.5 }, /at `x`: expected `u64`/],
    [{ x: undefined }, /at `x`: the key is missing/],
    [{ x: 4, y: 4 }, /at `y`: unknown key/],
    [4, /expected an object/],
    [cycle, /circular/],
    [{ x: JSON.parse("[".repeat(1000) + "]".repeat(1000)) }, /at `x/],
  ]) {
    await assert.rejects(app.show(input), { name: "ZkscError", kind: "input", message });
  }
  await assert.rejects(load("out", { workers: 0 }), RangeError);
});

test("a failure has its place in the source, and the next call works", async () => {
  const location = { file: "app.zks", line: 7, column: 3 };
  await assert.rejects(app.show({ x: 50 }), { kind: "failure", location, message: /is false[^]*app\.zks:7:3/ });
  await assert.rejects(app.depth({ n: -1 }), { kind: "failure", message: /stack overflow[^]*app\.zks:31:/ });
  assert.equal(await app.depth({ n: 200 }), 200);
});

test("lines and progress are reported in order", async () => {
  const [lines, fractions] = /** @type {[string[], number[]]} */ ([[], []]);
  const keep = lines.push.bind(lines);
  /** @param {Progress} progress */
  const onProgress = ({ predicate, fraction }) => fractions.push(predicate === "is_square" ? fraction : NaN);
  assert.equal(await app.talk({ x: 9 }, { onPrint: keep, onLog: keep }), null);
  assert.deepEqual([lines[0], lines[1], lines[3]], ["before", "x is 9", "true"]);
  assert.equal(await app.check({ pf: JSON.parse(lines[2]), x: 9 }), true);
  await app.show({ x: 9 }, { onProgress });
  assert.deepEqual(fractions, [...fractions].sort((a, b) => a - b));
  assert.deepEqual([fractions[0], fractions.length > 4, fractions.at(-1)], [0, true, 1]);
});

test("a call can be stopped, by a signal, a callback or closing", async () => {
  const [running, waiting] = [new AbortController(), new AbortController()];
  const [spinning, queued] = [running, waiting].map(({ signal }) => app.spin({}, { signal }));
  waiting.abort(new Error("never started"));
  await assert.rejects(queued, /never started/);
  setTimeout(() => running.abort(new Error("enough")), 50);
  await assert.rejects(spinning, /enough/);
  /** @param {Progress} progress */
  const onProgress = ({ fraction }) => assert(fraction === 0, "mine");
  await assert.rejects(app.show({ x: 4 }, { onProgress }), /mine/);
  assert.deepEqual((await app.show({ x: 4 })).public, ["0", "4"]);

  const other = await load("out");
  const cut = other.spin();
  setTimeout(other.$close, 50);
  for (const call of [cut, other.fresh()].map((call) => assert.rejects(call, { kind: "worker", message: /closed/ }))) {
    await call;
  }
});

test("a damaged, incomplete or mixed folder is refused", async () => {
  /** @type {[(out: string) => void, RegExp][]} */
  const damages = [
    [(out) => appendFileSync(`${out}/is_square.zkey`, "x"), /is_square\.zkey: it is damaged/],
    [(out) => rmSync(`${out}/is_square.witness`), /is_square\.witness: ENOENT/],
    [(out) => writeFileSync(`${out}/zksc.json`, readFileSync("built-1/zksc.json")), /another build than index\.js/],
  ];
  for (const [index, [damage, message]] of damages.entries()) {
    cpSync("out", `damaged-${index}`, { recursive: true });
    damage(`damaged-${index}`);
    await assert.rejects(load(`damaged-${index}`), { kind: "folder", message });
  }
});

test("a folder of version 1 proves, from a script on the command line", () => {
  const script = `const app = await (await import("./built-1/index.js")).load();
    console.log(await app.check({ pf: await app.show({ root: 12 }) }));`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script], { timeout: 60_000 });
  assert.equal(printed.toString(), "true\n");
});
