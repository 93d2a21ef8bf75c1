export class ZkscError extends Error {
  name = "ZkscError";

  /**
   * @param {import("../index.js").ZkscError["kind"]} kind
   * @param {string} message
   * @param {import("../index.js").Location | null} location
   */
  constructor(kind, message, location = null) {
    super(message);
    this.kind = kind;
    this.location = location;
  }
}

/** @param {unknown} thrown */
export function messageOf(thrown) {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
