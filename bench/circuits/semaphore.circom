pragma circom 2.1.5;
// The original, from @semaphore-protocol/circuits.
include "original/semaphore.circom";

component main {public [message, scope]} = Semaphore(20);
