//! Guesses land cover from the altitudinal zones of vegetation, and from slope.

use ndarray::Array2;
use terrane_raster::filter::{blur, generate, lerp};

use crate::gradient::gradient;
use crate::noise::Noise;
use crate::terrain::Surface;
use crate::{Class, Terrain};

/// Pairs of a latitude in degrees and the rough height of the tree line there in metres, from south
/// to north. The oceanic south has a far lower tree line.
const TREE_LINES: [[f32; 2]; 11] = [
    [-90.0, -1500.0],
    [-60.0, 0.0],
    [-54.0, 600.0],
    [-45.0, 1350.0],
    [-33.0, 2300.0],
    [-20.0, 3800.0],
    [28.0, 3900.0],
    [46.0, 2250.0],
    [60.0, 1000.0],
    [70.0, 300.0],
    [90.0, -1200.0],
];
/// A DEM that is not georeferenced is assumed to lie at this latitude, which is that of the Alps.
const ASSUMED_LATITUDE_DEG: f32 = 46.0;
/// The default snow line lies above the tree line by this share of the tree line's height.
const ALPINE_BELT_SHARE: f32 = 0.37;
/// The least and the greatest distance from the tree line up to the default snow line.
const ALPINE_BELT_LIMITS_M: [f32; 2] = [400.0, 900.0];

/// The blur that removes a DEM's roughness before its slopes are measured.
const SLOPE_BLUR: GroundLength = GroundLength { metres: 45.0, min_cells: 0.6, max_cells: 8.0 };
/// The blur that gives the surroundings against which ridges and hollows are measured.
const RIDGE_BLUR: GroundLength = GroundLength { metres: 300.0, min_cells: 2.0, max_cells: 60.0 };
/// The size of the random patches that break up the borders between zones of vegetation.
const PATCH_SIZE: GroundLength = GroundLength { metres: 800.0, min_cells: 4.0, max_cells: 160.0 };
/// The octaves of the noise that breaks up the borders between zones of vegetation.
const PATCH_OCTAVES: i32 = 5;
/// The size of the fine noise that frays the borders of derived land cover, in the DEM's cells.
const SPECK_SIZE_CELLS: f32 = 1.4;
/// The amplitude of the fine noise that frays the borders of derived land cover, where the coarse
/// noise has 1.
const SPECK_STRENGTH: f32 = 0.22;
/// Ground this far above its surroundings has a [`Site::convexity`] of 1.
const RIDGE_HEIGHT_M: f32 = 40.0;
/// A cell's convexity, which is about 1 on a ridge and -1 in a hollow, is clamped to plus or minus
/// this.
const MAX_CONVEXITY: f32 = 1.5;

/// Random noise moves the borders of all zones of vegetation up or down by about as much as this.
const PATCH_SHIFT_M: f32 = 130.0;
/// In the test for bare rock, random noise makes a slope count as steeper or gentler by about as
/// much as this.
const PATCH_STEEPENING_DEG: f32 = 5.0;
/// Ridges are bare, so a slope counts as this much steeper for each unit of convexity, which is
/// about 1 on a ridge and -1 in a hollow.
const RIDGE_STEEPENING_DEG: f32 = 4.0;
/// Snow keeps to hollows, so the snow line rises by this much for each unit of convexity, which is
/// about 1 on a ridge and -1 in a hollow.
const RIDGE_SNOW_SHIFT_M: f32 = 110.0;
/// Above the snow line, slopes steeper than this are rock.
const MAX_SNOW_SLOPE_DEG: f32 = 43.0;
/// Below the snow line, slopes steeper than this are rock.
const MAX_VEGETATED_SLOPE_DEG: f32 = 45.0;
/// On a slope of [`SCREE_SLOPE_DEG`], rock begins this share of the way from the tree line to the
/// snow line.
const ROCK_LINE_SHARE: f32 = 0.55;
/// The slope at which rock begins at the height that [`ROCK_LINE_SHARE`] gives.
const SCREE_SLOPE_DEG: f32 = 25.0;
/// Each degree of slope beyond [`SCREE_SLOPE_DEG`] lowers the start of rock by this much.
const ROCK_SHIFT_M_PER_DEG: f32 = 9.0;
/// Slopes under [`SCREE_SLOPE_DEG`] raise the start of rock, but only for this many degrees.
const MAX_GENTLER_DEG: f32 = 5.0;
/// Below the tree line, slopes gentler than this count as cleared for meadows.
const MEADOW_SLOPE_DEG: f32 = 4.0;
/// Random noise changes the steepest slope that is cleared for meadows by about as much as this.
const PATCH_MEADOW_SLOPE_DEG: f32 = 20.0;
/// Shrubs grow in a belt of this height under the tree line.
const SHRUB_BELT_M: f32 = 60.0;
/// Shrubs grow only on slopes that are steeper than this.
const SHRUB_SLOPE_DEG: f32 = 10.0;
/// Conifers reach this far down from the tree line, and broadleaf trees grow below them.
const CONIFER_BELT_M: f32 = 1400.0;
/// Random noise moves the lower border of the conifers by about as much as this, besides
/// [`PATCH_SHIFT_M`].
const PATCH_BROADLEAF_SHIFT_M: f32 = 500.0;

