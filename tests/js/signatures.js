// Signatures, valid and not, each with the verdict of Node's crypto or of @noble/curves. All follow from fixed seeds.
const crypto = require("node:crypto");

/** @type {(data: string | Buffer) => Buffer} */
const sha256 = (data) => crypto.createHash("sha256").update(data).digest();
/** @type {(bytes: Uint8Array) => bigint} */
const number = (bytes) => BigInt(`0x${Buffer.from(bytes).toString("hex")}`);
/** @type {(value: bigint, length?: number) => Buffer} */
const bytes = (value, length = Math.ceil(value.toString(16).length / 2)) =>
  Buffer.from(value.toString(16).padStart(2 * length, "0"), "hex");
/** @type {(seed: string, length: number) => bigint} */
const seeded = (seed, length) => number(crypto.createHash("shake256", { outputLength: length }).update(seed).digest());

/** @param {"p256" | "secp256k1"} name */
async function ecdsa(name) {
  const curve = name === "p256" ? (await import("@noble/curves/nist.js")).p256 : (await import("@noble/curves/secp256k1.js")).secp256k1;
  const { BASE, ZERO, Fn, Fp } = curve.Point;
  /** @typedef {typeof BASE} Point */
  /** @typedef {{x: bigint, y: bigint, e: bigint, r: bigint, s: bigint}} Claim */
  const [n, p] = [Fn.ORDER, Fp.ORDER];
  /** @type {(point: Point, scalar: bigint) => Point} */
  const times = (point, scalar) => (Fn.create(scalar) === 0n ? ZERO : point.multiply(Fn.create(scalar)));
  const random = (/** @type {string} */ seed) => Fn.create(seeded(seed, 40));

  /** @type {Record<string, unknown>[]} */
  const cases = [];
  /** @type {(title: string, claim: Claim, verdict?: boolean) => void} */
  const add = (title, { x, y, e, r, s }, verdict) => {
    const [key, signature] = [[x, y], [r, s]].map((pair) => Buffer.concat(pair.map((part) => bytes(part, 32))));
    const options = { prehash: false, lowS: false };
    const valid = verdict ?? curve.verify(signature, bytes(e, 32), Buffer.concat([Buffer.of(4), key]), options);
    cases.push({ title, valid, key: { x: `${x}`, y: `${y}` }, digest: [...bytes(e, 32)], signature: { r: `${r}`, s: `${s}` } });
  };

  /**
   * The signature from which a verifier gets these scalars. It is valid if `sum` is the true one.
   * @type {(key: Point, u1: bigint, u2: bigint, sum?: Point) => Claim}
   */
  const meeting = (key, u1, u2, sum = times(BASE, u1).add(times(key, u2))) => {
    const r = Fn.create(sum.x);
    const s = Fn.div(r, Fn.create(u2));
    return { x: key.x, y: key.y, e: Fn.create(u1 * s), r, s };
  };
  /** @type {(secret: bigint, e: bigint) => Claim} */
  const signed = (secret, e) => {
    const { x, y } = times(BASE, secret);
    const signature = curve.sign(bytes(e, 32), bytes(secret, 32), { prehash: false });
    return { x, y, e, r: number(signature.subarray(0, 32)), s: number(signature.subarray(32)) };
  };
  /** @type {(from: bigint) => Point} */
  const firstPoint = (from) => {
    try {
      return curve.Point.fromBytes(Buffer.concat([Buffer.of(2), bytes(from, 32)]));
    } catch {
      return firstPoint(from + 1n);
    }
  };

  for (const message of ["a", "b", "c"]) {
    const claim = signed(random(message), number(sha256(message)));
    const [x, y] = [claim.x, claim.y].map((part) => bytes(part, 32).toString("base64url"));
    const key = crypto.createPublicKey({ format: "jwk", key: { kty: "EC", crv: name === "p256" ? "P-256" : name, x, y } });
    for (const [title, s] of /** @type {const} */ ([["random", claim.s], ["high s", n - claim.s], ["another s", claim.s + 1n]])) {
      const signature = Buffer.concat([bytes(claim.r, 32), bytes(s, 32)]);
      add(title, { ...claim, s }, crypto.verify("sha256", Buffer.from(message), { key, dsaEncoding: "ieee-p1363" }, signature));
    }
  }

  const [secret, u1, u2] = ["secret", "u1", "u2"].map(random);
  const key = times(BASE, secret);
  add("the key G", signed(1n, u1));
  add("the key -G", signed(n - 1n, u1));
  add("a zero digest", signed(secret, 0n));
  add("the order as digest", signed(secret, n));
  add("the highest digest", signed(secret, 2n ** 256n - 1n));
  add("u1 G = u2 Q", meeting(key, u2 * secret, u2));
  add("the last window of u1 G doubles", meeting(key, 510n << 248n, u2));
  const high = firstPoint(n + 1n);
  const beyond = meeting(times(high.subtract(times(BASE, u1)), Fn.inv(u2)), u1, u2);
  add("x is above the order", beyond);
  const low = meeting(firstPoint(0n), u1, u2);
  add("the lowest key", low);

  // Every last digit of either half of u2, where a ladder can meet equal or opposite points.
  const lambda = name === "p256" ? 0n : Fn.div(Fn.sqrt(Fn.neg(3n)) - 1n, 2n);
  for (const unit of name === "p256" ? [1n] : [1n, lambda, -1n - lambda]) {
    for (let small = -32n; small <= 32n; small++) {
      if (small !== 0n) add("sweep", meeting(key, small % 4n === 0n ? small << 248n : small, small * unit));
    }
  }

  const good = signed(secret, u1);
  add("another digest", { ...good, e: u1 + 1n });
  add("the opposite key", { ...good, y: p - good.y });
  add("a key off the curve", { ...good, y: good.y + 1n });
  add("a key of zeros", { ...good, x: 0n, y: 0n });
  add("a key that is not reduced", { ...low, x: low.x + p });
  add("r is not reduced", { ...beyond, r: beyond.r + n });
  const nonce = random("nonce");
  const r = Fn.create(times(BASE, nonce).x);
  add("s is one", { ...good, e: Fn.create(nonce - r * secret), r, s: 1n });
  add("s is not reduced", { ...good, e: Fn.create(nonce - r * secret), r, s: n + 1n });
  add("r is zero", { ...good, r: 0n });
  add("s is zero", { ...good, s: 0n });
  add("all is zero", { ...good, e: 0n, r: 0n, s: 0n });
  // The sum is at infinity, and r is the x of a point that a careless verifier would hold in its place.
  for (const multiple of [1n, 2n]) add("infinity", meeting(key, -u2 * secret, u2, times(key, multiple * u2)));
  return cases;
}

