// @ts-check
// node evm.js CONTRACT.sol CALLDATA...
// Compiles the contract, makes each call, and prints [{returned, gas}]. A call that reverts returns null.
const fs = require("fs");
const solc = require("solc");

/** @param {string} content @returns {Uint8Array} the deployed code */
function compile(content) {
  const settings = { optimizer: { enabled: true }, outputSelection: { "*": { "*": ["evm.deployedBytecode"] } } };
  const input = { language: "Solidity", sources: { main: { content } }, settings };
  const output = JSON.parse(solc.compile(JSON.stringify(input)));
  if (output.errors) throw new Error(JSON.stringify(output.errors, null, 1));
  return Uint8Array.from(Buffer.from(output.contracts.main.Groth16Verifier.evm.deployedBytecode.object, "hex"));
}

async function main() {
  // These need ES modules, which Debian 12's Node 18 cannot `require`.
  const { createEVM } = await import("@ethereumjs/evm");
  const { bytesToHex, hexToBytes } = await import("@ethereumjs/util");
  const [path, ...calls] = process.argv.slice(2);
  const code = compile(fs.readFileSync(path, "utf8"));
  const results = [];
  for (const call of calls) {
    const evm = await createEVM();
    const result = await evm.runCode({ code, data: hexToBytes(`0x${call}`), gasLimit: 10_000_000n });
    const returned = result.exceptionError ? null : bytesToHex(result.returnValue);
    results.push({ returned, gas: Number(result.executionGasUsed) });
  }
  console.log(JSON.stringify(results));
}

main();
