// These packages ship no types.
declare module "circomlibjs";
declare module "snarkjs";
declare module "solc";
