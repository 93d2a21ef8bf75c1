// node measure.mjs FOLDER
// Prints the seconds that zksc and snarkjs take from inputs to a proof, in one Chromium: { first, later }, each with
// the samples of both. The folder has the page, our build in `app`, and the peer's circuit and key.
import assert from "node:assert/strict";

import { withPage } from "../../tests/js/embed/chromium.mjs";

const PAGE_LOADS = 5;
const LATER_PROOFS = 3;

/**
 * Runs in the page. Each of these gives the seconds for its first proof, loading included, and then for later ones.
 * @param {number} count
 */
async function ours(count) {
  const [input, module] = [await (await fetch("input.json")).json(), "./app/index.js"];
  const seconds = [];
  let app;
  let proofs = 0;
  while (seconds.length < count) {
    const started = performance.now();
    app ??= await (await import(module)).load();
    /** @param {{ fraction: number }} progress */
    const onProgress = ({ fraction }) => (proofs += Number(fraction === 1));
    await app.main(input, { onProgress, onPrint() {} });
    seconds.push((performance.now() - started) / 1000);
  }
  return { seconds, isProven: proofs === count };
}

/** @param {number} count */
async function theirs(count) {
  const [input, snarkjs] = [await (await fetch("peer.json")).json(), Reflect.get(globalThis, "snarkjs")];
  /** @param {string} name */
  const read = async (name) => new Uint8Array(await (await fetch(name)).arrayBuffer());
  const seconds = [];
  let files, made;
  while (seconds.length < count) {
    const started = performance.now();
    files ??= await Promise.all(["peer_js/peer.wasm", "peer.zkey"].map(read));
    made = await snarkjs.groth16.fullProve(input, ...files);
    seconds.push((performance.now() - started) / 1000);
  }
  const key = await snarkjs.zKey.exportVerificationKey(files?.[1]);
  return { seconds, isProven: await snarkjs.groth16.verify(key, made.publicSignals, made.proof) };
}

/** @type {Record<"first" | "later", number[][]>} */
const samples = { first: [[], []], later: [[], []] };
await withPage(process.argv[2], async (page) => {
  for (let round = 0; round < PAGE_LOADS; round++) {
    for (const [side, prove] of [ours, theirs].entries()) {
      await page.reload();
      const { seconds, isProven } = await page.evaluate(prove, 1 + LATER_PROOFS);
      assert(isProven);
      samples.first[side].push(seconds[0]);
      samples.later[side].push(...seconds.slice(1));
    }
  }
});
console.log(JSON.stringify(samples));
