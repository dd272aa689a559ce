//! Writes a command's results to standard output.

use std::io::Write;

use terrane::base::Problem;

use super::failure::Failure;

/// Writes `text` to standard output. A closed pipe, as `head` leaves it, is not an error.
pub fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::work(Problem::new(
                format!("cannot write to standard output: {error}"),
                "check where it leads",
            )))
        }
        _ => Ok(()),
    }
}
