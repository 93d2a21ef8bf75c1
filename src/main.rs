use std::process::ExitCode;

fn main() -> ExitCode {
    zksc::cli::main()
}
