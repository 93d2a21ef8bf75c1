import { ZkscError, messageOf } from "./error.js";
import { encodeInput } from "./input.js";
import { Link } from "./link.js";
import { Pool } from "./pool.js";

/**
 * @typedef {object} Platform
 * @property {(url: URL) => Promise<Uint8Array<ArrayBuffer>>} read
 * @property {import("./link.js").Spawn} spawn
 * @property {() => number} cores
 */

const MOST_WORKERS = 64;
/** The defaults stop here: more workers gain little, and each holds the whole folder. */
const USUAL_WORKERS = 8;
const USUAL_BYTES = 1 << 30;

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiling;

/**
 * @param {Platform} platform
 * @returns {typeof import("../index.js").open}
 */
export function opener(platform) {
  return async ({ checksum, files }, { workers } = {}) => {
    if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1 && workers <= MOST_WORKERS)) {
      throw new RangeError(`\`workers\` must be a whole number from 1 to ${MOST_WORKERS}`);
    }
    const names = Object.keys(files);
    const reading = names.map((name) =>
      platform.read(new URL(files[name].href)).catch((error) => {
        throw new ZkscError("folder", `cannot load the built folder's ${name}: ${messageOf(error)}`);
      }),
    );
    const [module, contents] = await Promise.all([compile(platform), Promise.all(reading)]);
    const bytes = contents.reduce((sum, file) => sum + file.length, 0);
    const useful = names.some((name) => name.endsWith(".zkey")) ? Math.ceil(USUAL_BYTES / bytes) : 1;
    const size = workers ?? Math.min(platform.cores(), USUAL_WORKERS, useful);

    const pool = new Pool(() => new Link(platform.spawn, module), { checksum, names, contents }, size);
    await pool.fill().catch((error) => {
      pool.close();
      throw error;
    });
    return methods(pool);
  };
}

/** @param {Platform} platform */
function compile(platform) {
  compiling ??= platform
    .read(new URL("../zksc.wasm", import.meta.url))
    .then((bytes) => WebAssembly.compile(bytes))
    .catch((error) => {
      compiling = undefined;
      throw new ZkscError("worker", `cannot load zksc.wasm: ${messageOf(error)}`);
    });
  return compiling;
}

/**
 * With no prototype, so that an entry point may be called `__proto__` or `constructor`.
 * @param {Pool} pool
 * @returns {import("../index.js").Handle}
 */
function methods(pool) {
  const app = Object.create(null);
  for (const entry of pool.entries) {
    /** @type {(input?: unknown, options?: import("../index.js").CallOptions) => Promise<unknown>} */
    const method = async (input = {}, options = {}) => pool.call(entry, encodeInput(entry, input), options);
    // No promise can give an object that has a `then`.
    app[entry === "then" ? "$then" : entry] = method;
  }
  app.$close = () => pool.close();
  return Object.freeze(app);
}
