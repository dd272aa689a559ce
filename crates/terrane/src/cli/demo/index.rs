//! The HTML page of the demos' pictures and figures. It loads only the files in its own folder.

use clap::ValueEnum;
use terrane::engine::{Report, StageReport};

use super::name::Name;

/// A demo that has run, and the report of its job.
pub struct FinishedDemo {
    pub name: Name,
    pub report: Report,
}

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Terrane's demos</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2.5rem 0 0; text-transform: capitalize }
img { width: 100%; border-radius: 4px }
table { border-collapse: collapse; width: 100%; font-size: 0.9rem }
th, td { text-align: left; vertical-align: top; padding: 0.2rem 1rem 0.2rem 0; border-top: 1px solid #ddd }
td:last-child, thead th:last-child { text-align: right; padding-right: 0; white-space: nowrap }
a { color: #1a5a8a; margin-right: 0.6rem }
</style>
<h1>Terrane's demos</h1>
<p>All inputs are generated from the seed.</p>
"#;

/// Escapes text for an HTML element or attribute.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Returns a stage's summary, or else its numeric figures, rounded to two decimals.
fn figures(stage: &StageReport) -> String {
    let numbers = stage.figures().iter().filter_map(|(name, value)| {
        Some(format!("{} {}", name.replace('_', " "), (value.as_f64()? * 100.0).round() / 100.0))
    });
    stage.summary().map_or_else(|| numbers.collect::<Vec<_>>().join(", "), Into::into)
}

/// Returns the table row with a stage's name, figures and time.
fn row(stage: &StageReport) -> String {
    let time = stage.seconds().map_or("cached".into(), |seconds| format!("{seconds:.2} s"));
    format!("<tr><td>{}<td>{}<td>{time}\n", escaped(stage.name()), escaped(&figures(stage)))
}

/// Returns the HTML for one demo: its last picture, links to its files, and a table of its stages.
fn section(FinishedDemo { name, report }: &FinishedDemo) -> String {
    let name = name.to_possible_value().expect("none is hidden");
    let (title, about) =
        (name.get_name(), escaped(&name.get_help().cloned().unwrap_or_default().to_string()));
    let files = report.outputs().filter(|path| path.is_file()).filter_map(|path| path.file_name());
    let files: Vec<_> = files.map(|name| escaped(&name.to_string_lossy())).collect();
    let picture = files.iter().rfind(|name| name.ends_with(".png")).cloned().unwrap_or_default();
    let links: String =
        files.iter().map(|name| format!("<a href=\"{name}\">{name}</a>\n")).collect();
    let rows: String = report.stages().iter().map(row).collect();
    format!(
        "<h2>{title}</h2>\n<p>{about}.</p>\n<img src=\"{picture}\" alt=\"{about}\">\n<p>{links}</p>\n\
         <table>\n<thead><tr><th>Stage<th>Figures<th>Time</thead>\n{rows}</table>\n"
    )
}

/// Returns the whole page, with a section for each demo.
pub fn page(demos: &[FinishedDemo]) -> String {
    format!("{HEAD}{}</html>\n", demos.iter().map(section).collect::<String>())
}

#[test]
fn the_page_has_each_picture_and_its_figures_and_keeps_names_as_text() {
    let recipe = "version = 1
        stages.plants = { type = 'grow', count = 1 }
        stages.forest = { type = 'forest', plants = 'plants' }
        stages.'<look>' = { type = 'preview', scene = 'forest', width = 64, file = 'a&b.png' }";
    let folder = tempfile::tempdir().unwrap();
    let plan = terrane::engine::Recipe::built_in(recipe).unwrap();
    let plan = plan.plan(&terrane::catalog(), Some(folder.path())).unwrap();
    let page =
        page(&[FinishedDemo { name: Name::Forest, report: plan.run(&Default::default(), &()) }]);
    assert!(
        page.contains("<h2>forest</h2>") && page.contains("<img src=\"a&amp;b.png\""),
        "{page}"
    );
    assert!(
        page.contains("<td>&lt;look&gt;<td>") && !page.contains("<td>forest<td><td>"),
        "{page}"
    );
    assert!(!page.contains("//"), "it loads nothing from outside");
}
