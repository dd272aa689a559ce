//! Draws upright trees on the forest. Each tree is a symbol for many, so it keeps its size in the
//! distance. On slopes, the trees stand in files along the fall lines.

use glam::Vec2;
use ndarray::Array2;
use terrane_base::random::{Stream, hash};
use terrane_raster::filter::lerp;

use super::pixel::{SketchPixel, ground_light};
use super::snow::Snow;
use crate::interval::Interval;
use crate::view::{GuideStrip, Pixel};
use crate::{Class, View};

/// The usual number of trees in a square of the picture whose side is a tree's height.
const DENSITY: f32 = 6.0;
/// The factor on the density of trees, from gullies to ribs, which gathers the trees into files on
/// the ribs. It rises over [`FILE_STREAKS`] of `Pixel::streak`, which is negative in gullies.
const FILE_DENSITY: Interval = Interval::new(0.12, 1.45);
const FILE_STREAKS: Interval = Interval::new(-0.75, 0.35);
/// The factor on the density of trees, from bare ground to closed snow. Fewer trees let the snow
/// show.
const SNOW_DENSITY: Interval = Interval::new(1.0, 0.6);
/// The random factor on a tree's size.
pub(super) const SIZE_FACTOR: Interval = Interval::new(0.75, 1.2);
/// The range of the random shift of a crown's shading (about -1 to 1), so that neighbours differ.
pub(super) const TINT: Interval = Interval::new(-0.25, 0.25);
/// A crown's shading (about -1 to 1) is raised on a rib and lowered in a gully, by this times the
/// ground's `Pixel::streak`.
const STREAK_TINT: f32 = 0.3;
/// Sets the trees' random numbers apart from the others that come from the same seed.
const SEED_SALT: u32 = 30;

/// Half the width of a conifer, as a share of the tree's size, which is also its height.
const CONIFER_HALF_WIDTH: f32 = 0.27;
/// The height and half the width of a broadleaf's crown, as shares of the tree's size.
const BROADLEAF_HEIGHT: f32 = 0.66;
const BROADLEAF_HALF_WIDTH: f32 = 0.38;
/// A crown starts this share of the tree's size below its foot.
const SINK_SHARE: f32 = 0.15;
/// A conifer has this many tiers of boughs, each of which narrows by [`TIER_NOTCH`] of its width.
const TIERS: f32 = 3.5;
const TIER_NOTCH: f32 = 0.22;
/// A conifer's tiers of boughs are shifted by this many tiers times its `tint`, the random shift of
/// its shading, so that neighbours differ.
const TIER_SHIFT: f32 = 9.0;
/// The power of the distance from its tip by which a conifer widens.
const CONIFER_TAPER: f32 = 0.85;

/// How the light from the upper left shades a crown. The shading runs from about -1 to 1.
struct CrownShading {
    /// The shading (about -1 to 1) that is gained from a conifer's base, or from the middle of a
    /// broadleaf's crown, to the top.
    upward: f32,
    /// The shading (about -1 to 1) that is gained from the crown's middle to its left side.
    leftward: f32,
    /// The shading (about -1 to 1) that is taken off the whole crown.
    offset: f32,
}

const CONIFER_SHADING: CrownShading = CrownShading { upward: 1.1, leftward: 0.75, offset: 0.5 };
const BROADLEAF_SHADING: CrownShading = CrownShading { upward: 0.75, leftward: 0.55, offset: 0.2 };
/// The factor by which the step from a conifer's lit side to its dark side is sharpened.
const CONIFER_SHARPNESS: f32 = 1.8;
/// The factor on a crown's contrast, from deep shadow to full light.
const CONTRAST_BY_LIGHT: Interval = Interval::new(0.45, 1.2);
/// The forest floor is darker than open ground by this share of the crowns' contrast.
const FLOOR_DARKENING_SHARE: f32 = 0.5;
/// The most snow on a crown, out of 255. It builds up over [`SNOW_SHADING`] of the crown's shading.
const MAX_CROWN_SNOW: f32 = 150.0;
const SNOW_SHADING: Interval = Interval::new(-0.5, 1.0);

/// A tree is shortened if water shows within this distance above its foot in the picture, as a
/// multiple of a tree's usual size.
const WATER_SEARCH_SHARE: f32 = 1.2;
/// A tree in front of water may be taller than the way to the water by this share of a tree's usual
/// size.
const WATER_OVERLAP_SHARE: f32 = 0.2;
/// Ground hides a tree only if it is nearer than the tree's foot by this many heights of a tree.
/// Ground that is less near may be the tree's own slope.
const OCCLUSION_TOLERANCE_HEIGHTS: f32 = 3.0;

