//! Proves that it knows a square root, and checks the proof:
//!
//! ```sh
//! zksc setup square.zks --keys keys
//! zksc build square.zks --keys keys -o app
//! cargo run --release --example square -- app
//! ```

use zksc_embed::{App, json};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let app = App::open(std::env::args_os().nth(1).ok_or("give the folder that `zksc build` wrote")?)?;
    let proof = app.call("show", &json!({ "root": 12 }))?;
    let accepted = app.call("check", &json!({ "pf": proof }))?;
    println!("{} is a square: {accepted}", proof["public"][0]);
    Ok(())
}
