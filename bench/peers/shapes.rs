//! What ordinary code costs to compile for each constraint, beside SHA-256, and how that grows.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde_json::Value as Json;
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::ZKSC;
use crate::measure::{Cost, command, process};
use crate::report::{Report, show};

const PROGRAMS: [&str; 4] = ["substring", "base64", "aes", "memory"];
const SHAPES: [&str; 7] = ["sum", "table", "automaton", "writes", "registers", "window", "memory"];

struct Compiled {
    constraints: f64,
    non_zeros: f64,
    cost: Cost,
}

fn measure(folder: &Path, source: &str) -> Compiled {
    const STATS: &str = "main.zks --emit=stats";
    fs::write(folder.join("main.zks"), source).unwrap();
    let stats: Json = serde_json::from_str(&command(folder, ZKSC, STATS).succeeds()).unwrap();
    let (_, stats) = stats.as_object().unwrap().iter().next().unwrap();
    let [constraints, non_zeros] = ["constraints", "non_zeros"].map(|key| stats[key].as_f64().unwrap());
    Compiled { constraints, non_zeros, cost: process(folder, ZKSC, STATS) }
}

pub fn compile(root: &Path, report: &mut Report) {
    let folder = root.join("shapes");
    fs::create_dir_all(&folder).unwrap();
    let program = |name: &str| {
        measure(
            &folder,
            &fs::read_to_string(tools::root().join(format!("bench/circuits/{name}.zks"))).unwrap(),
        )
    };
    let pace = |compiled: &Compiled| compiled.cost.seconds / compiled.constraints;
    let sha256 = program("sha256_512");
    let mut table = String::from(
        "| Program | Constraints | Non-zeros | Compiling | Time a constraint, over SHA-256's \
         | Growth of constraints, non-zeros, time and memory |\n|---|--:|--:|--:|--:|---|\n",
    );
    let mut row = |name: &str, large: &Compiled, small: Option<Compiled>| {
        let sizes =
            |one: &Compiled| [one.constraints, one.non_zeros, one.cost.seconds, one.cost.mebibytes.unwrap()];
        let growth = small.map_or(vec![], |small| {
            sizes(large)
                .iter()
                .zip(sizes(&small))
                .map(|(large, small)| format!("{:.1}", large / small))
                .collect()
        });
        let (cost, pace) = (show(large.cost), pace(large) / pace(&sha256));
        let Compiled { constraints, non_zeros, .. } = large;
        let _ = writeln!(
            table,
            "| {name} | {constraints} | {non_zeros} | {cost} | {pace:.1} | {} |",
            growth.join(", ")
        );
    };
    row("sha256_512", &sha256, None);
    PROGRAMS.into_iter().for_each(|name| row(name, &program(name), None));
    for name in SHAPES {
        let [small, large] = tools::shape(name).map(|source| measure(&folder, &source));
        row(&format!("shapes/{name}, ten times"), &large, Some(small));
    }
    report.add(table);
}
