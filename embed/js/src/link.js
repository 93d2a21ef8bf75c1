import { ZkscError } from "./error.js";

/**
 * @typedef {{ type: "print" | "log", line: string } | { type: "progress", fraction: number }} Event
 * @typedef {{ type: "opened", entries: string[] }} Opened
 * @typedef {{ type: "job", predicate: string, tasks: number, body: Uint8Array }} Job
 * @typedef {{ type: "result", body: Uint8Array }} Result
 * @typedef {{ type: "part", body: Uint8Array }} Part
 * @typedef {{ type: "error" } & Pick<ZkscError, "kind" | "message" | "location">} Refusal
 * @typedef {Event | Opened | Job | Result | Part | Refusal | { type: "crash", message: string }} Reply
 *
 * @typedef {object} Thread A platform's worker.
 * @property {(request: import("./serve.js").Request) => void} post
 * @property {(busy: boolean) => void} setBusy
 * @property {() => void} stop
 *
 * @typedef {(receive: (reply: Reply) => void) => Thread} Spawn
 */

/** One worker, which takes one request at a time. */
export class Link {
  /** @type {WebAssembly.Module | undefined} Until it has been sent. */
  #module;
  #thread;
  /** @type {{ resolve(reply: Reply): void, reject(reason: unknown): void, observe(event: Event): void } | undefined} */
  #waiting;
  /** @type {{ reason: unknown } | undefined} */
  stopped;

  /**
   * @param {Spawn} spawn
   * @param {WebAssembly.Module} module
   */
  constructor(spawn, module) {
    this.#module = module;
    this.#thread = spawn((reply) => this.#receive(reply));
  }

  /**
   * @param {object} head
   * @param {Uint8Array[]} parts
   * @param {(event: Event) => void} observe
   * @returns {Promise<Reply>}
   */
  request(head, parts, observe = () => {}) {
    return new Promise((resolve, reject) => {
      if (this.stopped) throw this.stopped.reason;
      this.#thread.post({ module: this.#module, head, parts });
      this.#module = undefined;
      this.#waiting = { resolve, reject, observe };
      this.#thread.setBusy(true);
    });
  }

  get isBusy() {
    return this.#waiting !== undefined;
  }

  /** @param {unknown} reason */
  stop(reason) {
    this.stopped ??= { reason };
    this.#settle()?.reject(reason);
    this.#thread.stop();
  }

  #settle() {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    this.#thread.setBusy(false);
    return waiting;
  }

  /** @param {Reply} reply */
  #receive(reply) {
    switch (reply.type) {
      case "crash":
        return this.stop(new ZkscError("worker", `a worker stopped: ${reply.message}`));
      case "error":
        return this.#settle()?.reject(new ZkscError(reply.kind, reply.message, reply.location));
      case "print":
      case "log":
      case "progress":
        try {
          return this.#waiting?.observe(reply);
        } catch (error) {
          return this.stop(error);
        }
      default:
        return this.#settle()?.resolve(reply);
    }
  }
}
