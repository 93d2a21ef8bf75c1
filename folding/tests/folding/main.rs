//! Folding, on a family that is small enough to follow by eye.

mod files;
mod histories;
mod step;
mod toy;
mod verifier;
