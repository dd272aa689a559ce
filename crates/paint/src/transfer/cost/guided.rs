//! Jenny's cost: squared differences of colours, labels and guides over a box.

use super::super::features::{COLOUR_MASK, Features};
use super::super::level::Level;
use super::super::table::Table;
use super::super::{Cuts, Job, Options};
use super::{Cost, Point};

/// No level is made whose shorter side would fall below this.
const MIN_SIDE: usize = 20;
/// The heaviest integer weight; with it the largest neighbourhood's cost still fits 32 bits.
const FULL_WEIGHT: f32 = 64.0;

/// The integer weights of the cost.
#[derive(Clone, Copy)]
pub(crate) struct Weights {
    /// Colours and labels in the T-kernel.
    pub kernel: u32,
    /// Colours and labels in the rest of the box.
    pub prior: u32,
    pub guide: u32,
    /// The difference that two unequal labels count as.
    pub label_step: u32,
}

pub(crate) struct Guided {
    pub exemplar: Features,
    pub target: Features,
    pub weights: Weights,
}

impl Guided {
    /// At most `count` levels, finest first.
    pub fn pyramid(job: &Job, options: &Options, count: u32, seed: u32) -> Vec<Level<Self>> {
        let heaviest = job.guides.iter().map(|guide| guide.weight).fold(1.0, f32::max);
        let colour = (FULL_WEIGHT / heaviest).max(1.0);
        let weights = Weights {
            kernel: colour.round() as u32,
            prior: (colour * options.prior as f32).round() as u32,
            guide: FULL_WEIGHT as u32,
            label_step: job.labels.as_ref().map_or(0.0, |l| 127.0 * l.weight.min(1.0).sqrt())
                as u32,
        };
        let mut images = Features::pack(job, options.radius as usize, heaviest);
        let mut cuts = job.cuts.clone();
        let mut levels = Vec::new();
        loop {
            let side = images.iter().map(|image| image.width.min(image.height)).min();
            let more = side >= Some(2 * MIN_SIDE) && levels.len() + 1 < count as usize;
            let coarser = more.then(|| images.each_ref().map(Features::halved));
            let [exemplar, target] = images;
            let table = Table::new(&exemplar, job.guides.len(), seed);
            let buckets = table.buckets(&target, seed);
            let cost = Self { exemplar, target, weights };
            levels.push(Level::new(cost, table.positions.into(), buckets, cuts.as_ref()));
            let Some(coarser) = coarser else { return levels };
            images = coarser;
            cuts = cuts.as_ref().map(Cuts::halved);
        }
    }
}

impl Cost for Guided {
    #[inline(always)]
    fn exemplar_size(&self) -> Point {
        (self.exemplar.width, self.exemplar.height)
    }

    #[inline(always)]
    fn target(&self) -> &Features {
        &self.target
    }

    #[inline(always)]
    fn radius(&self) -> usize {
        self.target.border
    }

    #[inline(always)]
    fn colour(&self, (x, y): Point) -> u32 {
        self.exemplar.data[self.exemplar.index(x, y)] & COLOUR_MASK
    }

    #[inline(always)]
    fn colours(&self, (x, y): Point) -> impl Iterator<Item = u32> {
        self.exemplar.data[self.exemplar.index(x, y)..]
            .iter()
            .step_by(self.exemplar.words)
            .map(|word| word & COLOUR_MASK)
    }

    #[inline(always)]
    fn offers(&self, pixel: Point, source: Point) -> bool {
        self.exemplar.label(source.0, source.1) == self.target.label(pixel.0, pixel.1)
    }

    fn difference(
        &self,
        pixel: Point,
        source: Point,
        kernel: &[(isize, isize)],
        painted: impl Fn(isize, isize) -> u32,
    ) -> u32 {
        let (radius, weights) = (self.radius() as isize, self.weights);
        let mut sum = 0;
        for (dx, dy) in (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy)))
        {
            let word = |image: &Features, (x, y), word: usize| {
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

    fn constants(&self) -> [u32; 6] {
        let Weights { kernel, prior, guide, label_step } = self.weights;
        [kernel, prior, guide, label_step, 0, 0]
    }
}
