//! The inputs of a guided transfer: a painting, guides, labels and cuts.

use ndarray::Array2;
use terrane_base::Error;

use super::cuts::Cuts;

/// The label of exemplar pixels that must not be used. All other labels are below it.
pub const EXCLUDED: u8 = 127;
/// The longest side of a painting or a target, in pixels. Positions and offsets are packed into 16
/// bits an axis.
const MAX_SIDE: usize = 32_767;
/// The most guide channels that a job may have.
const MAX_GUIDES: usize = 16;
/// A pixel of a painting is used if its alpha is at least this.
pub(crate) const MIN_OPAQUE_ALPHA: u8 = 128;
/// The `Labels::weight`, from 0 to 1, of the labels that only exclude a painting's transparent
/// pixels.
const OPAQUE_LABEL_WEIGHT: f32 = 0.1;

/// One guide channel, such as shading. Each part of the target is painted from a part of the
/// exemplar where the channel looks alike.
pub struct Guide {
    /// The channel on the exemplar's grid.
    pub exemplar: Array2<u8>,
    /// The channel on the target's grid.
    pub target: Array2<u8>,
    /// The weight of the channel's squared differences, where each colour channel has the weight 1.
    pub weight: f32,
}

impl Guide {
    /// Splits a pair of RGBA guide pictures into guides of one channel, each with `weight`.
    /// Identical channels, as in a grey picture, become one guide with their weights added. Alpha
    /// is left out if both pictures are opaque.
    pub fn channels(
        exemplar: &Array2<[u8; 4]>,
        target: &Array2<[u8; 4]>,
        weight: f32,
    ) -> Vec<Self> {
        let mut guides: Vec<Self> = Vec::new();
        let opaque = [exemplar, target]
            .iter()
            .all(|picture| picture.iter().all(|pixel| pixel[3] == u8::MAX));
        for channel in 0..if opaque { 3 } else { 4 } {
            let [exemplar, target] =
                [exemplar, target].map(|picture| picture.mapv(|pixel| pixel[channel]));
            match guides
                .iter_mut()
                .find(|guide| guide.exemplar == exemplar && guide.target == target)
            {
                Some(same) => same.weight += weight,
                None => guides.push(Self { exemplar, target, weight }),
            }
        }
        guides
    }
}

/// A category for each pixel, such as its land cover. A target pixel is only ever painted from an
/// exemplar pixel with the same label.
pub struct Labels {
    /// The exemplar's labels, or [`EXCLUDED`].
    pub exemplar: Array2<u8>,
    /// The target's labels; each must occur in the exemplar.
    pub target: Array2<u8>,
    /// The cost of each differing label around a pixel, from 0 to 1, where the greatest difference
    /// in one colour channel costs 1.
    pub weight: f32,
}

impl Labels {
    /// Returns labels that keep a painting's transparent pixels out of a target of `shape` (rows,
    /// columns), or `None` if the painting has no transparent pixel.
    pub fn opaque(painting: &Array2<[u8; 4]>, shape: (usize, usize)) -> Option<Self> {
        let exemplar =
            painting.mapv(|pixel| if pixel[3] < MIN_OPAQUE_ALPHA { EXCLUDED } else { 0 });
        let any = exemplar.iter().any(|&label| label == EXCLUDED);
        any.then(|| Self { exemplar, target: Array2::zeros(shape), weight: OPAQUE_LABEL_WEIGHT })
    }
}

/// The inputs of a transfer.
#[non_exhaustive]
pub struct Job<'a> {
    /// The exemplar's colours.
    pub painting: &'a Array2<[u8; 3]>,
    /// From 1 to 16 guide channels. The size of their target side is the size of the result.
    pub guides: Vec<Guide>,
    /// The categories that patches must keep to, if any.
    pub labels: Option<Labels>,
    /// Lines in the target that no patch crosses, if any.
    pub cuts: Option<Cuts>,
}

impl<'a> Job<'a> {
    /// Makes a job without labels or cuts.
    pub fn new(painting: &'a Array2<[u8; 3]>, guides: Vec<Guide>) -> Self {
        Self { painting, guides, labels: None, cuts: None }
    }

    /// Returns the rows and columns of the target. The job must have a guide.
    pub(super) fn target_shape(&self) -> (usize, usize) {
        self.guides[0].target.dim()
    }

    /// Checks the number, sizes and weights of the guides, and that the exemplar has every label of
    /// the target.
    pub(super) fn check(&self) -> Result<(), Error> {
        if !(1..=MAX_GUIDES).contains(&self.guides.len()) {
            return Err(Error::input(
                format!("the guides have {} distinct channels", self.guides.len()),
                format!(
                    "give from 1 to {MAX_GUIDES}; a grey guide has one and a colour guide three"
                ),
            ));
        }
        let (exemplar, target) = (self.painting.dim(), self.target_shape());
        for (name, (height, width)) in [("painting", exemplar), ("target", target)] {
            if width.min(height) == 0 || width.max(height) > MAX_SIDE {
                return Err(Error::input(
                    format!("the {name} is {width}×{height} pixels"),
                    format!("each side must be from 1 to {MAX_SIDE} pixels"),
                ));
            }
        }
        let guides = self.guides.iter().map(|g| (&g.exemplar, &g.target, g.weight));
        let labels = self.labels.iter().map(|l| (&l.exemplar, &l.target, l.weight));
        let fits = guides.chain(labels).all(|(e, t, weight)| {
            e.dim() == exemplar && t.dim() == target && weight.is_finite() && weight >= 0.0
        });
        if !fits || self.cuts.as_ref().is_some_and(|cuts| cuts.shape() != target) {
            return Err(Error::input(
                "a guide has the wrong size or a negative weight",
                "make all of the painting's guides its size, and all of the target's one size",
            ));
        }
        let Some(labels) = &self.labels else { return Ok(()) };
        let mut is_available = [false; 256];
        labels.exemplar.iter().for_each(|&label| is_available[label as usize] = label < EXCLUDED);
        match labels.target.iter().find(|&&label| !is_available[label as usize]) {
            None => Ok(()),
            Some(label) => Err(Error::input(
                format!("the painting has no usable pixel with label {label}"),
                "exclude less of the painting",
            )),
        }
    }
}
