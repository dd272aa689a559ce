//! Parses heights and populations as people write them.

const METRES_PER_FOOT: f64 = 0.3048;
/// The characters that may separate thousands.
const SEPARATORS: [char; 7] = [',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}'];

/// A number from a feature's attribute.
pub(super) struct Quantity {
    /// The number. A height in feet is converted to metres.
    pub value: f64,
    /// The number as a label prints it: as it was written, but rounded to a whole number, and with
    /// no unit unless that is feet.
    pub text: String,
}

impl Quantity {
    /// Parses a number that may have separators of thousands, a decimal comma or point, and a unit.
    /// Returns `None` if `text` is no finite number.
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, unit) = text.split_at(text.rfind(|it: char| it.is_ascii_digit())? + 1);
        let groups: Vec<_> = digits.split(SEPARATORS).collect();
        // 3,768 and 3.768 are thousands, but a GPS receiver's 812.125 is not.
        let is_grouped = groups.len() > 1
            && groups[1..].iter().all(|group| group.len() == 3)
            && (groups[0].len() < 3 || groups.len() > 2 || !digits.contains('.'));
        let plain = if is_grouped { groups.concat() } else { digits.replace(',', ".") };
        let value = plain.parse::<f64>().ok().filter(|value| value.is_finite())?;
        let shown = if is_grouped { digits.into() } else { format!("{value:.0}") };
        Some(match unit.trim().to_lowercase().as_str() {
            "ft" | "feet" | "'" => Self { value: value * METRES_PER_FOOT, text: shown + unit },
            _ => Self { value, text: shown },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_fractions_and_units_are_told_apart() {
        for (written, value, text) in [
            ("3768", 3768.0, "3768"),
            ("3,768", 3768.0, "3,768"),
            ("3.768 m", 3768.0, "3.768"),
            ("3 768", 3768.0, "3 768"),
            ("3767,75", 3767.75, "3768"),
            ("812.125", 812.125, "812"),
            ("10,000 ft", 3048.0, "10,000 ft"),
        ] {
            let quantity = Quantity::parse(written).unwrap();
            assert_eq!((quantity.value, &*quantity.text), (value, text));
        }
        assert!(Quantity::parse("unknown").is_none());
    }
}
