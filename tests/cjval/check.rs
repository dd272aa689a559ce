//! Validates the CityJSON files that are given as arguments with cjval. It fails on any error or
//! warning.

use std::process::ExitCode;

fn main() -> std::io::Result<ExitCode> {
    let mut code = ExitCode::SUCCESS;
    for file in std::env::args_os().skip(1) {
        let text = std::fs::read_to_string(&file)?;
        for (check, outcome) in cjval::CJValidator::from_str(&text).validate() {
            if !outcome.is_valid() {
                eprintln!("{}: {check}: {:?}", file.display(), outcome.get_errors());
                code = ExitCode::FAILURE;
            }
        }
    }
    Ok(code)
}
