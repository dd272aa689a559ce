//! Stands trees upright on the forest. Each is a symbol for many, so it shrinks only a little
//! with distance.

use ndarray::Array2;
use terrane_compute::random::Stream;
use terrane_paint::filter::lerp;

use super::{Mark, ground_light};
use crate::view::Pixel;
use crate::{Class, View};

/// A tree in pixels, with its foot at (`x`, `y`).
struct Tree {
    x: f32,
    y: f32,
    height: f32,
    half_width: f32,
    class: Class,
    /// Added to the light, so that neighbours differ.
    tint: f32,
}

impl Tree {
    /// The modelling of the crown, from about -1 to 1, at a point that it covers.
    fn at(&self, x: f32, y: f32) -> Option<f32> {
        let (across, up) = ((x - self.x) / self.half_width, (self.y - y) / self.height);
        if self.class == Class::Broadleaf {
            let up = 2.0 * up - 1.0;
            return (across * across + up * up < 1.0).then_some(0.75 * up - 0.55 * across - 0.2);
        }
        let tiers = 1.0 - 0.22 * (up * 3.5 + 9.0 * self.tint).rem_euclid(1.0);
        let reach = (1.0 - up).max(0.0).powf(0.85) * tiers;
        (up > 0.0 && across.abs() < reach)
            .then(|| 1.1 * up - 0.5 - 0.75 * (across / reach * 1.8).clamp(-1.0, 1.0))
    }
}

pub(super) fn is_wooded(class: Class) -> bool {
    matches!(class, Class::Forest | Class::Broadleaf)
}

/// Trees for each square of their size in the picture.
pub(super) const DENSITY: f32 = 6.0;

/// Draws trees on a sketch, from the back.
pub(super) struct Planter<'a> {
    marks: &'a mut Array2<Mark>,
    view: &'a View,
    modelling: f32,
    /// Ground this little behind a tree's foot may be its own slope, and does not hide it.
    slack: f32,
}

/// The usual size of a tree at `foot`, where those at the target have about `height`.
pub(super) fn size_at(view: &View, foot: &Pixel, height: f32) -> f32 {
    height * lerp(1.15, 0.36, view.distance(foot))
}

/// Plants at random places of the picture.
pub(super) fn plant(marks: &mut Array2<Mark>, view: &View, height: f32, modelling: f32, seed: u32) {
    let ((rows, columns), mut random) = (marks.dim(), Stream::new(seed, 30));
    let mut planter = Planter::new(marks, view, height, modelling);
    for (y, x) in ndarray::indices((rows + height as usize, columns)) {
        let foot = view.pixels[[y.min(rows - 1), x]];
        let size = size_at(view, &foot, height);
        if is_wooded(foot.classes[3]) && random.chance(DENSITY / (size * size)) {
            let growth = random.between(0.75, 1.2);
            let place = [x as f32 + random.between(0.0, 1.0), y as f32];
            planter.stand(foot, place, [size, growth], random.between(-0.25, 0.25));
        }
    }
}

impl<'a> Planter<'a> {
    /// Darkens the forest's floor.
    pub fn new(marks: &'a mut Array2<Mark>, view: &'a View, height: f32, modelling: f32) -> Self {
        for mark in marks.iter_mut() {
            for k in (0..4).filter(|&k| is_wooded(mark.pixel.classes[k])) {
                mark.light[k] -= 0.5 * modelling;
            }
        }
        let slack =
            3.0 * height * 2.0 * view.camera.spread * view.camera.distance / marks.ncols() as f32;
        Self { marks, view, modelling, slack }
    }

    /// One tree, `growth` times the usual `size`.
    pub fn stand(&mut self, foot: Pixel, [x, y]: [f32; 2], [size, growth]: [f32; 2], tint: f32) {
        let Self { view, modelling, slack, .. } = *self;
        let ((rows, columns), marks, class) = (self.marks.dim(), &mut *self.marks, foot.classes[3]);
        // In front of water a tree is cut down to size, so that it hides no river.
        let wet = |up: &usize| {
            view.pixels
                .get([(y as usize).wrapping_sub(*up), x as usize])
                .is_some_and(|pixel| pixel.classes.contains(&Class::Water))
        };
        let room =
            (0..(1.2 * size) as usize).find(wet).map_or(f32::MAX, |up| up as f32 + 0.2 * size);
        let size = (size * growth).min(room);
        let (height, half_width) =
            if class == Class::Forest { (size, 0.27 * size) } else { (0.66 * size, 0.38 * size) };
        let tree = Tree { x, y: y + 1.0 + 0.15 * size, height, half_width, class, tint };
        let top = (tree.y - height).max(0.0) as usize;
        let light = ground_light(view, &foot);
        let contrast = modelling * lerp(0.45, 1.2, light);
        let left = (tree.x - half_width).max(0.0) as usize;
        for y in top..(tree.y as usize + 1).min(rows) {
            for x in left..((tree.x + half_width) as usize + 1).min(columns) {
                let (mark, ground) = (&mut marks[[y, x]], &view.pixels[[y, x]]);
                if ground.land() == 1.0 && ground.depth < foot.depth - slack {
                    continue;
                }
                let (mut classes, mut covered) = (mark.pixel.classes, 0);
                for (k, class) in classes.iter_mut().enumerate() {
                    if let Some(form) = tree.at(
                        x as f32 + 0.25 + 0.5 * (k % 2) as f32,
                        y as f32 + 0.25 + 0.5 * (k / 2) as f32,
                    ) {
                        (*class, mark.light[k]) =
                            (tree.class, light + contrast * (form + tree.tint));
                        covered += 1;
                    }
                }
                if covered >= 2 || covered == 1 && mark.pixel.land() == 0.0 {
                    mark.pixel = foot;
                    mark.pixel.silhouette = 0;
                }
                mark.pixel.classes = classes;
            }
        }
    }
}
