//! Lighter and darker tones of a colour.

/// Returns an sRGB colour multiplied by `brightness`, with the given alpha. Channels saturate.
pub fn shaded(colour: [u8; 3], brightness: f32, alpha: u8) -> [u8; 4] {
    let [r, g, b] = colour.map(|value| (f32::from(value) * brightness) as u8);
    [r, g, b, alpha]
}
