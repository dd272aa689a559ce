//! The bits that the tones of a wall's pixels save as openings.

use ndarray::{Array2, Zip, s};
use serde::{Deserialize, Serialize};
use terrane_paint::clusters::Clusters;

use crate::grammar::Rect;
use crate::record::Savings;

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Label {
    Wall,
    /// Points just off the wall: a sill or a plinth, but also a frame or a flush grille.
    Trim,
    /// Points a little behind the wall: glass, blinds, a door.
    Recess,
    /// No point, where one could have been.
    SeeThrough,
    /// Points a little before the wall and none on it: a grille, a sign, a balcony.
    Screened,
    /// Hidden or missed.
    Unobserved,
    /// Above the top, or below the ground.
    Outside,
}

/// A square metre counts as between so many points. Dense points do not err independently, and
/// among sparse ones a hole is already proof.
pub const POINTS: [f32; 2] = [12.0, 20.0];
/// The price of a point in the wrong cluster: log₂ of the count of labels.
pub const POINT_BITS: f32 = 2.807;
/// That of a square metre of a dense scan.
pub const PLAIN_BITS: f32 = POINTS[1] * POINT_BITS;
const TONES: usize = 4;
/// With less of its area recessed or see-through, a wall's openings must be flush with it.
const FLUSH: f32 = 0.03;

/// The same for a wall of which there is only a picture, with the lowest row first.
pub fn savings_of_tones(tones: &Array2<[f32; 3]>, pixel_cm: i32, seed: u32) -> Savings {
    let mut shares = Array2::from_elem(tones.dim(), -1.0);
    add_tones(&mut shares, tones, &tones.mapv(|_| Label::Wall), seed);
    Savings { bits: shares * (PLAIN_BITS * (pixel_cm as f32 / 100.0).powi(2)), pixel_cm }
}

/// The share of a rectangle whose pixels say more than unobserved ones do.
pub fn share_seen(Savings { bits, pixel_cm }: &Savings, rect: Rect) -> f64 {
    let least = 0.03 * PLAIN_BITS * (*pixel_cm as f32 / 100.0).powi(2);
    let [[left, right], [bottom, top]] = rect.map(|span| span.map(|at| (at / pixel_cm) as usize));
    let inside = bits.slice(s![bottom..top, left..right]);
    inside.iter().filter(|value| value.abs() > least).count() as f64 / inside.len() as f64
}

/// Where depth shows openings, each cluster of tones votes as the depths under it do. Where it
/// shows none, the clusters that are far darker than the main one are the openings.
pub fn add_tones(
    shares: &mut Array2<f32>,
    tones: &Array2<[f32; 3]>,
    labels: &Array2<Label>,
    seed: u32,
) {
    let is_known = |tone: &[f32; 3], label: &Label| !tone[0].is_nan() && *label != Label::Outside;
    let known: Vec<_> = tones
        .iter()
        .zip(labels)
        .filter(|(tone, label)| is_known(tone, label))
        .map(|(tone, _)| *tone)
        .collect();
    let clusters = Clusters::fit(&known, TONES, seed);
    let image = Zip::from(tones)
        .and(labels)
        .map_collect(|tone, label| is_known(tone, label).then(|| clusters.of(*tone)));
    let (mut counts, mut totals) = ([[1.0_f32; TONES]; 2], [TONES as f32; 2]);
    for (cluster, label) in image
        .iter()
        .zip(labels)
        .filter(|(_, label)| matches!(label, Label::Wall | Label::Recess | Label::SeeThrough))
    {
        let side = usize::from(*label != Label::Wall);
        totals[side] += 1.0;
        cluster.iter().for_each(|&cluster| counts[side][cluster] += 1.0);
    }
    let is_flush = totals[1] < FLUSH * totals[0];
    let brightness = |cluster: usize| terrane_paint::filter::luma(clusters.0[cluster]);
    let main =
        (0..clusters.0.len()).max_by(|&a, &b| counts[0][a].total_cmp(&counts[0][b])).unwrap_or(0);
    let [wall, opening] =
        counts.map(|counts| counts.map(|count| count / counts.iter().sum::<f32>()));
    let vote = |cluster: usize| match is_flush {
        true if brightness(cluster) < (0.55 * brightness(main)).min(brightness(main) - 0.15) => 1.6,
        true => 0.0,
        false => 0.15 * (opening[cluster] / wall[cluster]).log2().clamp(-2.0, 2.0),
    };
    let votes: Vec<_> = (0..clusters.0.len()).map(vote).collect();
    Zip::from(shares)
        .and(&image)
        .for_each(|share, cluster| *share += cluster.map_or(0.0, |cluster| votes[cluster]));
}
