//! The check of options against their valid ranges.

use terrane_base::Error;

/// Refuses the first option whose value lies outside its range. Each option is given as its name,
/// its value, and its least and greatest valid values.
pub(crate) fn check_bounds<const N: usize>(
    bounds: [(&str, f64, f64, f64); N],
) -> Result<(), Error> {
    match bounds.into_iter().find(|(_, value, low, high)| !(low..=high).contains(&value)) {
        None => Ok(()),
        Some((name, value, low, high)) => Err(Error::input(
            format!("`{name}` is {value}"),
            format!("give a value from {low} to {high}"),
        )),
    }
}
