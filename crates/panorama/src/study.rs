//! Masks for a painting: its classes, its sky and its shadow.

mod contact;
mod doubts;
mod grow;
mod looks;
mod propose;

use ndarray::{Array2, Zip};
use terrane_paint::filter::{bilinear, generate, quantiles, resize_nearest};

use crate::style::Region;
use crate::style::painting::{MAX_PIXELS, marked, shadow, smoothed};
use crate::style::panel::resized;
use crate::style::skyline;
use crate::{Class, Error, Painting, Registration};
pub use contact::contact_sheet;
use looks::Looks;

/// For each class that is found, what it costs at each pixel of the [`Looks`].
type Costs = Vec<(Class, Array2<f32>)>;

/// What is found in a painting. All its grids span the painting.
#[non_exhaustive]
pub struct Study {
    name: String,
    size: [usize; 2],
    painting: Array2<[u8; 3]>,
    /// `None` where it must not be used.
    pub classes: Array2<Option<Class>>,
    /// The land in shadow.
    pub shadow: Array2<bool>,
    /// What the painting's own mask excludes.
    pub excluded: Array2<bool>,
    /// Its terrain, if that is known.
    pub survey: Option<Registration>,
    /// What seems wrong with its masks or points.
    pub warnings: Vec<String>,
}

impl Study {
    /// Gives every usable pixel a class. Strokes in the classes' colours, as `masks.classes`, are
    /// grown until they meet. Without them, classes are proposed from colour and texture. The sky
    /// is looked for, unless a stroke names it or it is cut away.
    pub fn new(
        painting: &Painting,
        survey: Option<Registration>,
        seed: u32,
    ) -> Result<Self, Error> {
        let shape = painting.shape(MAX_PIXELS)?;
        let (picture, unusable) = (resized(&painting.picture, shape), painting.unusable(shape));
        if unusable.iter().filter(|unusable| !**unusable).count() < 64 {
            let cause = format!("{}: next to none of the painting can be used", painting.name);
            return Err(Error::input(
                cause,
                "leave more of it opaque; the mask for exclusion is white only over what must not be used",
            ));
        }
        let underpainting = smoothed(&picture, &unusable);
        let looks = Looks::new(&picture, &underpainting, &unusable);
        let seeds = grow::seeds(painting, &looks)
            .map_err(|error| doubts::explain(error, painting, shape))?;
        let sky_known =
            painting.lacks_sky() || seeds.iter().flatten().flatten().any(|class| !class.is_land());
        let by_looks = || skyline::find(&underpainting, &unusable);
        let sky = (!sky_known).then(|| match (&survey, by_looks()) {
            (Some(survey), seen) if survey.matches > 0 || seen.is_none() => {
                let depth = resize_nearest(&survey.depth, shape);
                let sky = generate(shape, |x, y| {
                    let behind = depth[[y, x]] > survey.farthest_depth;
                    depth[[y, x]].is_nan() || behind && seen.as_ref().is_some_and(|sky| sky[[y, x]])
                });
                Some(sky).filter(|sky| sky.iter().any(|&sky| sky))
            }
            (_, seen) => seen,
        });
        let sky = sky.flatten();
        let sky = sky.map(|sky| looks.open_sky(resize_nearest(&sky, looks.shape())));
        let costs = match seeds {
            Some(seeds) => grow::grow(&looks, seeds, sky, seed),
            None => propose::propose(&looks, sky, seed),
        };
        let scale =
            [looks.shape().1 as f32 / shape.1 as f32, looks.shape().0 as f32 / shape.0 as f32];
        let classes = generate(shape, |x, y| {
            let cost = |costs| {
                bilinear(
                    costs,
                    (x as f32 + 0.5) * scale[0] - 0.5,
                    (y as f32 + 0.5) * scale[1] - 0.5,
                )
            };
            let all = costs.iter().map(|(class, costs)| (*class, cost(costs)));
            all.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0).filter(|_| !unusable[[y, x]])
        });
        let regions = classes.mapv(|class| class.map_or(Region::Land, Region::Of));
        let shadow = shadow(&underpainting, &regions, &unusable) & !&unusable;
        let excluded = painting
            .masks
            .exclude
            .as_ref()
            .map_or(Array2::default(shape), |mask| marked(mask, shape));
        let size = [painting.picture.ncols(), painting.picture.nrows()];
        Ok(Self {
            name: painting.name.clone(),
            size,
            painting: picture,
            classes,
            shadow,
            warnings: doubts::doubts(painting, survey.as_ref(), shape),
            excluded,
            survey,
        })
    }

    /// The painting's width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// The classes that it has, each with its share of the usable pixels.
    pub fn shares(&self) -> Vec<(Class, f32)> {
        let mut counts = [0; Class::COUNT];
        self.classes.iter().flatten().for_each(|&class| counts[class as usize] += 1);
        let all = counts.iter().sum::<usize>() as f32;
        Class::iter()
            .zip(counts)
            .filter(|pair| pair.1 > 0)
            .map(|(class, count)| (class, count as f32 / all))
            .collect()
    }

    /// The survey's altitude and nearness from 0 to 1, as a view's guides have them. Land that the
    /// terrain falls short of takes the value below it.
    pub fn altitude_and_depth(&self) -> Option<[Array2<f32>; 2]> {
        let survey = self.survey.as_ref()?;
        let land = resize_nearest(&self.classes, survey.depth.dim())
            .mapv(|class| class.is_none_or(Class::is_land));
        Some([(&survey.altitude, 1.0), (&survey.depth, -1.0)].map(|(metres, sign)| {
            let mut values = metres * sign;
            for (y, x) in
                (1..values.nrows()).rev().flat_map(|y| (0..metres.ncols()).map(move |x| (y, x)))
            {
                if values[[y - 1, x]].is_nan() {
                    values[[y - 1, x]] = values[[y, x]];
                }
            }
            let seen = values.iter().zip(&land).filter(|(value, land)| **land && !value.is_nan());
            let [low, high] =
                quantiles(seen.map(|pair| *pair.0), [0.001, 0.999]).unwrap_or_default();
            Zip::from(&values).and(&land).map_collect(|&value, &land| {
                if land && !value.is_nan() {
                    ((value - low) / (high - low).max(1e-3)).clamp(0.0, 1.0)
                } else {
                    0.0
                }
            })
        }))
    }
}
