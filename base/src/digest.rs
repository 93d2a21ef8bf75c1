//! The byte hashes, natively.

use sha2::{Digest, Sha256};
use sha3::{Keccak256, Sha3_256};

use crate::ByteHash;

pub fn bytes(hash: ByteHash, message: &[u8]) -> [u8; 32] {
    match hash {
        ByteHash::Sha256 => Sha256::digest(message).into(),
        ByteHash::Keccak256 => Keccak256::digest(message).into(),
        ByteHash::Sha3 => Sha3_256::digest(message).into(),
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// SHA-256, in hexadecimal.
pub fn checksum(message: &[u8]) -> String {
    hex(&bytes(ByteHash::Sha256, message))
}