pub(super) fn is_wooded(class: Class) -> bool {
    matches!(class, Class::Forest | Class::Broadleaf)
}

/// How trees are drawn.
pub(crate) struct TreeStyle {
    /// The height of the nearest conifers, or 0 for no trees.
    pub height_px: f32,
    /// The size of the farthest trees, as a share of the size of the nearest.
    pub far_scale: f32,
    /// How much a crown's shading changes its light, which runs from 0 to 1.
    pub crown_contrast: f32,
}

impl TreeStyle {
    /// The trees at a brush size of 1.
    pub const USUAL: Self = Self { height_px: 13.0, far_scale: 1.0, crown_contrast: 0.21 };

    /// Tells whether upright trees are drawn on ground of this class.
    pub fn stand_on(&self, class: Class) -> bool {
        self.height_px > 0.0 && is_wooded(class)
    }

    /// Returns the light that ground of this class loses under its trees.
    pub(super) fn floor_darkening(&self, class: Class) -> f32 {
        if self.stand_on(class) { FLOOR_DARKENING_SHARE * self.crown_contrast } else { 0.0 }
    }
}

/// A tree that is to be drawn.
pub(super) struct Tree {
    /// The ground that the tree stands on. The class of its last sample is the tree's.
    pub foot: Pixel,
    /// The column and row of the foot in the strip.
    pub position: Vec2,
    /// The usual size of a tree at this tree's distance from the camera.
    pub usual_size_px: f32,
    /// This tree's size as a multiple of `usual_size_px`.
    pub size_factor: f32,
    /// The shift of this tree's shading (about -1 to 1), which sets it apart from its neighbours.
    pub tint: f32,
}

/// The outline and shading of a tree's crown, in pixels of the strip.
struct Crown {
    /// The middle of the crown's lower edge.
    base: Vec2,
    height: f32,
    half_width: f32,
    class: Class,
    tint: f32,
}

impl Crown {
    /// Returns the crown's shading at a point, from about -1 to 1, or `None` outside the crown.
    fn shading_at(&self, x: f32, y: f32) -> Option<f32> {
        let (across, up) = ((x - self.base.x) / self.half_width, (self.base.y - y) / self.height);
        if self.class == Class::Broadleaf {
            let CrownShading { upward, leftward, offset } = BROADLEAF_SHADING;
            let up = 2.0 * up - 1.0;
            let is_inside = across * across + up * up < 1.0;
            return is_inside.then_some(upward * up - leftward * across - offset);
        }
        let CrownShading { upward, leftward, offset } = CONIFER_SHADING;
        let tier = 1.0 - TIER_NOTCH * (up * TIERS + TIER_SHIFT * self.tint).rem_euclid(1.0);
        let reach = (1.0 - up).max(0.0).powf(CONIFER_TAPER) * tier;
        (up > 0.0 && across.abs() < reach).then(|| {
            upward * up - offset - leftward * (across / reach * CONIFER_SHARPNESS).clamp(-1.0, 1.0)
        })
    }
}

/// Draws trees on the sketch of one strip. Trees must be drawn from the back to the front.
pub(super) struct Planter<'a> {
    pub view: &'a View,
    pub strip: &'a GuideStrip,
    pub style: &'a TreeStyle,
    pub seed: u32,
    snow: Option<Snow>,
    /// Ground must be nearer than a tree's foot by this much to hide the tree.
    occlusion_tolerance_m: f32,
}

impl<'a> Planter<'a> {
    pub fn new(
        view: &'a View,
        strip: &'a GuideStrip,
        style: &'a TreeStyle,
        snow: Option<Snow>,
        seed: u32,
    ) -> Self {
        let occlusion_tolerance_m =
            OCCLUSION_TOLERANCE_HEIGHTS * style.height_px * metres_per_pixel(view);
        Self { view, strip, style, seed, snow, occlusion_tolerance_m }
    }

    /// Returns the usual size in pixels of a tree that stands on `foot`.
    pub fn size_at(&self, foot: &Pixel) -> f32 {
        self.style.height_px * lerp(1.0, self.style.far_scale, self.view.relative_depth(foot))
    }

    /// Returns how many trees of `size_px` belong on each pixel of ground like `foot`.
    pub fn density(&self, foot: &Pixel, size_px: f32) -> f32 {
        let files = FILE_DENSITY.lerp(FILE_STREAKS.smoothstep(foot.streak()));
        DENSITY / (size_px * size_px) * files * SNOW_DENSITY.lerp(self.snow_at(foot))
    }

    fn snow_at(&self, foot: &Pixel) -> f32 {
        self.snow.map_or(0.0, |snow| snow.amount(foot))
    }

