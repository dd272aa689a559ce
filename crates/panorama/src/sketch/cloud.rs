//! One cumulus cloud, as a heap of round puffs around two towers.
//!
//! Unless a constant says otherwise, its lengths are shares of the cloud's height.

use terrane_base::random::Stream;

use crate::interval::Interval;

const PUFF_COUNT: usize = 48;
/// The range of half a cloud's width, in multiples of its height.
const HALF_WIDTH: Interval = Interval::new(2.0, 4.2);
/// The range in which each of a cloud's two towers of puffs stands, from -1 at the cloud's left end
/// to 1 at its right.
const TOWER_PLACES: [Interval; 2] = [Interval::new(-0.6, 0.1), Interval::new(0.0, 0.7)];
const TOWER_HEIGHTS: [f32; 2] = [1.0, 0.6];
/// A puff's sideways offset from its tower, in half widths of the cloud, is a draw from this range
/// times a draw from `PUFF_OFFSET_FACTOR`. That gathers the puffs near the tower.
const PUFF_OFFSET: Interval = Interval::new(-0.5, 0.5);
const PUFF_OFFSET_FACTOR: Interval = Interval::new(0.4, 1.0);
/// The flanks of a cloud's tower fall over these distances from it, in half widths of the cloud, by
/// [`FLANK_DROP`] of the tower's height.
const FLANK: Interval = Interval::new(0.0, 0.45);
const FLANK_DROP: f32 = 0.75;
/// A puff's radius is a random share in this range of its tower's height where the puff lies, plus
/// [`MIN_PUFF_RADIUS`] of the cloud's height.
const PUFF_RADIUS_SHARE: Interval = Interval::new(0.16, 0.36);
const MIN_PUFF_RADIUS: f32 = 0.06;
/// The range of a puff's height above the cloud's base, where 1 makes the puff touch the outline of
/// its tower.
const PUFF_RISE: Interval = Interval::new(0.05, 1.0);

/// A cloud is not drawn farther than this beyond its left and right ends, in multiples of its
/// height.
const SIDE_MARGIN: f32 = 1.5;
/// A cloud is not drawn farther than this above or below its middle row, as a share of its height.
const UPRIGHT_REACH: f32 = 0.75;
/// The most by which noise moves the edges of a cloud's puffs, as a share of the cloud's height.
const EDGE_FRAY: f32 = 0.11;
/// The most by which noise moves a cloud's underside, as a share of the cloud's height.
const BASE_FRAY: f32 = 0.08;
/// The factor by which puffs are stretched sideways, at the cloud's base and higher up. It falls
/// over `STRETCH_HEIGHTS`, which are shares of the cloud's height.
const PUFF_STRETCH: Interval = Interval::new(2.4, 1.3);
const STRETCH_HEIGHTS: Interval = Interval::new(0.0, 0.5);
/// The width of a cloud's soft edge, near its base and higher up, so that tops are crisp. It falls
/// over `SOFTNESS_HEIGHTS` above the base. Both are shares of the cloud's height.
const EDGE_SOFTNESS: Interval = Interval::new(0.2, 0.05);
const SOFTNESS_HEIGHTS: Interval = Interval::new(0.1, 0.6);
/// A cloud's underside goes from clear to opaque over these heights above its base, as shares of
/// the cloud's height.
const UNDERSIDE_FADE: Interval = Interval::new(-0.08, 0.16);

/// The light of a cloud's underside, from 0 for shadow to 1 for full light.
const UNDERSIDE_LIGHT: f32 = 0.25;
/// The light (0 to 1) that a cloud gains over [`LIGHT_HEIGHTS`], which are shares of its height.
const TOP_LIGHT_GAIN: f32 = 0.5;
const LIGHT_HEIGHTS: Interval = Interval::new(0.0, 0.6);
/// Light falls on the puffs from the upper left. This is either component of its direction.
const LIGHT_DIAGONAL: f32 = 0.7;
/// The factor by which the shading of the puffs (about -1 to 1) changes a cloud's light (0 to 1).
const PUFF_CONTRAST: f32 = 0.42;
/// The factor by which the fraying noise (about -1 to 1) changes a cloud's light (0 to 1).
const FRAY_CONTRAST: f32 = 0.12;

