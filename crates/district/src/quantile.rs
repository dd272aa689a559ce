//! Quantiles of heights and lengths.

use terrane_raster::filter::quantiles;

/// Returns the value below which `share` of `values` lie, or `None` if there are none. It works
/// in single precision.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f32) -> Option<f64> {
    quantiles(values.into_iter().map(|value| value as f32), [share]).map(|[value]| value.into())
}

/// Returns the median of `values` in single precision, or `None` if there are none.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}
