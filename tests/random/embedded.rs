//! An embedded program, natively and as WebAssembly, with real proofs from pinned keys, against the JIT.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::json;
use zksc::pipeline::Source;
use zksc_base::SourceMap;
use zksc_base::json::{self, Json};
use zksc_embed::{App, Event};
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::{generate, on_threads, setting, values};

const RUNS: usize = 3;
/// Larger circuits would only take longer to prove.
const MOST_CONSTRAINTS: usize = 3000;

fn zksc(folder: &Path, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_zksc"));
    command.current_dir(folder).args(words.split(' '));
    command
}

/// Builds the program into its folder, unless it is folded or large. Gives inputs for it.
fn build(folder: &Path, seed: u64) -> Option<Vec<Json>> {
    let text = generate::program(seed);
    fs::create_dir(folder).unwrap();
    fs::write(folder.join("main.zks"), &text).unwrap();
    let mut sources = SourceMap::default();
    let file = sources.add("main.zks", text);
    let source = Source::analyse(&mut sources, file).unwrap();
    let (schema, projection) = (source.schema(), source.project().unwrap());
    if schema.predicates.is_empty() || schema.predicate_ids().any(|id| projection.families.of(id).is_some()) {
        return None;
    }
    let setup =
        zksc(folder, &format!("setup main.zks --keys keys --max-constraints {MOST_CONSTRAINTS}")).finish();
    if setup.code != Some(0) {
        setup.said("--max-constraints");
        return None;
    }
    zksc(folder, "build main.zks --keys keys -o .").succeeds();

    let (parameters, rng) = (
        source.program.functions[source.program.main?.index()].parameters(),
        &mut StdRng::seed_from_u64(seed),
    );
    let mut input = || -> Json {
        let mut value = |ty| json::write_value(schema, ty, &values::any(rng, schema, ty)).unwrap();
        parameters.iter().map(|&(name, ty)| (name, value(ty))).collect()
    };
    let inputs: Vec<_> = (0..RUNS).map(|_| input()).collect();
    fs::write(folder.join("inputs.json"), json!(inputs).to_string()).unwrap();
    Some(inputs)
}

/// The lines that were printed, and the failure's title and place.
#[derive(Debug, PartialEq)]
struct Outcome(Vec<String>, Option<String>);

impl Outcome {
    fn new<'a>(printed: impl IntoIterator<Item = &'a str>, error: Option<&str>) -> Self {
        // A real proof's points are random, and a mock one has none.
        let claims = |line: &str| {
            let mut pieces = line.split("\"proof\":{");
            let start = pieces.next().unwrap().to_owned();
            pieces.fold(start, |all, piece| all + piece.split_once('}').unwrap().1)
        };
        let heading = |error: &str| error.lines().take(2).collect();
        Self(printed.into_iter().map(claims).collect(), error.map(heading))
    }
}

fn on_jit(folder: &Path, input: &Json) -> Outcome {
    fs::write(folder.join("input.json"), input.to_string()).unwrap();
    let run = zksc(folder, "run main.zks --input input.json --backend=mock --keys keys").finish();
    Outcome::new(
        run.stdout.lines(),
        format!("\n{}", run.stderr).split_once("\nerror: ").map(|(_, error)| error),
    )
}

fn on_crate(app: &App, input: &Json) -> Outcome {
    let printed = Mutex::new(vec![]);
    let outcome = app.call_with("main", input, |event| {
        if let Event::Print(line) = event {
            printed.lock().unwrap().push(line.to_owned());
        }
    });
    let error = outcome.err().map(|error| error.to_string());
    Outcome::new(printed.into_inner().unwrap().iter().map(String::as_str), error.as_deref())
}

#[test]
fn the_crate_and_the_package_do_as_the_jit_does() {
    let (first, programs) = (setting("ZKSC_RANDOM_SEED", 0), setting("ZKSC_EMBEDDED_PROGRAMS", 30));
    on_threads(1, || {
        let root = tempfile::tempdir().unwrap();
        tools::link_package(root.path());
        let built = (first..).filter_map(|seed| {
            let folder = root.path().join(seed.to_string());
            build(&folder, seed).map(|inputs| (seed, folder, inputs))
        });
        let built: Vec<_> = built.take(programs as usize).collect();
        let from_node =
            tools::script("embed/calls.mjs").args(built.iter().map(|(_, folder, _)| folder)).succeeds();
        assert_eq!(from_node.lines().count(), built.len());

        let mut failures = 0;
        for ((seed, folder, inputs), line) in built.iter().zip(from_node.lines()) {
            let (app, from_node) = (App::open(folder).unwrap(), json::parse(line).unwrap());
            for (run, input) in inputs.iter().enumerate() {
                let expected = on_jit(folder, input);
                assert_eq!(on_crate(&app, input), expected, "the crate, with ZKSC_RANDOM_SEED={seed}");
                let printed = from_node[run]["printed"].as_array().unwrap().iter().filter_map(Json::as_str);
                let found = Outcome::new(printed, from_node[run]["error"].as_str());
                assert_eq!(found, expected, "the package, with ZKSC_RANDOM_SEED={seed}");
                failures += usize::from(expected.1.is_some());
            }
        }
        let runs = built.len() * RUNS;
        eprintln!("{runs} runs, of which {failures} fail");
        assert!(programs < 30 || (runs / 10..runs * 3 / 4).contains(&failures));
    });
}
