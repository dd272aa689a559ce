//! Messages on standard error: a bar on a terminal, plain lines otherwise.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::report::StageReport;

pub(crate) struct Progress {
    bar: ProgressBar,
    quiet: bool,
    /// Such as `[3/8 azimuth=90] `.
    item: String,
    warned: HashSet<String>,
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
        Self { bar, quiet, item: String::new(), warned: HashSet::new() }
    }

    pub fn start_item(&mut self, index: usize, count: usize, label: &str) {
        if !label.is_empty() {
            self.item = format!("[{}/{count} {label}] ", index + 1);
        }
    }

    pub fn start_stage(&self, name: &str) {
        self.bar.set_message(format!("{}{name}", self.item));
    }

    /// Shows a text after the name of the running stage.
    pub fn status(&self) -> impl Fn(&str) + Send + Sync + use<> {
        let (bar, stage) = (self.bar.clone(), self.bar.message());
        move |text| bar.set_message(format!("{stage}: {text}"))
    }

    pub fn finish_stage(&mut self, stage: &StageReport) {
        self.bar.inc(1);
        let summary = stage.notes.summary.as_ref().map(|summary| format!("; {summary}"));
        if self.bar.is_hidden() || summary.is_some() {
            let took =
                if stage.cached { "cached".into() } else { format!("{:.2} s", stage.seconds) };
            let summary = summary.unwrap_or_default();
            self.say(&format!("{}{}: {took}{summary}", self.item, stage.name));
        }
        for warning in &stage.notes.warnings {
            self.warn(&format!("{}: {warning}", stage.name));
        }
    }

    /// Each warning is shown once in a run; the report has all.
    pub fn warn(&mut self, warning: &str) {
        if self.warned.insert(warning.into()) {
            self.say(&format!("warning: {warning}"));
        }
    }

    pub fn say(&self, line: &str) {
        if !self.quiet {
            self.insist(line);
        }
    }

    pub fn fail(&self, error: &miette::Report) {
        self.insist(&format!("{}error:\n{error:?}", self.item));
    }

    /// Prints even when quiet. A closed standard error must not end the run.
    pub fn insist(&self, line: &str) {
        let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
