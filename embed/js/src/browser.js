import { opener } from "./open.js";

export { ZkscError } from "./error.js";

export const open = opener({
  async read(url) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url} gave status ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  },
  cores: () => navigator.hardwareConcurrency || 1,
  spawn(receive) {
    const worker = new Worker(new URL("./browser-worker.js", import.meta.url), { type: "module" });
    worker.onmessage = (event) => receive(event.data);
    worker.onerror = (event) => receive({ type: "crash", message: event.message || "its script did not load" });
    return { post: (request) => worker.postMessage(request), setBusy() {}, stop: () => worker.terminate() };
  },
});
