//! Heights and populations as people write them.

const FOOT: f64 = 0.3048;

pub(super) struct Figure {
    /// Feet are turned into metres.
    pub value: f64,
    /// As it was written, but without a fraction or the unit `m`.
    pub text: String,
}

impl Figure {
    pub fn read(text: &str) -> Option<Self> {
        let (digits, unit) = text.split_at(text.rfind(|it: char| it.is_ascii_digit())? + 1);
        let groups: Vec<_> =
            digits.split([',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}']).collect();
        // 3,768 and 3.768 are thousands, but a receiver's 812.125 is not.
        let is_grouped = groups.len() > 1
            && groups[1..].iter().all(|group| group.len() == 3)
            && (groups[0].len() < 3 || groups.len() > 2 || !digits.contains('.'));
        let plain = if is_grouped { groups.concat() } else { digits.replace(',', ".") };
        let value = plain.parse::<f64>().ok().filter(|value| value.is_finite())?;
        let shown = if is_grouped { digits.into() } else { format!("{value:.0}") };
        Some(match unit.trim().to_lowercase().as_str() {
            "ft" | "feet" | "'" => Self { value: value * FOOT, text: shown + unit },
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
            let figure = Figure::read(written).unwrap();
            assert_eq!((figure.value, &*figure.text), (value, text));
        }
        assert!(Figure::read("unknown").is_none());
    }
}
