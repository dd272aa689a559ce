//! The landscape that the built-in style is painted over.

use terrane_paint::filter::generate;
use terrane_panorama::{Class, Cover, Error, Season, Style, Terrain, View, ViewOptions};

use crate::MountainRange;
use crate::mountains::noise;

/// The style is one painting, whatever the seed of the run that uses it.
const SEED: u32 = 7;
const SIDE: usize = 160;

/// A built-in style: generated mountains, painted with a brush.
pub fn built_in_style(season: Season) -> Result<Style, Error> {
    Ok(Style::brushed(&landscape()?, season, SEED))
}

/// Its cover is a patchwork that no ecologist would accept, so that every class occurs on all
/// kinds of slope, lit and in shadow.
fn landscape() -> Result<View, Error> {
    use Class::*;
    const PATCHWORK: [[Class; 4]; 4] = [
        [Snow, Rock, Rock, Snow],
        [Broadleaf, Forest, Rock, Sand],
        [Meadow, Meadow, Shrub, Wetland],
        [Field, Water, Water, Town],
    ];
    let range = MountainRange::generate(SIDE, SEED);
    let fields = [10, 11].map(|stream| noise(SEED, stream, 2.6, SIDE));
    let classes = generate((SIDE, SIDE), |x, y| {
        let [row, column] = fields
            .each_ref()
            .map(|field| [-0.25, 0.0, 0.3].iter().filter(|&&limit| field[[y, x]] > limit).count());
        PATCHWORK[row][column]
    });
    let terrain = Terrain::new(range.dem, &Default::default(), &mut Vec::new());
    let mut options = ViewOptions::default();
    options.size = [1600, 1200];
    options.camera.azimuth = Some(0.0);
    (options.camera.exaggeration, options.camera.sky, options.detail) = (Some(1.0), 0.22, 0.4);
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
