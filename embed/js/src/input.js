import { ZkscError, messageOf } from "./error.js";

/**
 * An entry point's input, as JSON. The program's side checks it against the parameters.
 * @param {string} entry
 * @param {unknown} input
 */
export function encodeInput(entry, input) {
  try {
    return new TextEncoder().encode(JSON.stringify(input, exactly) ?? "null");
  } catch (error) {
    throw new ZkscError("input", `cannot read the input of \`${entry}\`: ${messageOf(error)}`);
  }
}

/**
 * @this {Record<string, unknown>}
 * @param {string} key
 * @param {unknown} converted The value after its own `toJSON`, which Node's `Buffer` has.
 */
function exactly(key, converted) {
  const value = this[key];
  if (typeof value === "bigint") return value.toString();
  if (ArrayBuffer.isView(value) && "length" in value) return Array.from(/** @type {Uint8Array} */ (value));
  if (typeof value === "number" && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
    throw new Error(`at \`${key}\`: the number ${value} is not exact; give a bigint or a string`);
  }
  return converted;
}
