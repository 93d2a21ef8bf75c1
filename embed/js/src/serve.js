// The inside of a worker: it passes messages to the WebAssembly and back. `embed/src/worker` lists them.

/** @typedef {{ module?: WebAssembly.Module, head: object, parts: Uint8Array[] }} Request */
/** @typedef {{ memory: WebAssembly.Memory, reserve(length: number): number, serve(): void }} Exports */

/**
 * Gives the function that takes each request. The first request brings the module.
 * @param {(reply: import("./link.js").Reply) => void} post
 * @param {(bytes: Uint8Array<ArrayBuffer>) => unknown} fillRandomly The platform's secure generator.
 * @returns {(request: Request) => void}
 */
export function server(post, fillRandomly) {
  /** @type {Exports} */
  let wasm;
  /** @type {(address: number, length: number) => Uint8Array<ArrayBuffer>} */
  const view = (address, length) => new Uint8Array(wasm.memory.buffer, address >>> 0, length >>> 0);
  const host = {
    /** @type {(head: number, headLength: number, body: number, bodyLength: number) => void} */
    send(head, headLength, body, bodyLength) {
      post({ ...JSON.parse(new TextDecoder().decode(view(head, headLength))), body: view(body, bodyLength).slice() });
    },
    /** @type {(address: number, length: number) => void} */
    random(address, length) {
      fillRandomly(view(address, length));
    },
  };
  return ({ module, head, parts }) => {
    try {
      if (module) wasm = /** @type {Exports} */ (new WebAssembly.Instance(module, { host }).exports);
      for (const part of [new TextEncoder().encode(JSON.stringify(head)), ...parts]) {
        view(wasm.reserve(part.length), part.length).set(part);
      }
      wasm.serve();
    } catch (error) {
      // A panic has already said more than this.
      post({ type: "crash", message: `it may be out of memory or of stack: ${error}` });
    }
  };
}
