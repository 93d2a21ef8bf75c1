// Answers from outside implementations: node oracle.js QUESTION JSON
const { createHash } = require("node:crypto");
const { IMT } = require("@zk-kit/imt");
const circomlib = require("circomlibjs");
const { ecdsa, rsa } = require("./signatures.js");

/** @typedef {{x: string, y: string}} Point */

async function poseidon() {
  const hash = await circomlib.buildPoseidon();
  return (/** @type {(string | number | bigint)[]} */ inputs) => BigInt(hash.F.toString(hash(inputs)));
}

/** @type {(field: any, point: unknown[]) => Point} */
const plain = (field, [x, y]) => ({ x: field.toString(x), y: field.toString(y) });

/** @type {Record<string, (argument: any) => Promise<unknown>>} */
const questions = {
  ecdsa,
  rsa,

  /** @param {string[][]} lists */
  async poseidon(lists) {
    return lists.map(await poseidon()).map(String);
  },

  /** @param {{name: string, message: number[]}[]} requests */
  async digests(requests) {
    const { keccak256 } = require("js-sha3");
    return requests.map(({ name, message }) =>
      name === "keccak256"
        ? keccak256.array(message)
        : [...createHash(name === "sha3" ? "sha3-256" : name).update(Buffer.from(message)).digest()],
    );
  },

  /**
   * The root after each step, which inserts a leaf or, with an index, replaces one.
   * @param {{depth: number, steps: {index?: number, leaf: string}[]}} request
   */
  async merkle({ depth, steps }) {
    const tree = new IMT(await poseidon(), depth, 0n, 2);
    return steps.map(({ index, leaf }) => {
      if (index === undefined) tree.insert(BigInt(leaf));
      else tree.update(index, BigInt(leaf));
      return String(tree.root);
    });
  },

  /**
   * As `merkle`, and with each root the proof of every leaf.
   * @param {{index?: number, leaf: string}[]} steps
   */
  async lean(steps) {
    const { LeanIMT } = require("@zk-kit/lean-imt");
    const hash = await poseidon();
    const tree = new LeanIMT((/** @type {bigint} */ left, /** @type {bigint} */ right) => hash([left, right]));
    return steps.map(({ index, leaf }) => {
      if (index === undefined) tree.insert(BigInt(leaf));
      else tree.update(index, BigInt(leaf));
      const proofs = tree.leaves.map((_, position) => tree.generateProof(position));
      // The package has no index for the one leaf of a tree of one.
      return { root: String(tree.root), proofs: proofs.map(({ index, siblings }) => ({ index: index || 0, siblings: siblings.map(String) })) };
    });
  },

  /** @param {string[]} keys */
  async identities(keys) {
    const { Identity } = require("@semaphore-protocol/identity");
    return keys.map((key) => new Identity(key)).map(({ secretScalar, commitment }) => ({ secret: `${secretScalar}`, commitment: `${commitment}` }));
  },

  /** @param {{encoding: "base64" | "base64url", bytes: number[]}[]} requests */
  async encode(requests) {
    return requests.map(({ encoding, bytes }) => Buffer.from(bytes).toString(encoding));
  },

  /** @param {string[]} squares */
  async roots(squares) {
    const { F } = await circomlib.buildBabyjub();
    return squares.map((square) => [F.sqrt(F.e(square))].flatMap((root) => [root, F.neg(root)]).map((root) => F.toString(root)));
  },

  /**
   * Points of each order that the curve has, each with its multiples by the scalars.
   * @param {string[]} scalars
   */
  async multiples(scalars) {
    const curve = await circomlib.buildBabyjub();
    const generators = [curve.Generator, curve.mulPointEscalar(curve.Generator, curve.subOrder)];
    const points = generators.flatMap((point) => [1, 2, 4, 8].map((factor) => curve.mulPointEscalar(point, factor)));
    return points.map((point) => ({
      point: plain(curve.F, point),
      multiples: scalars.map((scalar) => plain(curve.F, curve.mulPointEscalar(point, BigInt(scalar)))),
    }));
  },

  /** @param {[string, string]} scalars */
  async babyjub(scalars) {
    const curve = await circomlib.buildBabyjub();
    const [p, q] = scalars.map((scalar) => curve.mulPointEscalar(curve.Base8, BigInt(scalar)));
    return [p, q, curve.addPoint(p, q), curve.Generator].map((point) => plain(curve.F, point));
  },

  /** @param {{secret: number[], message: string}[]} requests */
  async eddsa(requests) {
    const eddsa = await circomlib.buildEddsa();
    return requests.map(({ secret, message }) => {
      const { R8, S } = eddsa.signPoseidon(Buffer.from(secret), eddsa.F.e(message));
      const key = plain(eddsa.F, eddsa.prv2pub(Buffer.from(secret)));
      return { key, signature: { r8: plain(eddsa.F, R8), s: String(S) } };
    });
  },

  /**
   * The innermost TextMate scope of each token that has one.
   * @param {{grammar: string, line: string}} request
   */
  async scopes({ grammar, line }) {
    const { readFileSync } = require("node:fs");
    const oniguruma = require("vscode-oniguruma");
    const textmate = require("vscode-textmate");
    await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
    const registry = new textmate.Registry({
      onigLib: Promise.resolve(oniguruma),
      loadGrammar: async () => textmate.parseRawGrammar(readFileSync(grammar, "utf8"), grammar),
    });
    const tokens = (await registry.loadGrammar("source.zks"))?.tokenizeLine(line, null).tokens ?? [];
    const scoped = tokens.filter(({ scopes }) => scopes.length > 1);
    return Object.fromEntries(scoped.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]));
  },
};

// circomlibjs leaves worker threads running, so the process has to be ended.
questions[process.argv[2]](JSON.parse(process.argv[3])).then((answer) =>
  process.stdout.write(JSON.stringify(answer), () => process.exit(0)),
);
