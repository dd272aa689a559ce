//! The steps that many stages share: choosing the device, checking options, and naming the file
//! that an error is about.

use std::path::{Path, PathBuf};

use miette::{Diagnostic, Report, miette};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use terrane_compute::Device;
use terrane_engine::{BadOption, Context, InputFile};

#[derive(Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Resolution {
    /// Pixels to the inch in print.
    #[schemars(range(min = 1, max = 65_535))]
    pub dpi: u16,
}

impl Default for Resolution {
    fn default() -> Self {
        Self { dpi: 300 }
    }
}

/// Returns the device that the stage's kernels run on, and names it in the report.
pub(crate) fn device<'a>(context: &mut Context<'a>) -> &'a Device {
    let device = context.host().unwrap_or(&Device::Cpu);
    context.ran_on(device.name());
    device
}

/// Encodes a value as JSON, for a stage to return from
/// [`Stage::recall`](terrane_engine::Stage::recall). It becomes part of the cache key.
pub(crate) fn to_recall(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("all keys are text")
}

/// Decodes the value, such as a person's corrections, that the stage's method `recall` encoded with
/// [`to_recall`].
pub(crate) fn recalled<T: DeserializeOwned>(context: &Context) -> T {
    serde_json::from_slice(context.recalled()).expect("the stage wrote them")
}

/// Returns the default frame rate, in frames a second.
pub(crate) fn usual_rate() -> f64 {
    25.0
}

pub(crate) fn paths(files: &[InputFile]) -> Vec<&Path> {
    files.iter().map(|file| &**file).collect()
}

/// Refuses a file name that has none of the `endings`. The error gives `reason` as its cause.
pub(crate) fn check_ending(
    option: &'static str,
    file: &Path,
    endings: &[&str],
    reason: &str,
) -> Result<(), BadOption> {
    if file.extension().is_some_and(|own| endings.iter().any(|end| own.eq_ignore_ascii_case(end))) {
        return Ok(());
    }
    let remedy = format!("end it in .{}", endings[0]);
    Err(BadOption::new(option, miette!(help = remedy, "{}: {reason}", file.display())))
}

pub(crate) fn check_crs(crs: Option<&str>) -> Result<(), BadOption> {
    crs.map_or(Ok(()), terrane_geo::check_crs).map_err(|error| BadOption::new("crs", error))
}

/// Checks the `crs` option of a stage that reads through GDAL. It returns all files that GDAL would
/// read, sidecars included, so that they become part of the cache key.
pub(crate) fn check_geodata(
    files: &[InputFile],
    crs: Option<&str>,
) -> Result<Vec<PathBuf>, BadOption> {
    check_crs(crs)?;
    Ok(files.iter().flat_map(|file| terrane_geo::files_read(file)).collect())
}

/// Returns an adapter for `map_err` that names the file which a library's error is about.
pub(crate) fn about<E: Diagnostic>(path: &Path) -> impl Fn(E) -> Report {
    move |error| {
        let remedy = error.help().map(|help| help.to_string()).unwrap_or_default();
        miette!(help = remedy, "{}: {error}", path.display())
    }
}