/**
 * The same key each time, with a modulus of exactly so many bits.
 * @param {number} bits
 */
async function rsaKey(bits) {
  const { invert } = await import("@noble/curves/abstract/modular.js");
  const [p, q] = [BigInt(bits) / 2n, BigInt(bits + 1) / 2n].map((size, index) => {
    let prime = BigInt.asUintN(Number(size) - 4, seeded(`prime ${index}`, bits)) | (3n << (size - 2n)) | 1n;
    while (prime % 65537n === 1n || !crypto.checkPrimeSync(prime)) prime += 2n;
    return prime;
  });
  const d = invert(65537n, (p - 1n) * (q - 1n));
  const parts = { n: p * q, e: 65537n, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: invert(q, p) };
  const encoded = Object.entries(parts).map(([name, value]) => [name, bytes(value).toString("base64url")]);
  return { modulus: p * q, key: crypto.createPrivateKey({ format: "jwk", key: { kty: "RSA", ...Object.fromEntries(encoded) } }) };
}

/** @param {number} bits */
async function rsa(bits) {
  const { modulus, key } = await rsaKey(bits);
  const length = Math.ceil(bits / 8);
  /** @type {(title: string, message: string, signature: bigint) => Record<string, unknown>} */
  const judged = (title, message, signature) => ({
    title,
    valid: crypto.verify("sha256", Buffer.from(message), key, bytes(signature, length)),
    modulus: `${modulus}`,
    digest: [...sha256(message)],
    signature: `${signature}`,
  });
  const sign = (/** @type {string} */ message) => number(crypto.sign("sha256", Buffer.from(message), key));
  const raw = { key, padding: crypto.constants.RSA_NO_PADDING };
  const changed = (/** @type {number} */ position) => {
    const block = crypto.publicDecrypt(raw, bytes(sign("a"), length));
    block[position] ^= 2;
    return judged("other padding", "a", number(crypto.privateEncrypt(raw, block)));
  };
  let small = "a";
  while ((sign(small) + modulus) >> BigInt(bits) !== 0n) small += "a";
  return [
    ...["a", "b", small].map((message) => judged("random", message, sign(message))),
    judged("another digest", "b", sign("a")),
    judged("not reduced", small, sign(small) + modulus),
    ...[0n, 1n, modulus - 1n, modulus].map((signature) => judged("a fixed point", "a", signature)),
    ...[1, 2, length - 53, length - 52, length - 40].map(changed),
  ];
}

module.exports = { ecdsa, rsa, rsaKey };
