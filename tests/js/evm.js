// @ts-check
// node evm.js CONTRACT.sol CALLDATA...
// Compiles the contract, makes each call, and prints [{returned, gas}]. A call that reverts returns null.
const fs = require("fs");
const solc = require("solc");
const { createEVM } = require("@ethereumjs/evm");
const { bytesToHex, hexToBytes } = require("@ethereumjs/util");

/** @param {string} content @returns {Uint8Array} the deployed code */
function compile(content) {
  const settings = { optimizer: { enabled: true }, outputSelection: { "*": { "*": ["evm.deployedBytecode"] } } };
  const input = { language: "Solidity", sources: { main: { content } }, settings };
  const output = JSON.parse(solc.compile(JSON.stringify(input)));
  if (output.errors) throw new Error(JSON.stringify(output.errors, null, 1));
  return hexToBytes(`0x${output.contracts.main.Groth16Verifier.evm.deployedBytecode.object}`);
}

async function main() {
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
