//! The landscape that the built-in style is painted over.

use terrane_paint::filter::generate;
use terrane_panorama::{Class, Cover, Error, Style, Terrain, View, ViewOptions};

use crate::MountainRange;
use crate::mountains::noise;

/// The style is one painting, whatever the seed of the run that uses it.
const SEED: u32 = 7;
const SIDE: usize = 256;

/// The built-in summer style: generated mountains, painted with a brush.
///
/// Its cover is a patchwork that no ecologist would accept, so that every class occurs on all
/// kinds of slope, lit and in shadow.
pub fn summer_style() -> Result<Style, Error> {
    use Class::*;
    const PATCHWORK: [[Class; 4]; 4] = [
        [Forest, Meadow, Rock, Snow],
        [Broadleaf, Forest, Shrub, Rock],
        [Field, Meadow, Forest, Sand],
        [Town, Wetland, Water, Shrub],
    ];
    let range = MountainRange::generate(SIDE, SEED);
    let fields = [10, 11].map(|stream| noise(SEED, stream, 3.5, SIDE));
    let classes = generate((SIDE, SIDE), |x, y| {
        let [row, column] = fields
            .each_ref()
            .map(|field| [-0.27, 0.0, 0.27].iter().filter(|&&limit| field[[y, x]] > limit).count());
        PATCHWORK[row][column]
    });
    let terrain = Terrain::new(range.dem, &Default::default(), &mut Vec::new());
    let mut options = ViewOptions::default();
    options.size = [1440, 1000];
    options.camera.azimuth = Some(0.0);
    let view = View::render(&terrain, &Cover { classes }, &options, SEED, &mut Vec::new())?;
    Ok(Style::brushed(&view, SEED))
}
