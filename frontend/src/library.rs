//! The standard library's sources, which are part of the binary.

use zksc_base::{ByteHash, FileId, SourceMap};

pub struct Source {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! source {
    ($name:literal) => {
        Source { name: $name, text: include_str!(concat!("../std/", $name, ".zks")) }
    };
}

/// What `import std.NAME;` can name.
pub const MODULES: &[Source] = &[
    source!("babyjub"),
    source!("bytes"),
    source!("ecdsa"),
    source!("eddsa"),
    source!("math"),
    source!("merkle"),
    source!("rsa"),
];

/// What only the library itself can import. No program sees their names.
pub const INTERNAL: &[Source] =
    &[INTRINSICS, KECCAK, SHA256, GROTH16, source!("tower"), source!("weierstrass")];

/// The functions that the unroller knows by their full names.
pub const INTRINSICS: Source = source!("intrinsics");

/// What `verify` calls under pairing recursion. The unroller knows [`GROTH16_ENTRIES`] by their full names.
pub const GROTH16: Source = source!("groth16");
pub const GROTH16_ENTRIES: [&str; 3] = ["first_term", "add_term", "accepts"];

const SHA256: Source = source!("sha256");
const KECCAK: Source = source!("keccak");

/// The functions that slices, `concat` and some other forms are calls of. It too is read on first use.
pub const FORMS: Source = source!("forms");

/// The built-in hash of this name, and the module that has a function of the same name for it.
///
/// These modules are read on first use, after the class table is closed, so they hold only functions and constants.
pub fn byte_hash(name: &str) -> Option<(ByteHash, &'static Source)> {
    match name {
        "sha256" => Some((ByteHash::Sha256, &SHA256)),
        "keccak256" => Some((ByteHash::Keccak256, &KECCAK)),
        "sha3" => Some((ByteHash::Sha3, &KECCAK)),
        _ => None,
    }
}

/// The module that a file is. The text decides, since a user's file may have any name.
pub fn library_module(sources: &SourceMap, file: FileId) -> Option<&'static str> {
    let text = sources.text(file);
    MODULES
        .iter()
        .chain(INTERNAL)
        .chain([&FORMS])
        .find(|module| module.text == text)
        .map(|module| module.name)
}
