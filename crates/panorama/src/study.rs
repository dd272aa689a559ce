//! Makes a style's masks from a painting: its classes, its sky and its shadow, and with control
//! points also its altitude and depth. The results are written as a style folder.

mod checks;
mod contact;
mod features;
mod folder;
mod inputs;
mod points;
mod propose;
mod retouched;
mod scribbles;

use ndarray::{Array2, Zip};
use terrane_base::Warn;
use terrane_raster::filter::{bilinear, generate, quantiles, resize_nearest};

use crate::style::painting::{MAX_PIXELS, binarised, underpainting};
use crate::style::shadow::detect_shadow;
use crate::style::skyline::detect_sky;
use crate::style::{Region, resized};
use crate::{Class, Error, Painting, Registration, Residual, Warning};
pub use contact::contact_sheet;
use features::{ClassCosts, FeatureMap};
pub use folder::StyleFolder;
pub use inputs::PaintingFiles;
pub use points::read_control_points;
pub use retouched::FolderFile;

/// A painting with fewer usable pixels than this is refused.
const MIN_USABLE_PIXELS: usize = 64;
/// The quantiles of the land's altitudes and depths that become 0 and 1 in their guides.
const GUIDE_RANGE_QUANTILES: [f32; 2] = [0.001, 0.999];

/// The masks that were found for one painting. Each grid spans the whole painting, but may be
/// coarser than it.
#[non_exhaustive]
pub struct Study {
    name: String,
    /// The width and height of the original painting in pixels.
    size: [usize; 2],
    /// The painting at the size of the masks.
    painting: Array2<[u8; 3]>,
    /// The class of each pixel, or `None` where the painting must not be used.
    pub classes: Array2<Option<Class>>,
    /// The land that lies in shadow.
    pub shadow: Array2<bool>,
    /// The pixels that the painting's own mask excludes.
    pub excluded: Array2<bool>,
    /// The terrain as the painting shows it, if control points were given.
    pub survey: Option<Registration>,
    /// The text of the warnings about the painting's masks and control points.
    pub warnings: Vec<String>,
}

impl Study {
    /// Gives every usable pixel of `painting` a class, and finds its shadow.
    ///
    /// Scribbles in the classes' colours, given as `masks.classes`, are grown until they meet.
    /// Without them, classes are proposed from colour and texture. The sky is detected, unless a
    /// scribble names it or it has been cut away.
    pub fn new(
        painting: &Painting,
        survey: Option<Registration>,
        seed: u32,
    ) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let study = Self::segment(painting, survey, seed, &mut warnings)?;
        Ok(Self { warnings, ..study })
    }

    /// Gives every usable pixel of `painting` a class and finds its shadow, as [`new`](Self::new)
    /// does, but hands the warnings to the caller.
    fn segment(
        painting: &Painting,
        registration: Option<Registration>,
        seed: u32,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        let shape = painting.shape(MAX_PIXELS)?;
        let (picture, unusable) = (resized(&painting.picture, shape), painting.unusable(shape));
        if unusable.iter().filter(|unusable| !**unusable).count() < MIN_USABLE_PIXELS {
            return Err(Error::input(
                format!("{}: next to none of the painting can be used", painting.name),
                "leave more of it opaque; the mask for exclusion is white only over what must not be used",
            ));
        }
        let underpainting = underpainting(&picture, &unusable);
        let features = FeatureMap::new(&picture, &underpainting, &unusable);
        let seeds = scribbles::seeds(painting, &features)
            .map_err(|error| checks::blame_exclusion(error, painting, shape))?;
        let is_sky_known = painting.is_sky_cut_away()
            || seeds.iter().flatten().flatten().any(|class| !class.is_land());
        let sky = (!is_sky_known)
            .then(|| find_sky(&underpainting, &unusable, registration.as_ref()))
            .flatten()
            .map(|sky| features.without_trees(resize_nearest(&sky, features.shape())));
        let costs = match seeds {
            Some(seeds) => scribbles::grow(&features, seeds, sky, seed),
            None => propose::propose(&features, sky, seed),
        };
        let classes = cheapest_classes(&costs, features.shape(), &unusable);
        let regions = classes.mapv(|class| class.map_or(Region::UnnamedLand, Region::Of));
        let shadow = detect_shadow(&underpainting, &regions, &unusable) & !&unusable;
        let exclude = painting.masks.exclude.as_ref();
        checks::check_inputs(painting, registration.as_ref(), shape, warnings);
        Ok(Self {
            name: painting.name.clone(),
            size: [painting.picture.ncols(), painting.picture.nrows()],
            painting: picture,
            classes,
            shadow,
            excluded: exclude.map_or(Array2::default(shape), |mask| binarised(mask, shape)),
            survey: registration,
            warnings: Vec::new(),
        })
    }

    /// Returns the painting's width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// Lists the classes that the painting has, each with its share of the usable pixels.
    pub fn shares(&self) -> Vec<(Class, f32)> {
        let mut counts = [0; Class::COUNT];
        self.classes.iter().flatten().for_each(|&class| counts[class as usize] += 1);
        let all = counts.iter().sum::<usize>() as f32;
        Class::iter()
            .zip(counts)
            .filter(|&(_, count)| count > 0)
            .map(|(class, count)| (class, count as f32 / all))
            .collect()
    }

    /// Describes the study in one line: the shares of its classes, and the median residuals of any
    /// control points.
    pub fn summary(&self) -> String {
        let shares = (self.shares().into_iter())
            .map(|(class, share)| format!("{} {:.0}%", class.name(), 100.0 * share));
        let fit = self.survey.as_ref().map(|registration| {
            let median = |distance: fn(&Residual) -> f64| {
                let distances = registration.residuals.iter().map(|it| distance(it) as f32);
                quantiles(distances, [0.5]).unwrap_or_default()[0]
            };
            format!(
                "points off by {:.1} px unbent and {:.1} bent, {} spots of relief matched",
                median(|residual| residual.unbent),
                median(|residual| residual.bent),
                registration.matches
            )
        });
        shares.chain(fit).collect::<Vec<_>>().join(", ")
    }

    /// Returns the painting's altitude and nearness from 0 to 1, as a view's guides have them, or
    /// `None` without control points. Land that the terrain does not reach takes the value below it
    /// in the picture.
    pub fn altitude_and_depth(&self) -> Option<[Array2<f32>; 2]> {
        let registration = self.survey.as_ref()?;
        let land = resize_nearest(&self.classes, registration.depth.dim())
            .mapv(|class| class.is_none_or(Class::is_land));
        let signed = [(&registration.altitude, 1.0), (&registration.depth, -1.0)];
        Some(signed.map(|(metres, sign)| normalised(metres * sign, &land)))
    }
}

