import { webcrypto } from "node:crypto";
import { parentPort } from "node:worker_threads";

import { server } from "./serve.js";

const serve = server(
  (reply) => parentPort?.postMessage(reply),
  (bytes) => webcrypto.getRandomValues(bytes),
);
parentPort?.on("message", serve);
