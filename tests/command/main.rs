//! The `zksc` binary, used from the outside as a user would.

mod audit;
mod bytes;
mod corrected;
mod determined;
mod docs;
mod examples;
mod faults;
mod files;
mod hashes;
mod interop;
mod keys;
mod library;
mod limits;
mod programs;
mod scratch;
mod signatures;
