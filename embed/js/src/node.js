import { readFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";

import { messageOf } from "./error.js";
import { opener } from "./open.js";

export { ZkscError } from "./error.js";

export const open = opener({
  read: async (url) => /** @type {Uint8Array<ArrayBuffer>} */ (await readFile(url)),
  cores: availableParallelism,
  spawn(receive) {
    // Some of Node's options, such as --input-type, would keep a worker from starting.
    const worker = new Worker(new URL("./node-worker.js", import.meta.url), { execArgv: [] });
    worker.on("message", receive);
    worker.on("error", (error) => receive({ type: "crash", message: messageOf(error) }));
    return {
      post: (request) => worker.postMessage(request),
      setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
      stop: () => void worker.terminate(),
    };
  },
});
