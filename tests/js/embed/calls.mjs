// node calls.mjs FOLDER...
// Calls each built folder's `main` on each input in its `inputs.json`, and prints what happened, one line a folder.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

for (const folder of process.argv.slice(2)) {
  const app = await (await import(pathToFileURL(`${folder}/index.js`).href)).load();
  const outcomes = [];
  for (const input of JSON.parse(readFileSync(`${folder}/inputs.json`, "utf8"))) {
    /** @type {string[]} */
    const printed = [];
    /** @type {Promise<null>} */
    const call = app.main(input, { onPrint: printed.push.bind(printed), onLog() {} });
    outcomes.push({ printed, error: await call.then(() => null, (error) => error.message) });
  }
  app.$close();
  console.log(JSON.stringify(outcomes));
}
