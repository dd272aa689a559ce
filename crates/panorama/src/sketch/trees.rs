//! Stands trees upright on the forest. Each is a symbol for many, so it keeps its size in the
//! distance. On slopes they stand in files along the fall lines.

use ndarray::Array2;
use terrane_compute::random::{Stream, hash};
use terrane_paint::filter::{lerp, smoothstep};

use super::{SketchPixel, Sketcher, ground_light};
use crate::view::{GuideStrip, Pixel};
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
const DENSITY: f32 = 6.0;

/// How trees are drawn.
pub(crate) struct Trees {
    /// Pixels; 0 for none.
    pub height: f32,
    /// The size of the farthest, as a share of the nearest's.
    pub far_size: f32,
    /// The contrast of a crown.
    pub modelling: f32,
}

impl Trees {
    /// At a brush size of 1.
    pub fn usual() -> Self {
        Self { height: 13.0, far_size: 1.0, modelling: 0.21 }
    }

    pub fn stand_on(&self, class: Class) -> bool {
        self.height > 0.0 && is_wooded(class)
    }

    /// How much darker the floor is under them.
    pub(super) fn gloom(&self, class: Class) -> f32 {
        if self.stand_on(class) { 0.5 * self.modelling } else { 0.0 }
    }

    /// The usual size of a tree at `foot`.
    pub(super) fn size_at(&self, view: &View, foot: &Pixel) -> f32 {
        self.height * lerp(1.0, self.far_size, view.relative_depth(foot))
    }
}

impl Sketcher {
    fn snow_at(&self, foot: &Pixel) -> f32 {
        self.snow.map_or(0.0, |snow| snow.depth(foot))
    }

    /// Trees of `size` for each pixel at `foot`. In winter fewer are drawn, so that snow shows.
    pub(super) fn density(&self, foot: &Pixel, size: f32) -> f32 {
        let files = lerp(0.12, 1.45, smoothstep(-0.75, 0.35, foot.streak()));
        DENSITY / (size * size) * files * lerp(1.0, 0.6, self.snow_at(foot))
    }
}

/// Draws trees on a sketch, from the back.
pub(super) struct Planter<'a> {
    marks: &'a mut Array2<SketchPixel>,
    view: &'a View,
    sheet: &'a GuideStrip,
    sketcher: &'a Sketcher,
    /// Ground this little behind a tree's foot may be its own slope, and does not hide it.
    slack: f32,
}

/// Plants at random places of the picture.
pub(super) fn plant(
    marks: &mut Array2<SketchPixel>,
    view: &View,
    sheet: &GuideStrip,
    sketcher: &Sketcher,
) {
    let ((rows, columns), trees) = (marks.dim(), &sketcher.trees);
    let mut planter = Planter::new(marks, view, sheet, sketcher);
    for y in 0..rows + trees.height as usize {
        let seed = hash(sketcher.seed ^ 30, y as u32);
        for x in 0..columns {
            let foot = &sheet.pixels[[y.min(rows - 1), x]];
            if !is_wooded(foot.classes[3]) {
                continue;
            }
            let (size, mut random) =
                (trees.size_at(view, foot), Stream::new(seed, (sheet.left + x) as u32));
            if random.chance(sketcher.density(foot, size)) {
                let growth = random.between(0.75, 1.2);
                let place = [x as f32 + random.between(0.0, 1.0), y as f32];
                planter.stand(*foot, place, [size, growth], random.between(-0.25, 0.25));
            }
        }
    }
}

impl<'a> Planter<'a> {
    pub fn new(
        marks: &'a mut Array2<SketchPixel>,
        view: &'a View,
        sheet: &'a GuideStrip,
        sketcher: &'a Sketcher,
    ) -> Self {
        let metres_a_pixel =
            2.0 * view.camera.tan_half_fov * view.camera.distance / view.shape.1 as f32;
        Self { marks, view, sheet, sketcher, slack: 3.0 * sketcher.trees.height * metres_a_pixel }
    }

    /// One tree, `growth` times the usual `size`.
    pub fn stand(&mut self, foot: Pixel, [x, y]: [f32; 2], [size, growth]: [f32; 2], tint: f32) {
        let Self { view, sheet, sketcher, slack, .. } = *self;
        let (modelling, frost) = (sketcher.trees.modelling, 150.0 * sketcher.snow_at(&foot));
        let tint = tint + 0.3 * foot.streak();
        let ((rows, columns), marks, class) = (self.marks.dim(), &mut *self.marks, foot.classes[3]);
        // In front of water a tree is cut down to size, so that it hides no river.
        let wet = |up: &usize| {
            sheet
                .pixels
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
                let (mark, ground) = (&mut marks[[y, x]], &sheet.pixels[[y, x]]);
                if ground.land_share() == 1.0 && ground.depth < foot.depth - slack {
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
                        mark.frost[k] = (frost * smoothstep(-0.5, 1.0, form + tree.tint)) as u8;
                        covered += 1;
                    }
                }
                if covered >= 2 || covered == 1 && mark.pixel.land_share() == 0.0 {
                    mark.pixel = foot;
                    mark.pixel.silhouette = 0;
                }
                mark.pixel.classes = classes;
            }
        }
    }
}
