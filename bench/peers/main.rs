//! Measures zksc beside its peers in one run. An argument picks the stages whose names contain it.

mod browser;
mod circuits;
mod measure;
mod native;
mod pairing;
mod report;
mod shapes;

use std::path::Path;

use report::Report;

const ZKSC: &str = env!("CARGO_BIN_EXE_zksc");

type Stage = fn(&Path, &mut Report);

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with("--")).unwrap_or_default();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench");
    std::fs::create_dir_all(&folder).expect("a folder to work in");
    let mut report = Report::default();
    let stages: [(&str, Stage); 11] = [
        ("compile", circuits::compile),
        ("witness", circuits::witness),
        ("prove", circuits::prove),
        ("run", circuits::run),
        ("examples", circuits::examples),
        ("pairing", pairing::prove),
        ("browser", browser::prove),
        ("scale", circuits::scale),
        ("shapes", shapes::compile),
        ("native", native::compute),
        ("start", native::start),
    ];
    for (name, stage) in stages.into_iter().filter(|(name, _)| name.contains(&filter)) {
        eprintln!("measuring {name}");
        stage(&folder, &mut report);
    }
    print!("{}", report.table());
    let chart = folder.join("ratios.svg");
    std::fs::write(&chart, report.chart()).expect("a chart");
    println!("\nThe chart is {}", chart.display());
}
