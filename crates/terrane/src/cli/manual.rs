//! `terrane completions` and `terrane man`

use std::path::Path;

use clap::Command;
use terrane::base::Problem;

use super::failure::Failure;
use super::stdout::print;

/// Prints the script that completes `command` in `shell`.
pub fn completions(mut command: Command, shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "terrane", &mut script);
    print(&String::from_utf8_lossy(&script))
}

/// Writes a manual page for `command`, and one for each of its subcommands, to `folder`.
pub fn pages(command: Command, folder: &Path) -> Result<(), Failure> {
    let written =
        std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
    written.map_err(|error| {
        let cause = format!("cannot write to {}: {error}", folder.display());
        Failure::work(Problem::new(cause, "check that the folder can be written to"))
    })
}