/// One round heap of a cloud, in pixels of the picture.
struct Puff {
    x: f32,
    y: f32,
    radius: f32,
}

/// A cloud, in pixels of the picture.
pub(super) struct Cloud {
    puffs: Vec<Puff>,
    /// The column of the cloud's middle.
    x: f32,
    half_width: f32,
    /// The row of the cloud's underside.
    base: f32,
    /// How far the cloud towers above its underside, in pixels.
    height: f32,
    opacity: f32,
}

/// One cloud at one pixel.
pub(super) struct CloudSample {
    /// The share of what lies behind that the cloud hides.
    pub cover: f32,
    /// The cloud's place on the ramp of cloud colours, from 0 for shadow to 1 for full light.
    pub light: f32,
}

impl Cloud {
    /// Heaps up a random cloud whose underside has its middle at column `x` and row `base`.
    pub fn new(x: f32, base: f32, height: f32, opacity: f32, random: &mut Stream) -> Self {
        let half_width = height * HALF_WIDTH.draw(random);
        let towers = TOWER_PLACES.map(|place| place.draw(random));
        let puff = |number: usize| {
            let tower = number % 2;
            let offset = PUFF_OFFSET.draw(random) * PUFF_OFFSET_FACTOR.draw(random);
            let flank =
                height * TOWER_HEIGHTS[tower] * (1.0 - FLANK_DROP * FLANK.smoothstep(offset.abs()));
            let radius = flank * PUFF_RADIUS_SHARE.draw(random) + MIN_PUFF_RADIUS * height;
            let x = x + (towers[tower] + offset).clamp(-1.0, 1.0) * half_width;
            Puff { x, y: base - (flank - radius) * PUFF_RISE.draw(random), radius }
        };
        Self { puffs: (0..PUFF_COUNT).map(puff).collect(), x, half_width, base, height, opacity }
    }

    /// Tells whether the pixel lies so far away that the cloud cannot cover it.
    #[inline]
    pub fn is_far_from(&self, x: f32, y: f32) -> bool {
        (x - self.x).abs() > self.half_width + SIDE_MARGIN * self.height
            || (y - self.base + self.height / 2.0).abs() > UPRIGHT_REACH * self.height
    }

    /// Returns the cloud at column `x` and row `y`. `fray` is noise from about -1 to 1, which
    /// roughens its edges and its light.
    #[inline]
    pub fn at(&self, x: f32, y: f32, fray: f32) -> CloudSample {
        let (mut deepest, mut shading, mut total) = (f32::MIN, 0.0, 1e-6);
        let above_base = (self.base - y) / self.height + BASE_FRAY * fray;
        let stretch = PUFF_STRETCH.lerp(STRETCH_HEIGHTS.smoothstep(above_base));
        for puff in &self.puffs {
            let (dx, dy) = ((x - puff.x) / stretch, y - puff.y);
            if dx.abs().max(dy.abs()) > puff.radius + EDGE_FRAY * self.height {
                continue;
            }
            let inside = puff.radius - (dx * dx + dy * dy).sqrt() + EDGE_FRAY * self.height * fray;
            deepest = deepest.max(inside);
            // The puff that the pixel lies deepest in decides most of its shading.
            let weight = inside.max(0.0).powi(4);
            shading -= weight * (LIGHT_DIAGONAL * dx + LIGHT_DIAGONAL * dy) / puff.radius;
            total += weight;
        }
        let softness = self.height * EDGE_SOFTNESS.lerp(SOFTNESS_HEIGHTS.smoothstep(above_base));
        let cover = self.opacity
            * Interval::new(0.0, softness).smoothstep(deepest)
            * UNDERSIDE_FADE.smoothstep(above_base);
        let light = UNDERSIDE_LIGHT
            + TOP_LIGHT_GAIN * LIGHT_HEIGHTS.smoothstep(above_base)
            + PUFF_CONTRAST * shading / total
            + FRAY_CONTRAST * fray;
        CloudSample { cover, light: light.clamp(0.0, 1.0) }
    }
}
