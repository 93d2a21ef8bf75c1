// @ts-check
// node evm.js CONTRACT.sol CALLDATA...
// Compiles the contract, makes each call, and prints [{returned, gas}]. A call that reverts returns null.
// It fails on any warning, such as that the contract is too large to deploy.
const fs = require("fs");
const solc = require("solc");

/** @param {string} content @returns {Uint8Array} the deployed code */
function compile(content) {
  const settings = { optimizer: { enabled: true }, outputSelection: { "*": { "*": ["evm.deployedBytecode"] } } };
  const input = { language: "Solidity", sources: { main: { content } }, settings };
  const output = JSON.parse(solc.compile(JSON.stringify(input)));
  if (output.errors) throw new Error(JSON.stringify(output.errors, null, 1));
  const [contract] = Object.values(output.contracts.main);
  return Uint8Array.from(Buffer.from(contract.evm.deployedBytecode.object, "hex"));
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
