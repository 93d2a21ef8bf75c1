// node poll.mjs FOLDER [PICTURE.png]
// Uses the built page of examples/web as a voter would, and prints the proof that was counted.
import assert from "node:assert/strict";

import { withPage } from "./chromium.mjs";

const [folder, picture] = process.argv.slice(2);

const proof = await withPage(folder, async (page) => {
  /** @param {string} name */
  const button = (name) => page.getByRole("button", { name, exact: true });
  /** @param {string} choice */
  const vote = async (choice) => {
    await button(choice).click();
    await page.getByText("The proof took").waitFor();
    return JSON.parse((await page.locator("#proof").textContent()) ?? "");
  };

  await button("Make an identity").click();
  assert(await button("Apple").isDisabled());
  await button("Join").click();
  await page.getByText("You are one of 7 members.").waitFor();
  assert.equal(await page.evaluate(() => crossOriginIsolated), false);
  assert(page.workers().length > 0);

  const shown = await page.evaluateHandle(() => {
    const bar = /** @type {HTMLProgressElement} */ (document.getElementById("progress"));
    /** @type {number[]} */
    const fractions = [];
    new MutationObserver(() => fractions.push(bar.value)).observe(bar, { attributes: true });
    return fractions;
  });
  const counted = await vote("Cherry");
  const fractions = await shown.jsonValue();
  assert.deepEqual(fractions, [...fractions].sort((a, b) => a - b));
  assert.deepEqual([fractions[0], fractions.length > 4, fractions.at(-1)], [0, true, 1]);

  const refused = await vote("Apple");
  assert.deepEqual(refused.public.slice(0, 2), counted.public.slice(0, 2));
  const verdicts = await page.locator("#ballots strong").allTextContents();
  assert.deepEqual(verdicts, ["Proof verified: vote counted", "Refused: this member has voted"]);
  assert.deepEqual(await page.locator("#tally b").allTextContents(), ["0", "1", "0"]);
  await page.getByText("The last proof").click();
  if (picture) await page.screenshot({ path: picture, fullPage: true });

  await button("Make an identity").click();
  await button("Join").click();
  await vote("Apple");
  assert.deepEqual(await page.locator("#tally b").allTextContents(), ["1", "1", "0"]);
  return counted;
});
console.log(JSON.stringify(proof));
