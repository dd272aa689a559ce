//! Messages on standard error: a bar on a terminal, plain lines otherwise.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use terrane_base::internal::lock;

use crate::report::StageReport;

/// Prints a run's progress, warnings and errors to standard error.
pub(crate) struct Progress {
    bar: ProgressBar,
    quiet: bool,
    warned: Mutex<HashSet<String>>,
}

impl Progress {
    pub fn new(stages: usize, quiet: bool) -> Self {
        let mut bar = ProgressBar::hidden();
        if !quiet && std::io::stderr().is_terminal() {
            let style =
                ProgressStyle::with_template("{spinner} {bar:30} {pos}/{len} {elapsed} {wide_msg}");
            bar = ProgressBar::new(stages as u64).with_style(style.expect("the template is valid"));
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self { bar, quiet, warned: Mutex::default() }
    }

    /// Shows which stage is running. `item` is the title of its item, such as `[3/8 azimuth=90] `.
    pub fn start_stage(&self, item: &str, name: &str) {
        self.bar.set_message(format!("{item}{name}"));
    }

    /// Returns a function that shows a text after the name of the running stage.
    pub fn status(&self) -> impl Fn(&str) + Send + Sync + use<> {
        let (bar, stage) = (self.bar.clone(), self.bar.message());
        move |text| bar.set_message(format!("{stage}: {text}"))
    }

    /// Advances the bar, and prints a stage's warnings. Given the title of its `item`, it also
    /// prints the stage's time and summary, unless the bar is shown and there is no summary.
    pub fn finish_stage(&self, item: Option<&str>, stage: &StageReport) {
        self.bar.inc(1);
        let summary = stage.notes.summary.as_ref().map(|summary| format!("; {summary}"));
        if let Some(item) = item.filter(|_| self.bar.is_hidden() || summary.is_some()) {
            let took =
                if stage.cached { "cached".into() } else { format!("{:.2} s", stage.seconds) };
            let summary = summary.unwrap_or_default();
            self.print(&format!("{item}{}: {took}{summary}", stage.name));
        }
        for warning in &stage.notes.warnings {
            self.warn(&format!("{}: {warning}", stage.name));
        }
    }

    /// Prints a warning, unless the run has already printed the same one. The report lists them
    /// all.
    pub fn warn(&self, warning: &str) {
        if lock(&self.warned).insert(warning.into()) {
            self.print(&format!("warning: {warning}"));
        }
    }

    /// Prints a line, unless the run is quiet.
    pub fn print(&self, line: &str) {
        if !self.quiet {
            self.print_always(line);
        }
    }

    pub fn fail(&self, item: &str, error: &miette::Report) {
        self.print_always(&format!("{item}error:\n{error:?}"));
    }

    /// Prints a line even if the run is quiet. A closed standard error must not end the run.
    pub fn print_always(&self, line: &str) {
        let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
