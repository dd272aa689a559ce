//! The layers of strokes that a built-in style is painted with.

use crate::Class;

/// How many times over the strokes of a base coat cover their class.
const COAT_COVERAGE: f32 = 2.2;
/// The most by which the light (0 to 1) of a stroke varies at random in an accent, which is a
/// sparse layer over a base coat.
const ACCENT_LIGHT_JITTER: f32 = 0.06;
/// The most by which a stroke's Cb and Cr vary at random, in 8-bit levels, in an accent, which is a
/// sparse layer over a base coat.
pub(super) const ACCENT_HUE_JITTER: f32 = 3.0;

/// The way that a layer's strokes run.
#[derive(Clone, Copy)]
pub(super) enum Direction {
    FallLine,
    Contour,
    Level,
    Upright,
}

/// One layer of strokes over one class. Light runs from 0 to 1 along a class's tones.
pub(super) struct Layer {
    /// The class that the strokes lie on.
    pub class: Class,
    pub direction: Direction,
    /// The usual length and width of a stroke.
    pub length_px: f32,
    pub width_px: f32,
    /// How many times over the strokes cover the class.
    pub coverage: f32,
    /// How much lighter a stroke is than the sketch under it, where light runs from 0 to 1.
    pub light_shift: f32,
    /// The most by which a stroke's light (0 to 1) varies at random.
    pub light_jitter: f32,
    /// The most by which a stroke's Cb and Cr differ from its tone at random, in levels.
    pub hue_jitter: f32,
    /// The class whose tones the strokes are painted in.
    pub tones_of: Class,
    /// The strokes thin out with altitude, and end at this share of the view's range of altitudes.
    pub ceiling: f32,
}

/// Makes a base coat, which covers a class with strokes in that class's own tones.
const fn coat(
    class: Class,
    direction: Direction,
    [length_px, width_px]: [f32; 2],
    light_jitter: f32,
    hue_jitter: f32,
) -> Layer {
    Layer {
        class,
        direction,
        length_px,
        width_px,
        coverage: COAT_COVERAGE,
        light_shift: 0.0,
        light_jitter,
        hue_jitter,
        tones_of: class,
        ceiling: f32::MAX,
    }
}

/// Makes an accent: sparse strokes that are lighter or darker than the coat under them.
const fn accent(
    class: Class,
    direction: Direction,
    size_px: [f32; 2],
    coverage: f32,
    light_shift: f32,
    tones_of: Class,
) -> Layer {
    let base = coat(class, direction, size_px, ACCENT_LIGHT_JITTER, ACCENT_HUE_JITTER);
    Layer { coverage, light_shift, tones_of, ..base }
}

/// The layers of strokes of a built-in style, in the order in which they are painted.
pub(super) const LAYERS: &[Layer] = {
    use Class::*;
    use Direction::*;
    &[
        coat(Sky, Level, [110.0, 18.0], 0.055, 2.0),
        coat(Cloud, Level, [26.0, 10.0], 0.12, 2.0),
        coat(Water, Level, [44.0, 6.0], 0.08, 3.0),
        accent(Water, Level, [24.0, 1.6], 0.05, 0.25, Water),
        coat(Snow, FallLine, [36.0, 10.0], 0.07, 2.0),
        accent(Snow, Contour, [16.0, 1.6], 0.025, -0.2, Snow),
        coat(Rock, FallLine, [28.0, 10.0], 0.1, 6.5),
        accent(Rock, FallLine, [22.0, 2.0], 0.05, -0.28, Rock),
        accent(Rock, FallLine, [16.0, 3.5], 0.08, 0.16, Rock),
        coat(Sand, Contour, [30.0, 8.0], 0.08, 5.0),
        accent(Sand, FallLine, [16.0, 1.8], 0.04, -0.2, Sand),
        coat(Shrub, Contour, [26.0, 9.0], 0.09, 6.0),
        accent(Shrub, Level, [6.0, 4.0], 0.05, -0.16, Broadleaf),
        coat(Meadow, Contour, [32.0, 9.0], 0.08, 6.0),
        accent(Meadow, Contour, [18.0, 3.0], 0.06, 0.13, Meadow),
        coat(Field, Level, [30.0, 8.0], 0.13, 9.0),
        accent(Field, Level, [26.0, 4.5], 0.25, -0.05, Meadow),
        coat(Wetland, Level, [20.0, 5.0], 0.09, 5.0),
        accent(Wetland, Level, [12.0, 1.8], 0.08, 0.15, Water),
        coat(Forest, Upright, [13.0, 5.0], 0.07, 7.0),
        // Larches and maples among the low conifers.
        Layer { ceiling: 0.4, ..accent(Forest, Upright, [9.0, 4.0], 0.16, 0.1, Broadleaf) },
        coat(Broadleaf, Contour, [7.0, 5.0], 0.08, 8.0),
        coat(Town, Level, [12.0, 5.0], 0.08, 5.0),
    ]
};
