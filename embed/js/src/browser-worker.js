import { server } from "./serve.js";

const serve = server(
  (reply) => self.postMessage(reply),
  (bytes) => crypto.getRandomValues(bytes),
);
self.onmessage = (event) => serve(event.data);
