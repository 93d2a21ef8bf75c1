import { ZkscError } from "./error.js";

/** @typedef {import("../index.js").CallOptions} CallOptions */
/** @typedef {import("./link.js").Job} Job */
/** @typedef {import("./link.js").Link} Link */

/**
 * The workers of one loaded folder. The first runs the program, and all of them share each proof. Calls take turns.
 * A worker that crashed or was interrupted is replaced at the next call.
 */
export class Pool {
  #start;
  #folder;
  /** @type {Link[]} */
  #links = [];
  #size;
  /** @type {Promise<unknown>} */
  #turn = Promise.resolve();
  /** @type {ZkscError | undefined} */
  #closed;
  /** @type {string[]} */
  entries = [];

  /**
   * @param {() => Link} start
   * @param {{ checksum: string, names: string[], contents: Uint8Array[] }} folder
   * @param {number} size
   */
  constructor(start, folder, size) {
    this.#start = start;
    this.#folder = folder;
    this.#size = size;
  }

  /** Starts the workers that are not running. */
  async fill() {
    if (this.#closed) throw this.#closed;
    const { contents, ...open } = this.#folder;
    const opening = Array.from({ length: this.#size }, async (_, index) => {
      if (this.#links[index] && !this.#links[index].stopped) return;
      const link = (this.#links[index] = this.#start());
      try {
        this.entries = /** @type {import("./link.js").Opened} */ (await link.request({ open }, contents)).entries;
      } catch (error) {
        link.stop(error);
        throw error;
      }
    });
    await Promise.all(opening);
  }

  close() {
    this.#closed ??= new ZkscError("worker", "the program has been closed");
    for (const link of this.#links) link.stop(this.#closed);
  }

  /**
   * @param {string} entry
   * @param {Uint8Array} input
   * @param {CallOptions} options
   */
  call(entry, input, options) {
    const { signal } = options;
    return new Promise((resolve, reject) => {
      if (signal?.aborted) throw signal.reason;
      let isRunning = false;
      const abort = () => {
        if (isRunning) for (const link of this.#links) link.stop(signal?.reason);
        reject(signal?.reason);
      };
      signal?.addEventListener("abort", abort);
      this.#turn = this.#turn.then(async () => {
        isRunning = true;
        try {
          if (!signal?.aborted) resolve(await this.#run(entry, input, options));
        } catch (error) {
          for (const link of this.#links) if (link.isBusy) link.stop(error);
          reject(error);
        }
        signal?.removeEventListener("abort", abort);
      });
    });
  }

  /**
   * @param {string} entry
   * @param {Uint8Array} input
   * @param {CallOptions} options
   * @returns {Promise<unknown>}
   */
  async #run(entry, input, { onProgress = () => {}, onPrint = console.log, onLog = console.error }) {
    await this.fill();
    const [first, workers] = [this.#links[0], this.#size];
    /** @param {import("./link.js").Event} event */
    const show = (event) => event.type !== "progress" && (event.type === "print" ? onPrint : onLog)(event.line);
    let reply = await first.request({ call: { entry, workers } }, [input], show);
    while (reply.type === "job") {
      const { predicate } = reply;
      const parts = await this.#share(reply, (fraction) => onProgress({ predicate, fraction }));
      reply = await first.request({ resume: { workers } }, parts, show);
    }
    return JSON.parse(new TextDecoder().decode(/** @type {import("./link.js").Result} */ (reply).body));
  }

  /**
   * Each worker takes the next task when it is free.
   * @param {Job} job
   * @param {(fraction: number) => void} report
   */
  async #share({ predicate, tasks, body }, report) {
    /** @type {Uint8Array[]} */
    const parts = [];
    let [next, done] = [0, 0];
    report(0);
    const working = this.#links.map(async (link) => {
      while (next < tasks) {
        let own = 0;
        const task = { predicate, workers: this.#size, index: next++ };
        const reply = await link.request({ task }, [body], (event) => {
          if (event.type !== "progress") return;
          [done, own] = [done + event.fraction - own, event.fraction];
          report(Math.min(done, 0.99));
        });
        parts.push(/** @type {import("./link.js").Part} */ (reply).body);
      }
    });
    await Promise.all(working).finally(() => (next = tasks));
    report(1);
    return parts;
  }
}
