//! `terrane completions` and `terrane man`

use std::path::Path;

use clap::CommandFactory;
use terrane::engine::Problem;

use super::{Cli, Failure, print};

pub fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "terrane", &mut script);
    print(&String::from_utf8_lossy(&script))
}

pub fn pages(folder: &Path) -> Result<(), Failure> {
    let written = std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
    written.map_err(|error| {
        let cause = format!("cannot write to {}: {error}", folder.display());
        Failure::work(Problem::new(cause, "check that the folder can be written to"))
    })
}

#[test]
fn the_reference_of_commands_is_current() {
    fn section(command: &mut clap::Command) -> String {
        let (name, help) = (
            command.get_bin_name().unwrap_or("terrane").to_owned(),
            command.render_help().to_string(),
        );
        // The options that all share stand once.
        let own = help
            .split("\n\n")
            .filter(|part| name == "terrane" || !part.starts_with("Options for every command"));
        let lines = own
            .collect::<Vec<_>>()
            .join("\n\n")
            .lines()
            .map(|line| format!("{}\n", line.trim_end()))
            .collect::<String>();
        let below = command.get_subcommands_mut().filter(|it| it.get_name() != "help");
        format!("\n## {name}\n\n```text\n{lines}```\n{}", below.map(section).collect::<String>())
    }
    let mut command = Cli::command().term_width(100);
    command.build();
    let text = format!(
        "# Commands\n\nGenerated from the code by `just generate`. `--help` prints the same.\n{}",
        section(&mut command)
    );
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/commands.md");
    if std::env::var_os("TERRANE_REGENERATE").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).is_ok_and(|kept| kept == text),
        "docs/commands.md is stale: run `just generate`"
    );
}