    /// Draws trees at random pixels of the wooded ground, for a still picture. Some stand below
    /// the picture's lower edge, and reach into it.
    pub fn scatter(&self, sketch: &mut Array2<SketchPixel>) {
        let (rows, columns) = sketch.dim();
        for y in 0..rows + self.style.height_px as usize {
            let seed = hash(self.seed ^ SEED_SALT, y as u32);
            for x in 0..columns {
                let foot = &self.strip.pixels[[y.min(rows - 1), x]];
                if !is_wooded(foot.classes[3]) {
                    continue;
                }
                let usual_size_px = self.size_at(foot);
                let mut random = Stream::new(seed, (self.strip.left + x) as u32);
                if random.chance(self.density(foot, usual_size_px)) {
                    let size_factor = SIZE_FACTOR.draw(&mut random);
                    let position = Vec2::new(x as f32 + random.between(0.0, 1.0), y as f32);
                    let tint = TINT.draw(&mut random);
                    let tree = Tree { foot: *foot, position, usual_size_px, size_factor, tint };
                    self.draw(sketch, &tree);
                }
            }
        }
    }

    /// Returns the outline of a tree's crown. In front of water the tree is shortened, so that it
    /// hides no river.
    fn crown(&self, tree: &Tree) -> Crown {
        let Tree { foot, position, usual_size_px, .. } = *tree;
        let is_water = |up: &usize| {
            let above = [(position.y as usize).wrapping_sub(*up), position.x as usize];
            self.strip.pixels.get(above).is_some_and(|pixel| pixel.classes.contains(&Class::Water))
        };
        let room = (0..(WATER_SEARCH_SHARE * usual_size_px) as usize)
            .find(is_water)
            .map_or(f32::MAX, |up| up as f32 + WATER_OVERLAP_SHARE * usual_size_px);
        let (size, class) = ((usual_size_px * tree.size_factor).min(room), foot.classes[3]);
        let (height, half_width) = if class == Class::Forest {
            (size, CONIFER_HALF_WIDTH * size)
        } else {
            (BROADLEAF_HEIGHT * size, BROADLEAF_HALF_WIDTH * size)
        };
        let base = Vec2::new(position.x, position.y + 1.0 + SINK_SHARE * size);
        Crown { base, height, half_width, class, tint: tree.tint + STREAK_TINT * foot.streak() }
    }

    /// Draws one tree over the sketch, except where nearer ground hides it.
    pub fn draw(&self, sketch: &mut Array2<SketchPixel>, tree: &Tree) {
        let ((rows, columns), crown, foot) = (sketch.dim(), self.crown(tree), tree.foot);
        let snow = MAX_CROWN_SNOW * self.snow_at(&foot);
        let light = ground_light(self.view, &foot);
        let contrast = self.style.crown_contrast * CONTRAST_BY_LIGHT.lerp(light);
        let top = (crown.base.y - crown.height).max(0.0) as usize;
        let left = (crown.base.x - crown.half_width).max(0.0) as usize;
        for y in top..(crown.base.y as usize + 1).min(rows) {
            for x in left..((crown.base.x + crown.half_width) as usize + 1).min(columns) {
                let (sketched, ground) = (&mut sketch[[y, x]], &self.strip.pixels[[y, x]]);
                if ground.land_share() == 1.0
                    && ground.depth < foot.depth - self.occlusion_tolerance_m
                {
                    continue;
                }
                let (mut classes, mut covered) = (sketched.pixel.classes, 0);
                for (k, class) in classes.iter_mut().enumerate() {
                    if let Some(shading) = crown.shading_at(
                        x as f32 + 0.25 + 0.5 * (k % 2) as f32,
                        y as f32 + 0.25 + 0.5 * (k / 2) as f32,
                    ) {
                        let shading = shading + crown.tint;
                        *class = crown.class;
                        sketched.light[k] = light + contrast * shading;
                        sketched.crown_snow[k] = (snow * SNOW_SHADING.smoothstep(shading)) as u8;
                        covered += 1;
                    }
                }
                // A pixel that is mostly tree takes the altitude and depth of the tree's foot.
                if covered >= 2 || covered == 1 && sketched.pixel.land_share() == 0.0 {
                    sketched.pixel = foot;
                    sketched.pixel.silhouette = 0;
                }
                sketched.pixel.classes = classes;
            }
        }
    }
}

/// Returns the width of ground that one pixel spans at the camera's target.
pub(super) fn metres_per_pixel(view: &View) -> f32 {
    2.0 * view.camera.tan_half_fov * view.camera.distance / view.shape.1 as f32
}
