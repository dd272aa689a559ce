//! The warnings of this crate.

use std::path::PathBuf;

use crate::Class;
use crate::colour::hex;

/// The most names that a message lists.
const MAX_LISTED_NAMES: usize = 5;
/// The most colours that a message lists.
const MAX_LISTED_COLOURS: usize = 6;
/// Messages give at least this percentage for a part of a DEM, so that none says 0.0%.
const MIN_STATED_PERCENT: f32 = 0.1;

/// A guess that was made, or input that was left out. Its `Display` is the text that the command
/// prints.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// Cells of height 0 lie far below all their neighbours, so they were treated as voids.
    #[error(
        "{:.1}% of the DEM is zeros far below all their neighbours, which are taken as voids",
        stated_percent(*.share)
    )]
    ZerosTakenAsVoids {
        /// The share of the DEM's cells, from 0 to 1.
        share: f32,
    },
    /// Small voids in the DEM were filled by interpolation.
    #[error("{:.1}% of the DEM is small voids, which are filled", stated_percent(*.share))]
    SmallVoids {
        /// The share of the DEM's cells, from 0 to 1.
        share: f32,
    },
    /// The DEM has voids that are too large to fill with any confidence.
    #[error(
        "{:.1}% of the DEM is large voids, which the default view avoids; `sea_level = 0` makes them sea",
        stated_percent(*.share)
    )]
    LargeVoids {
        /// The share of the DEM's cells, from 0 to 1.
        share: f32,
    },
    /// Voids whose rim is near sea level were treated as sea.
    #[error(
        "{:.1}% of the DEM is voids along a shore, which are taken as sea",
        stated_percent(*.share)
    )]
    VoidsTakenAsSea {
        /// The share of the DEM's cells, from 0 to 1.
        share: f32,
    },
    /// Ground below height 0 was treated as dry land.
    #[error(
        "{:.1}% of the DEM lies below height 0 and is taken as dry land; `sea_level = 0` floods it",
        stated_percent(*.share)
    )]
    DryLandBelowZero {
        /// The share of the DEM's cells, from 0 to 1.
        share: f32,
    },
    /// Parts of the DEM were recognised as sensor noise, and smoothed.
    #[error(
        "{:.1}% of the DEM is sensor noise, which is smoothed; `denoise = false` keeps it",
        stated_percent(*.share)
    )]
    SensorNoise {
        /// The share of the DEM's cells, from 0 to 1.
        share: f32,
    },
    /// No legend was named, so the one built-in legend that has all of a raster's codes was used.
    #[error(
        "{}: reading its codes as `{legend}`, which has them all; give `legend` to confirm",
        .file.display()
    )]
    GuessedLegend {
        /// The land-cover raster.
        file: PathBuf,
        /// The name of the built-in legend.
        legend: &'static str,
    },
    /// The land-cover raster has gaps, where cover was derived from the terrain.
    #[error(
        "{percent:.0}% of the DEM has no land cover; there it is derived from height and slope"
    )]
    MissingCover {
        /// The percentage of the DEM that has no land cover.
        percent: f32,
    },
    /// The default view shows only a small part of the DEM's land.
    #[error(
        "the view that fits inside the data shows {:.0}% of its land; `target` moves it, and `distance` widens it",
        100.0 * .share
    )]
    NarrowView {
        /// The share of the land that is in view, from 0 to 1.
        share: f32,
    },
    /// The view shows ground for which the DEM has no heights.
    #[error("{percent:.0}% of the land in view lies beyond the DEM's data and is invented")]
    InventedLand {
        /// The percentage of the land's pixels for which the DEM has no height.
        percent: f32,
    },
    /// Some frames of a flight show ground for which the DEM has no heights.
    #[error(
        "at the worst, {percent:.0}% of the land in view lies beyond the DEM's data and is invented"
    )]
    InventedLandInFlight {
        /// The percentage of the land's pixels for which the DEM has no height, in the worst frame.
        percent: f32,
    },
    /// No feature of an overlay is visible.
    #[error("none of the overlay's lines and names is in view")]
    EmptyOverlay,
    /// Some labels could not be placed without touching others.
    #[error(
        "there is no room for {} of the names, among them {}; a smaller `size` fits more",
        .names.len(),
        .names[..names.len().min(MAX_LISTED_NAMES)].join(", ")
    )]
    CrowdedOut {
        /// The names that were left out, most important first.
        names: Vec<String>,
    },
    /// Some labels have characters that no font has.
    #[error(
        "the font lacks letters of {count} of the names, among them `{example}`; give one that has them with `fonts`"
    )]
    MissingGlyphs {
        /// The number of labels that have a missing character.
        count: usize,
        /// The most important name that has a missing character.
        example: String,
    },
    /// The view has classes that the style lacks, so they are painted from other parts of the style.
    #[error(
        "the style lacks some classes, and paints {}; `terrane style` names classes and joins paintings",
        list_substitutes(.substitutes, .from_unnamed_land)
    )]
    MissingClasses {
        /// The classes that are painted from another class.
        substitutes: Vec<ClassSubstitute>,
        /// The classes that are painted from land to which no mask gives a class.
        from_unnamed_land: Vec<Class>,
    },
    /// A painting's class mask was ignored, because none of its colours names a class.
    #[error("{painting}: the class mask has none of the classes' colours, and is not used")]
    UnusedClassMask {
        /// The painting's name.
        painting: String,
    },
    /// A class was given a colour that does not occur in a painting's class mask.
    #[error("{painting}: the class mask has no pixel in the colour of `{}`", .class.name())]
    ClassNotInMask {
        /// The painting's name.
        painting: String,
        /// The class whose colour is absent.
        class: Class,
    },
    /// An exclusion mask covers most of its painting or none of it, so it may be inverted.
    #[error(
        "{painting}: the mask excludes {percent}% of it, and should be white only over what must not be used"
    )]
    DoubtfulExclusion {
        /// The painting's name.
        painting: String,
        /// The percentage of the painting that is excluded.
        percent: usize,
    },
    /// Scribbles were ignored, because their colours name no class.
    #[error(
        "{painting}: strokes in {} name no class, and are not used; take the classes' colours, or set `colours`",
        list_colours(.colours)
    )]
    UnknownStrokeColours {
        /// The painting's name.
        painting: String,
        /// The sRGB colours of the scribbles.
        colours: Vec<[u8; 3]>,
    },
    /// A painting has too few control points for a wrong one to be detected.
    #[error("{painting}: among {count} control points a wrong one may pass; give about 20")]
    FewControlPoints {
        /// The painting's name.
        painting: String,
        /// The number of control points.
        count: usize,
    },
    /// A mask's aspect ratio differs from that of its painting.
    #[error(
        "{}: it has another shape than its painting, and is stretched over it",
        .file.display()
    )]
    StretchedMask {
        /// The mask.
        file: PathBuf,
    },
    /// A control point was ignored, because the other points contradict it.
    #[error(
        "{}: `{name}` is an outlier, and is not used: the other points put it {miss_px:.0} pixels away, at {:.0}, {:.0}",
        .file.display(),
        .expected[0],
        .expected[1]
    )]
    OutlierPoint {
        /// The table of control points.
        file: PathBuf,
        /// The point's name.
        name: String,
        /// The distance in pixels from the given position to the expected one.
        miss_px: f64,
        /// The column and row at which the other points put this one.
        expected: [f64; 2],
    },
    /// A file in a style folder had been retouched, so it was renamed before the folder was written.
    #[error("{} had been edited, and is kept as {}", .file.display(), .kept_as.display())]
    EditedFileKept {
        /// The path that the file had, and at which the new file is written.
        file: PathBuf,
        /// The path that the retouched file has.
        kept_as: PathBuf,
    },
}

