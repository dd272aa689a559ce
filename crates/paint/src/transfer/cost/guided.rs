//! The cost of Jenny and Jenny (2013): the squared differences of colours, labels and guides,
//! summed over a square neighbourhood.

use super::{Cost, ShaderConstants};
use crate::transfer::cuts::Cuts;
use crate::transfer::features::{COLOUR_MASK, FeatureImage};
use crate::transfer::job::Job;
use crate::transfer::level::PyramidLevel;
use crate::transfer::options::Options;
use crate::transfer::position::Xy;
use crate::transfer::table::CandidateTable;

/// No coarser pyramid level is made on which a side of the exemplar or the target would be shorter
/// than this.
const MIN_LEVEL_SIDE_PX: usize = 20;
/// The greatest integer weight of a squared difference in the guided cost. With it, the cost of the
/// largest neighbourhood still fits 32 bits.
const FULL_WEIGHT: f32 = 64.0;

/// The integer weights of the squared differences that the guided cost sums.
#[derive(Clone, Copy)]
pub(crate) struct Weights {
    /// The weight of colours and labels in the T-kernel: the centre of the neighbourhood, and its
    /// lines that the pass has already painted.
    pub kernel: u32,
    /// The weight of colours and labels outside the T-kernel, where the colours are still those of
    /// the previous pass.
    pub prior: u32,
    /// The weight of every guide channel. Lighter guides are scaled down when they are packed.
    pub guide: u32,
    /// The difference that two unequal labels count as, on the 7-bit scale of a colour channel.
    pub label_step: u32,
}

/// The cost of guided transfer at one pyramid level: the packed exemplar and target, and the
/// weights. Both images have a border as wide as the neighbourhood's radius.
pub(crate) struct GuidedCost {
    pub exemplar: FeatureImage,
    pub target: FeatureImage,
    pub weights: Weights,
}

impl GuidedCost {
    /// Builds at most `count` pyramid levels for a job, the finest first.
    pub fn pyramid(job: &Job, options: &Options, count: u32, seed: u32) -> Vec<PyramidLevel<Self>> {
        let heaviest = job.guides.iter().map(|guide| guide.weight).fold(1.0, f32::max);
        let colour = (FULL_WEIGHT / heaviest).max(1.0);
        let weights = Weights {
            kernel: colour.round() as u32,
            prior: (colour * options.prior as f32).round() as u32,
            guide: FULL_WEIGHT as u32,
            label_step: job.labels.as_ref().map_or(0.0, |l| 127.0 * l.weight.min(1.0).sqrt())
                as u32,
        };
        let mut images = FeatureImage::pack(job, options.radius as usize, heaviest);
        let mut cuts = job.cuts.clone();
        let mut levels = Vec::new();
        loop {
            let side = images.iter().map(|image| image.width.min(image.height)).min();
            let has_coarser =
                side >= Some(2 * MIN_LEVEL_SIDE_PX) && levels.len() + 1 < count as usize;
            let coarser = has_coarser.then(|| images.each_ref().map(FeatureImage::halved));
            let [exemplar, target] = images;
            let table = CandidateTable::new(&exemplar, job.guides.len(), seed);
            let buckets = table.buckets(&target, seed);
            let cost = Self { exemplar, target, weights };
            levels.push(PyramidLevel::new(cost, table.positions.into(), buckets, cuts.as_ref()));
            let Some(coarser) = coarser else { return levels };
            images = coarser;
            cuts = cuts.as_ref().map(Cuts::halved);
        }
    }
}

impl Cost for GuidedCost {
    #[inline(always)]
    fn exemplar_size(&self) -> Xy {
        (self.exemplar.width, self.exemplar.height)
    }

    #[inline(always)]
    fn target(&self) -> &FeatureImage {
        &self.target
    }

    #[inline(always)]
    fn radius(&self) -> usize {
        self.target.border
    }

    #[inline(always)]
    fn colour(&self, (x, y): Xy) -> u32 {
        self.exemplar.data[self.exemplar.index(x, y)] & COLOUR_MASK
    }

    #[inline(always)]
    fn colours(&self, (x, y): Xy) -> impl Iterator<Item = u32> {
        self.exemplar.data[self.exemplar.index(x, y)..]
            .iter()
            .step_by(self.exemplar.words)
            .map(|word| word & COLOUR_MASK)
    }

    #[inline(always)]
    fn allows(&self, (x, y): Xy, (source_x, source_y): Xy) -> bool {
        self.exemplar.label(source_x, source_y) == self.target.label(x, y)
    }

    fn difference(
        &self,
        pixel: Xy,
        source: Xy,
        kernel: &[(isize, isize)],
        painted: impl Fn(isize, isize) -> u32,
    ) -> u32 {
        let (radius, weights) = (self.radius() as isize, self.weights);
        let mut sum = 0;
        for (dx, dy) in (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy)))
        {
            let word = |image: &FeatureImage, (x, y), word: usize| {
                let step = dy * image.stride() as isize + dx * image.words as isize;
                image.data[image.index(x, y).wrapping_add_signed(step) + word]
            };
            for w in 0..self.target.words {
                let colour = if w == 0 { painted(dx, dy) } else { 0 };
                let wanted = (word(&self.target, pixel, w) | colour).to_le_bytes();
                let offered = word(&self.exemplar, source, w).to_le_bytes();
                let mut d = [0, 1, 2, 3].map(|i| u32::from(wanted[i].abs_diff(offered[i])));
                let mut weight = weights.guide;
                if w == 0 {
                    d[3] = d[3].min(1) * weights.label_step;
                    weight =
                        if kernel.contains(&(dx, dy)) { weights.kernel } else { weights.prior };
                }
                sum += weight * d.iter().map(|d| d * d).sum::<u32>();
            }
        }
        sum
    }

    fn exemplar_words(&self) -> &[u32] {
        &self.exemplar.data
    }

    fn shader_constants(&self) -> ShaderConstants {
        let Weights { kernel, prior, guide, label_step } = self.weights;
        ShaderConstants {
            kernel_weight: kernel,
            prior_weight: prior,
            guide_weight: guide,
            label_step,
            ..ShaderConstants::default()
        }
    }
}
