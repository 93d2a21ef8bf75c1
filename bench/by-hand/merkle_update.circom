// The circuit of examples/merkle_update.zks, as it would be written without zksc.
pragma circom 2.1.6;
include "circomlib/circuits/bitify.circom";
include "circomlib/circuits/comparators.circom";
include "circomlib/circuits/poseidon.circom";

template Root(DEPTH) {
    signal input value, siblings[DEPTH], path[DEPTH];
    signal output root;
    signal node[DEPTH + 1], swap[DEPTH];
    node[0] <== Poseidon(1)([value]);
    for (var i = 0; i < DEPTH; i++) {
        swap[i] <== path[i] * (siblings[i] - node[i]);
        node[i + 1] <== Poseidon(2)([node[i] + swap[i], siblings[i] - swap[i]]);
    }
    root <== node[DEPTH];
}

template ValidUpdate(DEPTH) {
    signal input new_root, old_root, siblings[DEPTH], path[DEPTH], before, after;
    for (var i = 0; i < DEPTH; i++) path[i] * (path[i] - 1) === 0;
    _ <== Num2Bits(32)(before);
    _ <== Num2Bits(32)(after);
    signal old_hash <== Root(DEPTH)(before, siblings, path);
    signal new_hash <== Root(DEPTH)(after, siblings, path);
    signal rises <== GreaterThan(32)([after, before]);
    old_hash === old_root;
    new_hash === new_root;
    rises === 1;
}

component main {public [new_root, old_root]} = ValidUpdate(8);
