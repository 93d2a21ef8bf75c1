// The voter and the ballot box share this page. In a real poll the box is a server, which calls the same `judge`.
import { load } from "./app/index.js";

const POLL = 1;
const CHOICES = ["Apple", "Cherry", "Poppy seed"];
const OTHER_MEMBERS = 6;
const VERDICTS = {
  COUNTED: "Proof verified: vote counted",
  REPEATED: "Refused: this member has voted",
  INVALID: "Refused: the proof is not valid",
};

/** @type {import("./app/index.js").App} */
let app;
/** @type {{ secret: string, commitment: string } | undefined} */
let identity;
/** @type {string[]} */
const members = [];
/** @type {string[]} */
const nullifiers = [];
const tally = CHOICES.map(() => 0);

async function start() {
  app = await load();
  while (members.length < OTHER_MEMBERS) members.push((await app.new_identity()).commitment);
  return "Ready.";
}

async function makeIdentity() {
  identity = await app.new_identity();
  return "You have an identity.";
}

async function join() {
  if (identity) members.push(identity.commitment);
  return `You are one of ${members.length} members.`;
}

/** @param {number} choice */
async function vote(choice) {
  if (!identity) throw new Error("Make an identity first.");
  const started = performance.now();
  const pf = await app.vote(
    { members, member: members.indexOf(identity.commitment), secret: identity.secret, choice, poll: POLL },
    { onProgress: ({ fraction }) => element("progress").setAttribute("value", String(fraction)) },
  );
  const seconds = (performance.now() - started) / 1000;

  const { verdict, nullifier } = await app.judge({ pf, members, choice, poll: POLL, seen: nullifiers });
  if (verdict === "COUNTED") {
    nullifiers.push(nullifier);
    tally[choice]++;
  }
  const lines = [create("strong", VERDICTS[verdict]), create("code", `${CHOICES[choice]}, nullifier ${brief(nullifier)}`)];
  element("ballots").append(Object.assign(create("li", ...lines), { className: verdict.toLowerCase() }));
  element("proof").textContent = JSON.stringify(pf, null, 1);
  element("last").hidden = false;
  return `The proof took ${seconds.toFixed(2)} s.`;
}

/**
 * Runs one step with the buttons off, and shows what it says or why it failed.
 * @param {string} doing
 * @param {() => Promise<string>} step
 */
async function perform(doing, step) {
  const status = Object.assign(element("status"), { textContent: doing, className: "" });
  draw(false);
  try {
    status.textContent = await step();
  } catch (error) {
    Object.assign(status, { textContent: String(error), className: "failed" });
  }
  draw(app !== undefined);
}

/** @param {boolean} isIdle */
function draw(isIdle) {
  const isMember = identity !== undefined && members.includes(identity.commitment);
  element("make").toggleAttribute("disabled", !isIdle);
  element("join").toggleAttribute("disabled", !isIdle || !identity || isMember);
  for (const button of element("choices").children) button.toggleAttribute("disabled", !isIdle || !isMember);
  element("commitment").textContent = identity ? `commitment ${brief(identity.commitment)}` : "";
  element("members").replaceChildren(...members.map(avatar));
  const bars = tally.map((count, choice) => {
    const bar = Object.assign(create("progress"), { max: members.length || 1, value: count });
    return create("label", CHOICES[choice], bar, create("b", String(count)));
  });
  element("tally").replaceChildren(...bars);
}

/** @param {string} commitment */
function avatar(commitment) {
  const isOwn = commitment === identity?.commitment;
  const item = Object.assign(create("li", isOwn ? "you" : ""), { title: brief(commitment), className: isOwn ? "own" : "" });
  item.style.background = `oklch(0.82 0.11 ${BigInt(commitment) % 360n})`;
  return item;
}

/** @param {string} number */
function brief(number) {
  return `${number.slice(0, 6)}…${number.slice(-6)}`;
}

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} tag
 * @param {(Node | string)[]} children
 */
function create(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

element("make").onclick = () => perform("Making an identity…", makeIdentity);
element("join").onclick = () => perform("Joining…", join);
for (const [choice, name] of CHOICES.entries()) {
  const onclick = () => perform("Proving…", () => vote(choice));
  element("choices").append(Object.assign(create("button", name), { onclick }));
}
await perform("Loading the program and its keys…", start);
