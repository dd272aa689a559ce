//! Groups the pixels of each patch into fragments that move alike.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// A run of pixels joins a fragment of its patch if its motion differs from the fragment's mean by
/// less than this on each axis.
const MAX_MOTION_DIFFERENCE_PX: f32 = 1.0;
/// A fragment (a part of a patch whose pixels move alike) of fewer pixels than this moves with the
/// largest fragment of its patch.
const MIN_INDEPENDENT_AREA_PX: u32 = 100;
/// A run of pixels tries to join only this many of its patch's fragments, the newest, because a
/// patch under erratic flow has many.
const MAX_FRAGMENTS_TRIED: usize = 4;
/// This is added to the confidence (0 to 1) that weights each run in its fragment's mean motion, so
/// that the sum of the weights is never 0.
const MIN_WEIGHT: f32 = 0.02;

/// Adjacent pixels in one row of the new frame that come from one patch of the previous frame.
pub struct Run {
    pub y: u16,
    pub columns: Range<u16>,
    /// At first the offset of the run's patch. [`group`] replaces it by the index of its fragment.
    pub patch: u32,
    /// The flow at the run's middle, in pixels to the right and down.
    pub motion: [f32; 2],
    /// The confidence of the flow at the run's middle, from 0 to 1.
    pub confidence: f32,
}

/// The part of a patch whose pixels move alike. Most patches are a single fragment.
pub struct Fragment {
    /// The patch's offset in the previous frame.
    pub offset: u32,
    /// The motion of the fragment's pixels, weighted by its confidence.
    pub motion: WeightedSum,
    /// The number of pixels in the fragment.
    pub area: u32,
    /// The index of the fragment of the same patch that was found before this one.
    next: Option<u32>,
    /// The index of the fragment whose motion this one takes: its own, unless it is too small.
    pub leader: u32,
}

/// Where a fragment is painted from in the new frame.
#[derive(Clone, Copy)]
pub struct Placement {
    pub offset: u32,
    /// The factor, from 0 to 1, for the confidence of the fragment's pixels.
    pub trust: f32,
}

/// A weighted sum of vectors, and the sum of the weights.
#[derive(Clone, Copy, Default)]
pub struct WeightedSum {
    x: f32,
    y: f32,
    pub weight: f32,
}

impl WeightedSum {
    #[inline]
    pub fn add(&mut self, [x, y]: [f32; 2], weight: f32) {
        *self =
            Self { x: self.x + weight * x, y: self.y + weight * y, weight: self.weight + weight };
    }

    #[inline]
    pub fn mean(self) -> [f32; 2] {
        [self.x / self.weight, self.y / self.weight]
    }
}

/// Groups `runs` into fragments, the parts of a patch that move alike, and stores the index of each
/// run's fragment in its `patch`. `expected` is an estimate of the number of patches.
pub fn group<'a>(runs: impl Iterator<Item = &'a mut Run>, expected: usize) -> Vec<Fragment> {
    let mut newest = FxHashMap::with_capacity_and_hasher(expected, Default::default());
    let mut fragments: Vec<Fragment> = Vec::with_capacity(expected);
    for run in runs {
        let (first, [right, down]) = (newest.entry(run.patch).or_insert(None), run.motion);
        let fits = |&at: &u32| {
            let WeightedSum { x, y, weight } = fragments[at as usize].motion;
            (x - weight * right).abs().max((y - weight * down).abs())
                < MAX_MOTION_DIFFERENCE_PX * weight
        };
        let found = std::iter::successors(*first, |&at| fragments[at as usize].next)
            .take(MAX_FRAGMENTS_TRIED)
            .find(fits);
        let at = found.unwrap_or_else(|| {
            let at = fragments.len() as u32;
            fragments.push(Fragment {
                offset: run.patch,
                motion: WeightedSum::default(),
                area: 0,
                next: *first,
                leader: at,
            });
            *first.insert(at)
        });
        fragments[at as usize]
            .motion
            .add([right, down], (MIN_WEIGHT + run.confidence) * run.columns.len() as f32);
        fragments[at as usize].area += run.columns.len() as u32;
        run.patch = at;
    }
    // If every difference in motion split a patch, the strokes on a running figure would soon be
    // ground to noise.
    for &first in newest.values() {
        let all = std::iter::successors(first, |&at| fragments[at as usize].next);
        let (largest, mut next) = (all.max_by_key(|&at| fragments[at as usize].area), first);
        while let Some((fragment, largest)) =
            next.map(|at| &mut fragments[at as usize]).zip(largest)
        {
            if fragment.area < MIN_INDEPENDENT_AREA_PX {
                fragment.leader = largest;
            }
            next = fragment.next;
        }
    }
    fragments
}
