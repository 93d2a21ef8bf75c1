//! Folding, on a family that is small enough to follow by eye.

mod checkpoints;
mod files;
mod histories;
mod secrecy;
mod step;
mod toy;
mod verifier;
