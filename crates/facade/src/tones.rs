//! The evidence in a facade's tones, which are its colours or its laser intensities.

use ndarray::{Array2, Zip};
use terrane_raster::clusters::Clusters;
use terrane_raster::colour::luma;

use crate::evidence::{DENSE_BITS_PER_M2, Evidence, pixel_area_m2};

const TONE_CLUSTERS: usize = 4;
/// If depth shows less than this much opening for each unit of plain wall's area, the openings are
/// taken to be flush with the wall, and are sought by their darkness.
const FLUSH_SHARE: f32 = 0.03;
/// On a wall whose depths show no openings, a cluster of colours is an opening if its luma is below
/// this share of the wall's main cluster's, and more than [`DARK_MARGIN`] below that luma.
const DARK_SHARE: f32 = 0.55;
const DARK_MARGIN: f32 = 0.15;
/// The vote for an opening that a dark cluster of colours gets on a wall whose depths show no
/// openings. It outweighs the −1 that depth gives to flat wall.
const DARK_VOTE: f32 = 1.6;
/// On a wall whose depths show openings, a cluster of colours votes with this weight times its log₂
/// likelihood ratio of opening to wall, which is clamped to [`MAX_LOG_RATIO`] either way.
const RATIO_WEIGHT: f32 = 0.15;
const MAX_LOG_RATIO: f32 = 2.0;

/// What depth alone says of a pixel.
#[derive(Clone, Copy, PartialEq)]
pub enum DepthCue {
    /// The pixel is plain wall.
    Wall,
    /// The pixel is recessed, or a hole.
    Opening,
    /// The pixel is on the facade, and may be either.
    Unclear,
    /// The pixel lies beyond the facade's outline.
    Outside,
}

/// Returns the evidence of a wall of which there is only a picture. `tones` are its colours from 0
/// to 1, with the lowest row first.
pub fn evidence_of_tones(tones: &Array2<[f32; 3]>, pixel_cm: i32, seed: u32) -> Evidence {
    let mut votes = Array2::from_elem(tones.dim(), -1.0);
    add_tone_votes(&mut votes, tones, &tones.mapv(|_| DepthCue::Wall), seed);
    Evidence { bits: votes * (DENSE_BITS_PER_M2 * pixel_area_m2(pixel_cm)), pixel_cm }
}

/// Adds the vote of each pixel's tone to `votes`, in which 1 is a sure opening and −1 is sure wall.
///
/// The tones, which are NaN where unknown, are clustered by k-means. Where depth shows openings, each
/// cluster votes as the `cues` under it do. Where it shows none, the clusters that are far darker
/// than the main one are the openings.
pub fn add_tone_votes(
    votes: &mut Array2<f32>,
    tones: &Array2<[f32; 3]>,
    cues: &Array2<DepthCue>,
    seed: u32,
) {
    let is_known = |tone: &[f32; 3], cue: &DepthCue| !tone[0].is_nan() && *cue != DepthCue::Outside;
    let known = tones.iter().zip(cues).filter(|(tone, cue)| is_known(tone, cue));
    let known: Vec<_> = known.map(|(tone, _)| *tone).collect();
    let clusters = Clusters::fit(&known, TONE_CLUSTERS, seed);
    let (centres, cluster_of) = (&clusters.0, |tone: &[f32; 3]| clusters.of(*tone));
    let image = Zip::from(tones)
        .and(cues)
        .map_collect(|tone, cue| is_known(tone, cue).then(|| cluster_of(tone)));

    // The pixels of each cluster on wall and on openings, with one added so that no ratio is zero.
    let (mut counts, mut totals) = ([[1.0_f32; TONE_CLUSTERS]; 2], [TONE_CLUSTERS as f32; 2]);
    for (cluster, cue) in image.iter().zip(cues) {
        let side = match cue {
            DepthCue::Wall => 0,
            DepthCue::Opening => 1,
            DepthCue::Unclear | DepthCue::Outside => continue,
        };
        totals[side] += 1.0;
        cluster.iter().for_each(|&cluster| counts[side][cluster] += 1.0);
    }
    let ([wall_total, opening_total], [on_wall, _]) = (totals, counts);
    let is_flush = opening_total < FLUSH_SHARE * wall_total;
    let main = (0..centres.len()).max_by(|&a, &b| on_wall[a].total_cmp(&on_wall[b])).unwrap_or(0);
    let is_dark = |cluster: usize| {
        let main = luma(centres[main]);
        luma(centres[cluster]) < (DARK_SHARE * main).min(main - DARK_MARGIN)
    };
    let [wall, opening] =
        counts.map(|counts| counts.map(|count| count / counts.iter().sum::<f32>()));
    let vote = |cluster: usize| match is_flush {
        true if is_dark(cluster) => DARK_VOTE,
        true => 0.0,
        false => {
            let log_ratio = (opening[cluster] / wall[cluster]).log2();
            RATIO_WEIGHT * log_ratio.clamp(-MAX_LOG_RATIO, MAX_LOG_RATIO)
        }
    };
    let by_cluster: Vec<_> = (0..centres.len()).map(vote).collect();
    Zip::from(votes)
        .and(&image)
        .for_each(|vote, cluster| *vote += cluster.map_or(0.0, |cluster| by_cluster[cluster]));
}
