use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, OutputFile, Stage};
use terrane_samples::Street;

/// Generates a terrace behind cars and trees from the seed, and scans it from a passing van.
#[derive(Deserialize, JsonSchema)]
pub(super) struct ScanStreet {
    /// The least length of the terrace, in metres.
    #[serde(default = "default_length")]
    #[schemars(range(min = 5, max = 20_000))]
    length_m: f64,
    /// About how far apart the points on the walls are, in metres.
    #[serde(default = "default_spacing")]
    #[schemars(range(min = 0.02, max = 0.5))]
    spacing_m: f64,
    /// The LAZ file to write the points to.
    scan: OutputFile,
    /// The JSON file to write the true windows and doors to.
    truth: Option<OutputFile>,
}

fn default_length() -> f64 {
    55.0
}

fn default_spacing() -> f64 {
    0.08
}

impl Stage for ScanStreet {
    const NAME: &str = "street";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let street = Street::generate(self.length_m, context.seed());
        context.write(&self.scan, &terrane_geo::laz(&street.scan(self.spacing_m), None)?)?;
        let truth = street.truth();
        self.truth.iter().try_for_each(|file| context.write(file, format!("{truth}\n").as_bytes()))
    }
}
