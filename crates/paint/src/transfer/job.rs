//! What is to be painted from what.

use ndarray::Array2;
use terrane_base::Error;

use super::Cuts;

/// The label of exemplar pixels that must not be used. All other labels are below it.
pub const EXCLUDED: u8 = 127;
/// Positions and offsets are packed into 16 bits an axis.
const MAX_SIDE: usize = 32_767;
const MAX_GUIDES: usize = 16;

/// One channel that says what the exemplar shows and what the target wants.
pub struct Guide {
    /// The channel on the exemplar's grid.
    pub exemplar: Array2<u8>,
    /// The channel on the target's grid.
    pub target: Array2<u8>,
    /// How much its squared differences count, where each colour channel's count 1.
    pub weight: f32,
}

impl Guide {
    /// The channels of a pair of pictures. Those that repeat, as a grey picture's do, become one
    /// with their weights added; alpha counts only if it varies.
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

/// Categories, such as land cover. A pixel is only ever painted from its own.
pub struct Labels {
    /// The exemplar's labels, or [`EXCLUDED`].
    pub exemplar: Array2<u8>,
    /// The target's labels; each must occur in the exemplar.
    pub target: Array2<u8>,
    /// The cost of each differing label around a pixel, from 0 to 1, where the greatest
    /// difference in one colour channel costs 1.
    pub weight: f32,
}

impl Labels {
    /// Labels that only keep a painting's transparent pixels out of a target of `shape` (rows,
    /// columns); `None` if it has none.
    pub fn opaque(painting: &Array2<[u8; 4]>, shape: (usize, usize)) -> Option<Self> {
        let exemplar = painting.mapv(|pixel| if pixel[3] < 128 { EXCLUDED } else { 0 });
        let any = exemplar.iter().any(|&label| label == EXCLUDED);
        any.then(|| Self { exemplar, target: Array2::zeros(shape), weight: 0.1 })
    }
}

/// The inputs of a transfer.
#[non_exhaustive]
pub struct Job<'a> {
    /// The exemplar's colours.
    pub painting: &'a Array2<[u8; 3]>,
    /// From 1 to 16 channels. They set the size of the result.
    pub guides: Vec<Guide>,
    /// Categories, if any.
    pub labels: Option<Labels>,
    /// Lines in the target that no patch crosses, if any.
    pub cuts: Option<Cuts>,
}

impl<'a> Job<'a> {
    /// A job without labels or cuts.
    pub fn new(painting: &'a Array2<[u8; 3]>, guides: Vec<Guide>) -> Self {
        Self { painting, guides, labels: None, cuts: None }
    }

    pub(super) fn target_shape(&self) -> (usize, usize) {
        self.guides[0].target.dim()
    }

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
        let mut offered = [false; 256];
        labels.exemplar.iter().for_each(|&label| offered[label as usize] = label < EXCLUDED);
        match labels.target.iter().find(|&&label| !offered[label as usize]) {
            None => Ok(()),
            Some(label) => Err(Error::input(
                format!("the painting has no usable pixel with label {label}"),
                "exclude less of the painting",
            )),
        }
    }
}
