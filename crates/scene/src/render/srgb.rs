//! Conversion between 8-bit sRGB and linear light, through tables.

use std::sync::LazyLock;

use glam::Vec3;

/// Converts an 8-bit sRGB colour to linear RGB from 0 to 1.
pub fn decode(colour: [u8; 3]) -> Vec3 {
    static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
        std::array::from_fn(|code| match code as f32 / 255.0 {
            dark @ ..0.04045 => dark / 12.92,
            value => ((value + 0.055) / 1.055).powf(2.4),
        })
    });
    colour.map(|code| LINEAR[usize::from(code)]).into()
}

/// Converts a linear RGB colour to 8-bit sRGB, and clips what lies outside 0 to 1.
pub fn encode(colour: Vec3) -> [u8; 3] {
    /// The number of steps in the table. The darkest codes, which are the closest together in
    /// linear light, lie five steps apart.
    const STEPS: usize = 1 << 14;
    static CODES: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let code = |step: usize| match step as f32 / STEPS as f32 {
            dark @ ..0.003_130_8 => dark * 12.92,
            value => 1.055 * value.powf(1.0 / 2.4) - 0.055,
        };
        (0..=STEPS).map(|step| (code(step) * 255.0).round() as u8).collect()
    });
    let (steps, codes) = ((colour * STEPS as f32 + 0.5).as_uvec3(), &*CODES);
    steps.to_array().map(|step| codes[(step as usize).min(STEPS)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_comes_back_and_the_rest_is_clipped() {
        assert!((0..=255).all(|code| encode(decode([code; 3])) == [code; 3]));
        assert_eq!(encode(Vec3::new(-1.0, 0.5, 7.0)), [0, 188, 255]);
    }
}