/// A class that a style lacks, and the class whose brushwork is used in its place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassSubstitute {
    /// The class in the view.
    pub class: Class,
    /// The class in the style.
    pub source: Class,
}

fn stated_percent(share: f32) -> f32 {
    (100.0 * share).max(MIN_STATED_PERCENT)
}

fn list_colours(colours: &[[u8; 3]]) -> String {
    colours.iter().copied().take(MAX_LISTED_COLOURS).map(hex).collect::<Vec<_>>().join(", ")
}

fn list_substitutes(substitutes: &[ClassSubstitute], from_unnamed_land: &[Class]) -> String {
    let quoted = |class: &Class| format!("`{}`", class.name());
    let describe = |ClassSubstitute { class, source }: &ClassSubstitute| {
        format!("{} from {}", quoted(class), quoted(source))
    };
    let mut parts: Vec<_> = substitutes.iter().map(describe).collect();
    if !from_unnamed_land.is_empty() {
        let names: Vec<_> = from_unnamed_land.iter().map(quoted).collect();
        parts.push(format!("{} from its unnamed land", names.join(", ")));
    }
    parts.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_state_their_facts_briefly() {
        assert_eq!(
            Warning::SmallVoids { share: 1e-5 }.to_string(),
            "0.1% of the DEM is small voids, which are filled"
        );
        let names = "a b c d e f".split(' ').map(String::from).collect();
        let crowded = Warning::CrowdedOut { names }.to_string();
        assert!(crowded.contains("6 of the names, among them a, b, c, d, e;"), "{crowded}");
        let missing = Warning::MissingClasses {
            substitutes: vec![ClassSubstitute { class: Class::Sand, source: Class::Rock }],
            from_unnamed_land: vec![Class::Snow, Class::Town],
        };
        let listed = "paints `sand` from `rock`, `snow`, `town` from its unnamed land;";
        assert!(missing.to_string().contains(listed), "{missing}");
    }
}
