//! Where the outside tools are.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this crate is in the workspace")
}

/// A program of `bench/shapes`, and the same with ten times the `N`.
pub fn shape(name: &str) -> [String; 2] {
    let source = std::fs::read_to_string(root().join(format!("bench/shapes/{name}.zks"))).expect("a shape");
    let larger = source.replacen("const int N = ", "const int N = 10 * ", 1);
    [source, larger]
}

/// The packages of `tests/js/package.json`.
pub fn node_modules() -> PathBuf {
    let folder = root().join("tests/js/node_modules");
    assert!(
        folder.join(".bin/snarkjs").exists(),
        "{} lacks snarkjs: run `make test-tools`",
        folder.display()
    );
    folder
}

pub fn snarkjs() -> Command {
    Command::new(node_modules().join(".bin/snarkjs"))
}

/// circom, as WASM. It sees only the files below its working folder.
pub fn circom() -> Command {
    Command::new(node_modules().join(".bin/circom2"))
}

/// Lets modules below `folder` import the npm package of this checkout.
pub fn link_package(folder: &Path) {
    let package = root().join("embed/js");
    assert!(package.join("zksc.wasm").exists(), "{} lacks zksc.wasm: run `make wasm`", package.display());
    std::fs::create_dir_all(folder.join("node_modules")).expect("a folder for packages");
    let link = folder.join("node_modules/zksc");
    if !link.exists() {
        std::os::unix::fs::symlink(package, link).expect("a link to the package");
    }
}

/// Runs a script of `tests/js`, which can use the packages.
pub fn script(name: &str) -> Command {
    let mut node = Command::new("node");
    node.arg(root().join("tests/js").join(name));
    node
}

/// lit, set to test the given binary.
pub fn lit(zksc: &str) -> Command {
    let mut lit = Command::new(root().join("lit-tests/run"));
    lit.arg(format!("--param=zksc={zksc}"));
    lit
}
