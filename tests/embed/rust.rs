//! The crate's API.

use std::sync::Mutex;

use zksc_embed::{App, ErrorKind, Event, Json, json};
use zksc_lit_tests::process::Finish;

use crate::built;

#[test]
fn proofs_pass_between_an_application_and_the_command() {
    let scratch = built();
    let app = App::open(scratch.path("out")).unwrap();
    let [proof, again] = std::thread::scope(|scope| {
        [(); 2]
            .map(|()| scope.spawn(|| app.call("show", &json!({"x": 49})).unwrap()))
            .map(|call| call.join().unwrap())
    });
    assert_eq!((&proof["predicate"], &proof["public"]), (&json!("is_square"), &json!(["1", "49"])));
    assert_ne!(proof["proof"], again["proof"]);

    scratch.write("input.json", json!({"pf": proof, "x": 49}).to_string());
    assert_eq!(
        scratch.zksc("run source/app.zks --keys keys --call check --input input.json").succeeds(),
        "true\n"
    );
    assert_eq!(app.call("check_small", &json!({"pf": scratch.json("small.json")})).unwrap(), true);
}

#[test]
fn no_forged_proof_verifies() {
    let scratch = built();
    let app = App::open(scratch.path("out")).unwrap();
    let proof = app.call("show", &json!({"x": 49})).unwrap();
    let check = |pf: &Json, x: u64| app.call("check", &json!({"pf": pf, "x": x})).unwrap() == true;
    let with = |key: &str, value: Json| {
        let mut forged = proof.clone();
        forged[key] = value;
        forged
    };
    assert!(check(&proof, 49) && !check(&proof, 50));
    assert!(!check(&with("public", json!(["1", "50"])), 50));
    for evidence in
        [json!({"protocol": "symbolic"}), json!(null), scratch.json("small.json")["proof"].clone()]
    {
        assert!(!check(&with("proof", evidence), 49));
    }
}

#[test]
fn events_come_in_order_even_before_a_failure() {
    let (scratch, lines, fractions) = (built(), Mutex::new(vec![]), Mutex::new(vec![]));
    let app = App::open(scratch.path("out")).unwrap();
    let outcome = app.call_with("talk", &json!({"x": 0}), |event| match event {
        Event::Print(line) | Event::Log(line) => lines.lock().unwrap().push(line.to_owned()),
        Event::Progress { predicate: "is_square", fraction, .. } => fractions.lock().unwrap().push(fraction),
        _ => panic!("{event:?}"),
    });
    assert!(outcome.unwrap_err().to_string().starts_with("assertion failed: zero"));
    let (lines, fractions) = (lines.into_inner().unwrap(), fractions.into_inner().unwrap());
    assert_eq!([&lines[0], &lines[1], &lines[3]], ["before", "x is 0", "true"]);
    let printed: Json = serde_json::from_str(&lines[2]).unwrap();
    assert_eq!(app.call("check", &json!({"pf": printed, "x": 0})).unwrap(), true);
    let rises: Vec<_> = fractions.chunk_by(|before, after| before <= after).collect();
    assert!(rises.len() == 2 && rises.iter().all(|rise| matches!(rise, [0.0, _, .., 1.0])), "{fractions:?}");
}

#[test]
fn an_error_says_whose_fault_it_is_and_where() {
    let scratch = built();
    let app = App::open(scratch.path("out")).unwrap();
    for (entry, input, kind, words, line) in [
        (
            "show",
            json!({"x": 50}),
            ErrorKind::Failure,
            "predicate `is_square` is false: assertion failed",
            Some(7),
        ),
        ("show", json!({"x": -1}), ErrorKind::Input, "cannot read the input of `show`: at `x`", Some(11)),
        ("depth", json!({"n": -1}), ErrorKind::Failure, "stack overflow", Some(31)),
        ("main", json!({}), ErrorKind::Input, "there is no entry point `main`", None),
        ("of", json!({}), ErrorKind::Input, "there is no entry point `of`", None),
    ] {
        let error = app.call(entry, &input).unwrap_err();
        assert!(error.kind() == kind && error.to_string().starts_with(words), "{error}");
        assert_eq!(error.location().map(|at| (&*at.file, at.line)), line.map(|line| ("app.zks", line)));
        assert!(line.is_none_or(|line| error.to_string().contains(&format!("app.zks:{line}:"))), "{error}");
    }
}
