/** An integer, `field` or `mod<M>`: a safe integer, a bigint, or a decimal or `0x` string. */
export type Numeric = number | bigint | string;

/** An array or list of `u8`. A string is `0x` and two digits for each byte. */
export type Bytes = Uint8Array | ReadonlyArray<Numeric> | string;

/** `public` and `proof` are what snarkjs calls `publicSignals` and `proof`. */
export interface Proof<Predicate extends string = string> {
  predicate: Predicate;
  public: string[];
  proof: { pi_a: string[]; pi_b: string[][]; pi_c: string[]; protocol: string; curve: string };
}

export interface LoadOptions {
  /** From 1 to 64. Each holds a copy of the keys. The default is one for each core, up to 8, and fewer for large keys. */
  workers?: number;
}

export interface Progress {
  predicate: string;
  /** How much of this proof is done. It rises from 0 to 1. */
  fraction: number;
}

export interface CallOptions {
  onProgress?: (progress: Progress) => void;
  /** Takes each line from `print`. The default is `console.log`. */
  onPrint?: (line: string) => void;
  /** Takes each line from `log`. The default is `console.error`. */
  onLog?: (line: string) => void;
  /** Stops the call, which rejects with the signal's reason. */
  signal?: { readonly aborted: boolean; readonly reason: unknown } & Record<
    "addEventListener" | "removeEventListener",
    (type: "abort", listener: () => void) => void
  >;
}

/** What a loaded program has beside its entry points, whose names cannot have a `$`. */
export interface Handle {
  /** Stops the workers. Calls that are under way, and later ones, reject. */
  readonly $close: () => void;
}

export interface Location {
  file: string;
  line: number;
  column: number;
}

/** The report of a false predicate gives the values that made it so, which may be secrets. */
export class ZkscError extends Error {
  private constructor();
  /**
   * - `folder`: the built folder is missing, damaged or stale, or is from a later release.
   * - `input`: the input does not fit the parameters, or a value is past a limit.
   * - `failure`: the program failed, or a predicate was false.
   * - `worker`: a worker could not start, ran out of memory or of stack, or was closed.
   */
  readonly kind: "folder" | "input" | "failure" | "worker";
  readonly location: Location | null;
}

/** What a built `index.js` says of its folder. */
export interface Folder {
  checksum: string;
  files: Record<string, { readonly href: string }>;
}

/** Use the `load` of a built `index.js`, which calls this and types the result. */
export function open(folder: Folder, options?: LoadOptions): Promise<Handle>;
