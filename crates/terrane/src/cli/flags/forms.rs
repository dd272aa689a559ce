//! Parsers for values of several numbers, such as `2400x1500`.

use std::str::FromStr;

use toml_edit::Value;

/// Parses two numbers with one of `separators` between them. The error shows `example`.
pub fn pair<T: FromStr>(text: &str, separators: &[char], example: &str) -> Result<[T; 2], String> {
    let both = text
        .split_once(separators)
        .and_then(|(a, b)| Some([a.trim().parse().ok()?, b.trim().parse().ok()?]));
    both.ok_or(format!("give two numbers, as in {example}"))
}

/// Parses a width and a height in pixels, as in `2400x1500`.
pub fn pixel_size(text: &str) -> Result<[i64; 2], String> {
    pair(text, &['x', 'X', '×'], "2400x1500")
}

/// Parses numbers with commas between them. Returns `None` if any part is not a number.
pub fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|number| number.trim().parse().ok()).collect()
}

/// Parses a point, as in `-113.0,37.25`.
pub fn point(text: &str) -> Result<Value, String> {
    pair::<f64>(text, &[','], "-113.0,37.25").map(Value::from_iter)
}

/// Parses the west, south, east and north edges of a region.
pub fn bounds(text: &str) -> Result<Value, String> {
    let edges = numbers(text).filter(|edges| edges.len() == 4);
    edges.map(Value::from_iter).ok_or("give four numbers, as in -113.1,37.3,-113.08,37.32".into())
}
