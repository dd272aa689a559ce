//! Conversions between sRGB, luma, YCbCr and linear light.

use std::sync::LazyLock;

/// The weights of red, green and blue in luma (ITU-R BT.601).
const RED_WEIGHT: f32 = 0.299;
const GREEN_WEIGHT: f32 = 0.587;
const BLUE_WEIGHT: f32 = 0.114;
/// The factors that give Cb and Cr the same range as luma (ITU-R BT.601).
const CB_SCALE: f32 = 0.564;
const CR_SCALE: f32 = 0.713;

/// Returns the brightness of an sRGB colour, on the same scale as the colour's channels.
#[inline]
pub fn luma([r, g, b]: [f32; 3]) -> f32 {
    RED_WEIGHT * r + GREEN_WEIGHT * g + BLUE_WEIGHT * b
}

/// Returns the luma of an RGBA pixel, from 0 to 255. It uses only integer arithmetic, with the
/// weights of [`luma`] rounded to 256ths, and ignores alpha.
#[inline(always)]
pub fn integer_luma(pixel: [u8; 4]) -> i32 {
    let word = u32::from_le_bytes(pixel);
    ((77 * (word & 0xff) + 150 * (word >> 8 & 0xff) + 29 * (word >> 16 & 0xff) + 128) >> 8) as i32
}

/// Converts an sRGB colour to luma, Cb (blue against yellow) and Cr (red against green). The scale
/// stays that of the colour's channels, and Cb and Cr are zero for grey.
#[inline]
pub fn to_ycbcr(rgb: [f32; 3]) -> [f32; 3] {
    let luma = luma(rgb);
    [luma, CB_SCALE * (rgb[2] - luma), CR_SCALE * (rgb[0] - luma)]
}

/// Converts a result of [`to_ycbcr`] back to sRGB. The channels are not clamped.
#[inline]
pub fn from_ycbcr([luma, cb, cr]: [f32; 3]) -> [f32; 3] {
    let (blue, red) = (cb / CB_SCALE, cr / CR_SCALE);
    let green = -(RED_WEIGHT * red + BLUE_WEIGHT * blue) / GREEN_WEIGHT;
    [luma + red, luma + green, luma + blue]
}

/// Converts an 8-bit sRGB colour to linear light from 0 to 1 (IEC 61966-2-1).
#[inline]
pub fn srgb_to_linear(colour: [u8; 3]) -> [f32; 3] {
    static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
        std::array::from_fn(|code| match code as f32 / 255.0 {
            dark @ ..0.04045 => dark / 12.92,
            value => ((value + 0.055) / 1.055).powf(2.4),
        })
    });
    colour.map(|code| LINEAR[usize::from(code)])
}

/// Converts linear light to an 8-bit sRGB colour (IEC 61966-2-1). Channels outside 0 to 1 are
/// clamped.
#[inline]
pub fn linear_to_srgb(colour: [f32; 3]) -> [u8; 3] {
    /// The number of steps in the look-up table from linear light to sRGB codes. The darkest codes,
    /// which are the closest together, lie five steps apart.
    const STEPS: usize = 1 << 14;
    static CODES: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let code = |step: usize| match step as f32 / STEPS as f32 {
            dark @ ..0.003_130_8 => dark * 12.92,
            value => 1.055 * value.powf(1.0 / 2.4) - 0.055,
        };
        (0..=STEPS).map(|step| (code(step) * 255.0).round() as u8).collect()
    });
    let codes = &*CODES;
    colour.map(|value| codes[((value * STEPS as f32 + 0.5) as u32 as usize).min(STEPS)])
}

#[cfg(test)]
mod tests {
    use super::*;

    const COLOURS: [[u8; 3]; 4] = [[0, 0, 0], [255, 255, 255], [200, 30, 90], [5, 250, 120]];

    #[test]
    fn both_lumas_agree() {
        for [r, g, b] in COLOURS {
            let exact = luma([r, g, b].map(f32::from));
            assert!((integer_luma([r, g, b, 7]) as f32 - exact).abs() < 1.0);
        }
    }

    #[test]
    fn ycbcr_converts_back_and_grey_has_no_chroma() {
        for rgb in COLOURS.map(|rgb| rgb.map(f32::from)) {
            let back = from_ycbcr(to_ycbcr(rgb));
            assert!(back.iter().zip(rgb).all(|(a, b)| (a - b).abs() < 1e-3), "{back:?}");
        }
        let [_, cb, cr] = to_ycbcr([90.0; 3]);
        assert!(cb.abs() < 1e-3 && cr.abs() < 1e-3);
    }

    #[test]
    fn every_srgb_code_survives_linear_light() {
        for code in 0..=255 {
            assert_eq!(linear_to_srgb(srgb_to_linear([code; 3])), [code; 3]);
        }
        assert_eq!(linear_to_srgb([-1.0, 0.5, 2.0]), [0, 188, 255]);
    }
}
