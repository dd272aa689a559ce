//! The built-in styles of panoramas, and the landscape that they are painted over.

use terrane_base::Error;
use terrane_panorama::{Class, Cover, Season, Style, Terrain, View, ViewOptions};
use terrane_raster::filter::generate;

use crate::MountainRange;
use crate::noise::fractal_noise;

/// The seed of the built-in styles. Each is always the same painting, whatever the seed of the run
/// that uses it.
const SEED: u32 = 7;
/// The cells along a side of the landscape's DEM.
const SIDE_CELLS: usize = 160;
/// The width and height of the painting.
const SIZE_PX: [u32; 2] = [1600, 1200];
/// The share of the painting's height that is sky.
const SKY_SHARE: f64 = 0.22;
/// The view's `detail` option for the built-in style's landscape: the strength of the gullies that
/// are added to the DEM.
const DETAIL: f64 = 0.4;

/// The classes of land cover in the built-in style's landscape. At each cell, one field of noise
/// picks the row of this table, and another the column.
const PATCHWORK: [[Class; 4]; 4] = {
    use Class::*;
    [
        [Snow, Rock, Rock, Snow],
        [Broadleaf, Forest, Rock, Sand],
        [Meadow, Meadow, Shrub, Wetland],
        [Field, Water, Water, Town],
    ]
};
/// The random streams of the two fields of noise that lay out the patchwork, and their waves along
/// a side.
const PATCH_STREAMS: [u32; 2] = [10, 11];
const PATCH_WAVES: f32 = 2.6;
/// The values of the noise (about -1 to 1) at which the next row or column of the table of land
/// cover, `PATCHWORK`, is picked.
const PATCH_THRESHOLDS: [f32; 3] = [-0.25, 0.0, 0.3];

/// Paints the built-in style of a season: generated mountains, painted with a simulated brush.
pub fn built_in_style(season: Season) -> Result<Style, Error> {
    Ok(Style::brushed(&landscape()?, season, SEED))
}

/// Renders the view that the style is painted over. Its land cover is a patchwork that ignores
/// ecology, so that every class occurs on all kinds of slope, both lit and in shadow.
fn landscape() -> Result<View, Error> {
    let range = MountainRange::generate(SIDE_CELLS, SEED);
    let fields = PATCH_STREAMS.map(|stream| fractal_noise(SEED, stream, PATCH_WAVES, SIDE_CELLS));
    let classes = generate((SIDE_CELLS, SIDE_CELLS), |x, y| {
        let [row, column] = fields.each_ref().map(|field| {
            PATCH_THRESHOLDS.iter().filter(|&&threshold| field[[y, x]] > threshold).count()
        });
        PATCHWORK[row][column]
    });
    let terrain = Terrain::new(range.dem, &Default::default(), &mut Vec::new());
    let mut options = ViewOptions::default();
    options.size = SIZE_PX;
    options.camera.azimuth = Some(0.0);
    options.camera.exaggeration = Some(1.0);
    options.camera.sky = SKY_SHARE;
    options.detail = DETAIL;
    View::render(&terrain, &Cover { classes }, &options, SEED, &mut Vec::new())
}

#[cfg(test)]
mod tests {
    use terrane_panorama::{Guide, GuideImage};

    use super::*;

    #[test]
    fn the_landscape_shows_plenty_of_every_kind_of_ground() {
        let view = landscape().unwrap();
        let Some(GuideImage::Colour(cover)) = view.guides(&[Guide::Landcover]).next() else {
            panic!("land cover has colours")
        };
        for class in Class::iter().filter(|class| class.is_land()) {
            let pixels = cover.iter().filter(|&&colour| colour == class.colour()).count();
            assert!(pixels > 20_000, "{pixels} pixels of {class:?}");
        }
    }
}