/// A length on the ground, with limits in cells for very coarse and very fine DEMs.
struct GroundLength {
    metres: f32,
    min_cells: f32,
    max_cells: f32,
}

impl GroundLength {
    /// Returns the length in cells that are `cell_size` metres wide.
    fn in_cells(&self, cell_size: f32) -> f32 {
        (self.metres / cell_size).clamp(self.min_cells, self.max_cells)
    }
}

/// The heights in metres that bound the zones of vegetation: where forest ends and snow begins.
#[derive(Clone, Copy)]
pub(super) struct ZoneLimits {
    tree_line: f32,
    snow_line: f32,
}

impl ZoneLimits {
    /// Takes the tree line and the snow line in metres, if they are given. A missing tree line is
    /// estimated from the terrain's latitude, and a missing snow line from the tree line.
    pub fn new(terrain: &Terrain, tree_line: Option<f64>, snow_line: Option<f64>) -> Self {
        let latitude = terrain.dem().latitude.map_or(ASSUMED_LATITUDE_DEG, |it| it as f32);
        let tree_line = tree_line.map_or(tree_line_at(latitude), |line| line as f32);
        let [min_belt, max_belt] = ALPINE_BELT_LIMITS_M;
        let alpine_belt = (ALPINE_BELT_SHARE * tree_line).clamp(min_belt, max_belt);
        Self { tree_line, snow_line: snow_line.map_or(tree_line + alpine_belt, |line| line as f32) }
    }
}

/// Interpolates [`TREE_LINES`] at a `latitude` in degrees, and returns metres.
fn tree_line_at(latitude: f32) -> f32 {
    let next = TREE_LINES.iter().position(|&[row_latitude, _]| row_latitude > latitude);
    let next = next.unwrap_or(TREE_LINES.len() - 1).max(1);
    let [[south, south_line], [north, north_line]] = [TREE_LINES[next - 1], TREE_LINES[next]];
    lerp(south_line, north_line, (latitude - south) / (north - south))
}

/// The facts about one cell of land that decide its class.
struct Site {
    /// The height in metres.
    height: f32,
    /// The slope in degrees.
    slope: f32,
    /// How far the cell stands above its surroundings: about 1 on a ridge, and -1 in a hollow.
    convexity: f32,
    /// Noise from about -1 to 1, which shifts the limits between classes to make their borders
    /// ragged.
    patch: f32,
}

impl Site {
    #[inline]
    fn class(&self, ZoneLimits { tree_line, snow_line }: ZoneLimits) -> Class {
        let Self { slope, convexity, patch, .. } = *self;
        let height = self.height + PATCH_SHIFT_M * patch;
        let steepness = slope + PATCH_STEEPENING_DEG * patch + RIDGE_STEEPENING_DEG * convexity;
        let rock_shift = ROCK_SHIFT_M_PER_DEG * (slope - SCREE_SLOPE_DEG).max(-MAX_GENTLER_DEG);
        if height - RIDGE_SNOW_SHIFT_M * convexity > snow_line {
            if steepness > MAX_SNOW_SLOPE_DEG { Class::Rock } else { Class::Snow }
        } else if steepness > MAX_VEGETATED_SLOPE_DEG
            || height + rock_shift > lerp(tree_line, snow_line, ROCK_LINE_SHARE)
        {
            Class::Rock
        } else if height > tree_line || slope < MEADOW_SLOPE_DEG + PATCH_MEADOW_SLOPE_DEG * patch {
            Class::Meadow
        } else if height > tree_line - SHRUB_BELT_M && slope > SHRUB_SLOPE_DEG {
            Class::Shrub
        } else if height + PATCH_BROADLEAF_SHIFT_M * patch < tree_line - CONIFER_BELT_M {
            Class::Broadleaf
        } else {
            Class::Forest
        }
    }
}

/// Returns a class for each cell of the terrain's DEM. The sea is water, but lakes are not found.
pub(super) fn classify(terrain: &Terrain, limits: ZoneLimits) -> Array2<Class> {
    let (heights, cell_size) = (&terrain.dem().heights, terrain.cell_size());
    let smooth = blur(heights, SLOPE_BLUR.in_cells(cell_size.x));
    let surroundings = blur(&smooth, RIDGE_BLUR.in_cells(cell_size.x));
    let patches = Noise::new(0, 1, PATCH_SIZE.in_cells(cell_size.x), PATCH_OCTAVES);
    let specks = Noise::new(0, 2, SPECK_SIZE_CELLS, 1);
    let site = |x: usize, y: usize| {
        let (height, rise) = (smooth[[y, x]], gradient(&smooth, x, y) / cell_size);
        let convexity = (height - surroundings[[y, x]]) / RIDGE_HEIGHT_M;
        Site {
            height,
            slope: rise.x.hypot(rise.y).atan().to_degrees(),
            convexity: convexity.clamp(-MAX_CONVEXITY, MAX_CONVEXITY),
            patch: patches.at(x as f32, y as f32) + SPECK_STRENGTH * specks.at(x as f32, y as f32),
        }
    };
    generate(heights.dim(), |x, y| match terrain.surface[[y, x]] {
        Surface::Sea => Class::Water,
        // The heights in a large void are too vague to place snow or rock by.
        Surface::Unknown => Class::Meadow,
        Surface::Land => site(x, y).class(limits),
    })
}
