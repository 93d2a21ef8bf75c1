// Only type-checked, against the `index.d.ts` of tests/embed/programs/app.zks.
import { ZkscError } from "zksc";
import { load, type Inputs, type Outputs } from "./out/index.js";

const app = await load({ workers: 2 });
const proof = await app.show({ x: 49n }, { onProgress: ({ fraction }) => fraction.toFixed(), signal: AbortSignal.abort() });
const name: "is_square" = proof.predicate;
const accepted: boolean = await app.check({ pf: proof, x: "49" });
const element: string = await app.fresh();

const all: Inputs["Everything"] = {
  flag: accepted,
  whole: -1,
  wide: 1n << 200n,
  element,
  residue: 5,
  bytes: new Uint8Array(3),
  shapes: [{ $class: "Box", colour: "RED", sides: [1, 2] }],
  chain: { name, next: null },
  pair: { left: 1, right: 2 },
};
const echoed: Outputs["Everything"] | null = await app.echo({ all });
await app.echo({ all: echoed });
const side: number | undefined = echoed?.shapes[0].$class === "Box" ? echoed.shapes[0].sides[0] : echoed?.pair.left;

await app.$then({ await: side ?? 0 });
await app.constructor();
await app.delete({ typeof: await app.__proto__({ ["__proto__"]: 1, function: 2 }) });
await app.spin().catch((error) => error instanceof ZkscError && error.location?.line);
app.$close();

// @ts-expect-error: a key is missing
await app.show({});
// @ts-expect-error: there is no such parameter
await app.fresh({ x: 1 });
// @ts-expect-error: a bool is no number
await app.show({ x: true });
// @ts-expect-error: the proof is of another predicate
await app.check_small({ pf: proof });
// @ts-expect-error: there is no such enumerator
await app.echo({ all: { ...all, shapes: [{ $class: "Shape", colour: "BLUE" }] } });
// @ts-expect-error: an `int` may come back as a string
(await app.depth({ n: 1 })).toFixed();
// @ts-expect-error: `main` was left out
await app.main();
