//! The compute projection, beside the same programs in Rust.

use std::fs;
use std::path::Path;

use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::ZKSC;
use crate::measure::{command, process};
use crate::report::Report;

const PROGRAMS: [&str; 8] = ["sieve", "sort", "tree", "dispatch", "poseidon", "swap", "curve", "power"];
const STAGE: &str = "Native code";

pub fn compute(_: &Path, report: &mut Report) {
    // `make bench` builds the twins.
    let (folder, twins) =
        (tools::root().join("bench/native"), Path::new(ZKSC).with_file_name("examples/twins"));
    for name in PROGRAMS {
        let input: serde_json::Value =
            serde_json::from_slice(&fs::read(folder.join(name).with_extension("json")).unwrap()).unwrap();
        let (ours, theirs) =
            (format!("run {name}.zks --input {name}.json"), format!("{name} {}", input["size"]));
        assert_eq!(
            command(&folder, ZKSC, &ours).succeeds(),
            command(&folder, &twins, &theirs).succeeds(),
            "{name}"
        );
        report.compare(
            STAGE,
            name,
            process(&folder, ZKSC, &ours),
            "Rust",
            Some(process(&folder, &twins, &theirs)),
        );
    }
    report.summarise(STAGE);
}

pub fn start(folder: &Path, report: &mut Report) {
    fs::write(folder.join("hello.zks"), "void main() { print(6 * 7); }").unwrap();
    report.alone("Start", "no proof", process(folder, ZKSC, "run hello.zks"));
}
