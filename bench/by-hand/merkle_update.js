// The rest of examples/merkle_update.zks, as it would be written without zksc: node merkle_update.js INPUT_JSON
const { readFileSync } = require("node:fs");
const { buildPoseidon } = require("circomlibjs");
const { groth16 } = require("snarkjs");

const DEPTH = 8;

/** @typedef {{digest: bigint, value: number, parent?: Node, children: Node[]}} Node */
/** @typedef {(...inputs: (bigint | number)[]) => bigint} Hash */

/** @type {(hash: Hash, depth: number) => Node} */
function build(hash, depth) {
  if (depth === 0) return { digest: hash(0), value: 0, children: [] };
  const children = [build(hash, depth - 1), build(hash, depth - 1)];
  const node = { digest: hash(children[0].digest, children[1].digest), value: 0, children };
  for (const child of children) child.parent = node;
  return node;
}

/** @type {(hash: Hash, root: Node, path: number[], after: number) => Promise<{proof: object}>} */
function raise(hash, root, path, after) {
  let node = path.reduceRight((parent, turn) => parent.children[turn], root);
  const old_root = root.digest;
  const before = node.value;
  const siblings = [];
  node.value = after;
  node.digest = hash(after);
  for (const turn of path) {
    node = /** @type {Node} */ (node.parent);
    siblings.push(node.children[1 - turn].digest);
    node.digest = hash(node.children[0].digest, node.children[1].digest);
  }
  const signals = { new_root: root.digest, old_root, siblings, path, before, after };
  return groth16.fullProve(signals, "merkle_update_js/merkle_update.wasm", "circuit.zkey");
}

async function main() {
  const poseidon = await buildPoseidon();
  /** @type {Hash} */
  const hash = (...inputs) => poseidon.F.toObject(poseidon(inputs));
  const key = JSON.parse(readFileSync("verification_key.json", "utf8"));
  const root = build(hash, DEPTH);
  for (const { slot, value } of JSON.parse(readFileSync(process.argv[2], "utf8")).updates) {
    if (!Number.isInteger(slot) || slot < 0 || slot >= 1 << DEPTH) throw new Error("the slot is outside the tree");
    const old_root = root.digest;
    const path = Array.from({ length: DEPTH }, (_, i) => (slot >> i) & 1);
    const { proof } = await raise(hash, root, path, value);
    console.log(`"${root.digest}"`);
    console.log(String(await groth16.verify(key, [root.digest, old_root].map(String), proof)));
  }
}

main().then(() => process.exit(0));
