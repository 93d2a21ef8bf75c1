//! From inputs to proof in Chromium, beside snarkjs.

use std::fs;
use std::path::Path;

use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::ZKSC;
use crate::circuits::{build_peer_with_key, keep_witness, prepare};
use crate::measure::{self, Cost, command};
use crate::report::Report;

pub fn prove(root: &Path, report: &mut Report) {
    let sources = tools::root().join("bench/browser");
    for name in ["semaphore", "merkle_update_32"] {
        let folder = prepare(root, name);
        keep_witness(&folder);
        build_peer_with_key(&folder);
        let _ = fs::remove_dir_all(folder.join("keys"));
        command(&folder, ZKSC, "setup main.zks --keys keys").succeeds();
        command(&folder, ZKSC, "build main.zks --keys keys -o app").succeeds();
        tools::link_package(&folder);
        let snarkjs = tools::node_modules().join("snarkjs/build/snarkjs.min.js");
        command(&folder, "cp", "").args([sources.join("index.html"), snarkjs]).arg(".").succeeds();

        let printed = command(&folder, "node", "").arg(sources.join("measure.mjs")).arg(".").succeeds();
        let samples: serde_json::Value = serde_json::from_str(&printed).unwrap();
        for (stage, key) in [("Browser", "later"), ("Browser, with loading", "first")] {
            let [ours, theirs] = [0, 1].map(|side| {
                let seconds = samples[key][side].as_array().unwrap().iter();
                measure::middle(seconds.map(|seconds| Cost::of_seconds(seconds.as_f64().unwrap())).collect())
            });
            report.compare(stage, name, ours, "snarkjs fullProve", Some(theirs));
        }
    }
}
