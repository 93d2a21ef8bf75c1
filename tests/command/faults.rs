//! Kills, full disks, damaged caches and closed pipes lose nothing and poison nothing.

use std::process::Stdio;

use zksc_lit_tests::process::Finish;

use crate::scratch::Scratch;

const KEY: &str = "perfect_square/verification_key.json";

/// A limit on the size of files, in KiB, stands in for a full disk.
fn on_a_full_disk(scratch: &Scratch, room: u32, words: &str) -> std::process::Command {
    scratch.shell(&format!("ulimit -f {room}; exec zksc {words}"))
}

#[test]
fn a_kill_during_setup_leaves_whole_keys_or_none() {
    let scratch = Scratch::with_example("merkle_update");
    let mut setup = scratch.zksc("setup main.zks --keys keys").stderr(Stdio::null()).spawn().unwrap();
    // The first thing in the folder is the draft, so this is as near to the middle of the writing as can be.
    while scratch.list("keys").is_empty() && setup.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    setup.kill().unwrap();
    setup.wait().unwrap();
    scratch.zksc("setup main.zks --keys keys").succeeds();
    assert!(scratch.run("--keys keys").succeeds().ends_with("true\n"));
}

#[test]
fn a_full_disk_leaves_the_old_files_and_no_new_ones() {
    let scratch = Scratch::with_example("merkle_update");
    on_a_full_disk(&scratch, 8, "setup main.zks --keys keys").exits(2).said("cannot write keys/valid_update");
    assert_eq!(scratch.list("keys"), [""; 0]);

    scratch.write("built/valid_update.r1cs", "old");
    on_a_full_disk(&scratch, 8, "main.zks --emit=r1cs -o built")
        .exits(2)
        .said("cannot write built/valid_update.r1cs");
    assert_eq!(scratch.list("built"), ["valid_update.r1cs"]);
    assert_eq!(scratch.text("built/valid_update.r1cs"), "old");

    on_a_full_disk(&scratch, 8, "run main.zks --input input.json").exits(0).said("the keys are not cached");
    assert!(scratch.run("").succeeds().ends_with("true\n"));
    scratch.shell("zksc main.zks --emit=ir > /dev/full").exits(2).said("cannot write to standard output");
}

#[test]
fn a_failed_save_keeps_the_old_state() {
    let scratch = Scratch::with(r#"void main() { save("state.json", new int[100000]); }"#, "{}");
    scratch.write("state.json", "[1]");
    on_a_full_disk(&scratch, 8, "run main.zks").exits(2).said("cannot write state.json").said("main.zks:1:");
    assert_eq!(scratch.text("state.json"), "[1]");
}

#[test]
fn a_truncated_cache_entry_is_replaced() {
    let scratch = Scratch::with_example("square_root");
    scratch.run("").succeeds();
    for name in scratch.list("cache").iter().filter(|name| !name.ends_with(".lock")) {
        let path = format!("cache/{name}");
        scratch.write(&path, &scratch.bytes(&path)[..40]);
        assert_eq!(scratch.run("--out first").succeeds(), "true\n");
        assert_eq!(scratch.run("--out second").succeeds(), "true\n");
        assert_eq!(scratch.text(&format!("first/{KEY}")), scratch.text(&format!("second/{KEY}")));
    }
}

#[test]
fn runs_that_share_a_cache_use_one_key() {
    let scratch = Scratch::with_example("square_root");
    std::thread::scope(|scope| {
        for run in 0..4 {
            let scratch = &scratch;
            scope.spawn(move || scratch.run(&format!("--out {run}")).succeeds());
        }
    });
    for run in 1..4 {
        assert_eq!(scratch.text(&format!("0/{KEY}")), scratch.text(&format!("{run}/{KEY}")));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_cleanly() {
    let scratch = Scratch::with("void main() { while (true) print(1); }", "{}");
    let finished = scratch.shell("zksc run main.zks | head -n 1; exit ${PIPESTATUS[0]}").exits(2);
    assert_eq!(finished.said("cannot write to standard output").stdout, "1\n");

    let scratch = Scratch::with_example("merkle_update");
    let finished = scratch.shell("zksc main.zks --emit=circom | head -c 1; exit ${PIPESTATUS[0]}").exits(0);
    assert_eq!(finished.stderr, "");
}
