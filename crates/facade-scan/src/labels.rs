//! What each pixel of a wall shows. A hole alone does not make a window: it may as well be a
//! shadow, so holes are told apart by their shape and by what stands before them.

use ndarray::{Array2, Axis, Zip};
pub use terrane_facade::evidence::Label;

use super::nearest::{components, dilate};

/// An empty run that is longer than this, across or up, is no window.
const LONGEST_RUNS: [f32; 2] = [3.4, 3.8];
/// A hole is a shadow if this share of it has something in front.
const SHADED: f32 = 0.45;
/// Scattered points leave holes up to so many of their spacings wide by chance.
const CHANCE: f32 = 3.0;

/// Where there are points, besides those on or just behind the wall.
pub struct Layers {
    pub close_in_front: Array2<bool>,
    pub far_in_front: Array2<bool>,
    pub far_behind: Array2<bool>,
}

/// Frames and grilles up to twice `radius` wide belong to the glass between them.
pub fn close_recesses(labels: &mut Array2<Label>, radius: f32) {
    let wide = dilate(&labels.mapv(|label| label == Label::Recess), radius);
    Zip::from(labels).and(&dilate(&wide.mapv(|on| !on), radius)).for_each(|label, &outside| {
        if !outside && *label != Label::SeeThrough {
            *label = Label::Recess;
        }
    });
}

/// Sorts the pixels that are `SeeThrough` so far. `spacing` is that of the points, in pixels.
pub fn sort_holes(labels: &mut Array2<Label>, layers: &Layers, pixel: f32, spacing: f32) {
    let empty = labels.mapv(|label| label == Label::SeeThrough);
    for (axis, longest) in [Axis(1), Axis(0)].into_iter().zip(LONGEST_RUNS) {
        for (mut labels, empty) in labels.lanes_mut(axis).into_iter().zip(empty.lanes(axis)) {
            let mut start = 0;
            for run in empty.to_vec().chunk_by(|a, b| a == b) {
                if run[0] && run.len() as f32 * pixel > longest {
                    labels.slice_mut(ndarray::s![start..start + run.len()]).fill(Label::Unobserved);
                }
                start += run.len();
            }
        }
    }
    let screened = dilate(&layers.close_in_front, spacing.max(0.12 / pixel));
    Zip::from(&mut *labels).and(&screened).for_each(|label, &screened| {
        *label = match *label {
            Label::SeeThrough | Label::Unobserved if screened => Label::Screened,
            Label::Wall if screened => Label::Trim,
            other => other,
        };
    });
    let hidden = dilate(&layers.far_in_front, 0.4 / pixel);
    let behind = dilate(&layers.far_behind, 0.3 / pixel);
    let before = labels.clone();
    for hole in components(labels.mapv(|label| label == Label::SeeThrough)) {
        let share = |test: &dyn Fn([usize; 2]) -> bool| {
            hole.iter().filter(|&&at| test(at)).count() as f32 / hole.len() as f32
        };
        // What lies around it: a window has wall or glass all round, and a shadow runs on.
        let mut rim = [0.0_f32; 7];
        for &[y, x] in &hole {
            let around = [[y.wrapping_sub(1), x], [y + 1, x], [y, x.wrapping_sub(1)], [y, x + 1]];
            around
                .iter()
                .for_each(|&at| rim[*before.get(at).unwrap_or(&Label::Outside) as usize] += 1.0);
        }
        let [wall, trim, recess, _, screened, unobserved, outside] = rim;
        let all = wall + trim + recess + screened + unobserved + outside;
        let is_glazed = recess > 0.3 * all || unobserved == 0.0 && share(&|at| behind[at]) > 0.3;
        let is_shadow =
            share(&|at| hidden[at]) > SHADED || screened + unobserved + outside / 2.0 > 0.2 * all;
        let is_chance = (hole.len() as f32) < (CHANCE * spacing).powi(2);
        if (is_shadow || is_chance) && !is_glazed {
            hole.iter().for_each(|&at| labels[at] = Label::Unobserved);
        }
    }
}