/// Marks the sky of a painting, or returns `None` if it has none. A terrain that matches the
/// painting's relief is trusted over the painting's colours.
fn find_sky(
    underpainting: &Array2<[u8; 3]>,
    unusable: &Array2<bool>,
    registration: Option<&Registration>,
) -> Option<Array2<bool>> {
    let detected = detect_sky(underpainting, unusable);
    let Some(registration) = registration.filter(|it| it.matches > 0 || detected.is_none()) else {
        return detected;
    };
    let depth = resize_nearest(&registration.depth, underpainting.dim());
    let sky = generate(depth.dim(), |x, y| {
        // The painter may have left out the terrain behind the farthest control point.
        let is_behind = depth[[y, x]] > registration.farthest_depth;
        depth[[y, x]].is_nan() || is_behind && detected.as_ref().is_some_and(|sky| sky[[y, x]])
    });
    sky.iter().any(|&sky| sky).then_some(sky)
}

/// Gives each usable pixel the class that costs least there. The costs lie on a coarser grid with
/// so many rows and columns, and are interpolated.
fn cheapest_classes(
    costs: &[ClassCosts],
    (rows, columns): (usize, usize),
    unusable: &Array2<bool>,
) -> Array2<Option<Class>> {
    let scale_x = columns as f32 / unusable.ncols() as f32;
    let scale_y = rows as f32 / unusable.nrows() as f32;
    generate(unusable.dim(), |x, y| {
        let (column, row) = ((x as f32 + 0.5) * scale_x - 0.5, (y as f32 + 0.5) * scale_y - 0.5);
        let all = costs.iter().map(|own| (own.class, bilinear(&own.costs, column, row)));
        let (class, _) = all.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        (!unusable[[y, x]]).then_some(class)
    })
}

/// Fills each NaN of `values` from the pixel below it, and scales the values on `land` to run from
/// 0 to 1. All other pixels become 0.
fn normalised(mut values: Array2<f32>, land: &Array2<bool>) -> Array2<f32> {
    let (rows, columns) = values.dim();
    for (y, x) in (1..rows).rev().flat_map(|y| (0..columns).map(move |x| (y, x))) {
        if values[[y - 1, x]].is_nan() {
            values[[y - 1, x]] = values[[y, x]];
        }
    }
    let known = values.iter().zip(land).filter(|(value, land)| **land && !value.is_nan());
    let [low, high] =
        quantiles(known.map(|(&value, _)| value), GUIDE_RANGE_QUANTILES).unwrap_or_default();
    Zip::from(&values).and(land).map_collect(|&value, &land| {
        if land && !value.is_nan() {
            ((value - low) / (high - low).max(1e-3)).clamp(0.0, 1.0)
        } else {
            0.0
        }
    })
}
