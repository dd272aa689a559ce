//! Crops an impostor's cards and packs them into one atlas.

use glam::{DVec2, DVec3, Vec3, Vec4};
use ndarray::{Array2, Zip, s};

use super::texels::{BLOCK_PX, block_sums, unweight_and_dilate};
use crate::render::srgb;
use crate::{Geometry, Texture};

/// The empty border around a card, so that mipmaps do not mix it with its neighbours.
pub const MARGIN_PX: usize = 2;
/// The value of a normal map where the surface faces straight out of its card.
const FLAT_NORMAL: [u8; 4] = [128, 128, 255, 255];

/// What one texel of an impostor's card shows. The `w` of each field is the share of the texel that
/// is covered, and `x`, `y` and `z` are premultiplied by it.
#[derive(Clone, Copy, Default)]
pub struct Texel {
    /// The colour in linear RGB.
    pub colour: Vec4,
    /// The normal in the card's tangent space, of any length.
    pub normal: Vec4,
}

impl Texel {
    pub fn coverage(&self) -> f32 {
        self.colour.w
    }
}

/// One texel as the colour texture and the normal map store it.
#[derive(Clone, Copy)]
struct EncodedTexel {
    colour: [u8; 4],
    normal: [u8; 4],
}

impl EncodedTexel {
    fn new(colour: Vec3, normal: Vec3, alpha: u8) -> Self {
        // Six bits a channel are plenty for foliage, and compress better than eight.
        let [r, g, b] = srgb::encode(colour).map(|value| value & !3 | 2);
        let [x, y, z] =
            normal.normalize_or(Vec3::Z).to_array().map(|value| (128.0 + 127.0 * value) as u8);
        Self { colour: [r, g, b, alpha], normal: [x, y, z, u8::MAX] }
    }
}

#[derive(Clone, Copy)]
struct CardCorner {
    /// The corner's offset from the position of the impostor's object, in metres.
    position: DVec3,
    /// The corner's column and row in the card's texels.
    texel: DVec2,
}

/// A textured rectangle that shows one slice of an object.
pub struct Card {
    texels: Array2<EncodedTexel>,
    /// The lower left, lower right, upper left and upper right corner.
    corners: [CardCorner; 4],
}

impl Card {
    /// Makes a card of the part of `picture` whose alpha is at least `min_alpha`, or returns `None`
    /// if there is no such part. `place` gives the position in space of a column and a row.
    pub fn new(
        picture: &Array2<Texel>,
        alpha: &Array2<u8>,
        min_alpha: u8,
        place: impl Fn(f64, f64) -> DVec3,
    ) -> Option<Self> {
        let drawn = alpha
            .indexed_iter()
            .filter(|&(_, &alpha)| alpha >= min_alpha)
            .map(|((y, x), _)| [[y, y + 1], [x, x + 1]]);
        let spans =
            drawn.reduce(|a, b| [0, 1].map(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])]))?;
        let [[top, bottom], [left, right]] = [0, 1].map(|axis| {
            let [start, end] = spans[axis];
            [start.saturating_sub(MARGIN_PX), (end + MARGIN_PX).min(alpha.shape()[axis])]
        });
        // The card takes whole blocks, so that its mipmaps are those that its alpha was made for.
        let [y, x] = [top, left].map(|first| first / BLOCK_PX * BLOCK_PX);
        let window = s![y..bottom.next_multiple_of(BLOCK_PX), x..right.next_multiple_of(BLOCK_PX)];
        // Each 2 × 2 texels get the mean of those that are drawn, which compresses far better.
        let smoothed = |channel: fn(&Texel) -> Vec4| {
            let drawn = Zip::from(picture.slice(window))
                .and(alpha.slice(window))
                .map_collect(|texel, &alpha| channel(texel) * f32::from(alpha >= min_alpha));
            let coarse = unweight_and_dilate(&block_sums(&drawn));
            Array2::from_shape_fn(drawn.dim(), |(y, x)| coarse[[y / 2, x / 2]])
        };
        let texels = Zip::from(&smoothed(|texel| texel.colour))
            .and(&smoothed(|texel| texel.normal))
            .and(alpha.slice(window))
            .map_collect(|&colour, &normal, &alpha| EncodedTexel::new(colour, normal, alpha));
        let corner = |[column, row]: [usize; 2]| CardCorner {
            position: place(column as f64, row as f64),
            texel: DVec2::new((column - x) as f64, (row - y) as f64),
        };
        let corners = [[left, bottom], [right, bottom], [left, top], [right, top]].map(corner);
        Some(Self { texels, corners })
    }
}

/// An impostor's cards as one geometry, with the textures that they share.
pub struct Atlas {
    pub geometry: Geometry,
    pub colours: Texture,
    /// The normal map, at half the resolution of `colours`.
    pub normals: Texture,
}

impl Atlas {
    /// Packs the cards into rows, the tallest first. Returns `None` if there is no card.
    pub fn pack(mut cards: Vec<Card>) -> Option<Self> {
        cards.sort_by_key(|card| std::cmp::Reverse(card.texels.nrows()));
        let [r, g, b, _] = cards.first()?.texels[[0, 0]].colour;
        let square_side = cards.iter().map(|card| card.texels.len()).sum::<usize>().isqrt();
        let widths = cards.iter().map(|card| card.texels.ncols());
        let width = widths.fold(square_side, usize::max).next_power_of_two();
        let (mut places, mut top, mut left, mut height) = (Vec::new(), 0, width, 0);
        for (rows, columns) in cards.iter().map(|card| card.texels.dim()) {
            if left + columns > width {
                (top, left, height) = (height, 0, height + rows);
            }
            places.push([top, left]);
            left += columns;
        }
        let empty = EncodedTexel { colour: [r, g, b, 0], normal: FLAT_NORMAL };
        let mut atlas = Array2::from_elem((height, width), empty);
        let mut geometry = Geometry::default();
        for (Card { texels, corners }, [top, left]) in cards.iter().zip(places) {
            let (rows, columns) = texels.dim();
            atlas.slice_mut(s![top..top + rows, left..left + columns]).assign(texels);
            let [lower_left, lower_right, upper_left, _] = corners.map(|corner| corner.position);
            let normal =
                (lower_right - lower_left).cross(upper_left - lower_left).as_vec3().normalize();
            let [a, b, c, d] = corners.map(|CardCorner { position, texel }| {
                let uv = (texel + DVec2::new(left as f64, top as f64))
                    / DVec2::new(width as f64, height as f64);
                geometry.vertex(position, normal, uv.as_vec2())
            });
            geometry.triangle([a, b, c]);
            geometry.triangle([c, b, d]);
        }
        let colours = Texture::from_pixels(&atlas.map(|texel| texel.colour));
        let normals = Texture::from_pixels(&atlas.slice(s![..;2, ..;2]).map(|texel| texel.normal));
        Some(Self { geometry, colours, normals })
    }
}
