//! Cards, cropped and packed into one atlas.

use glam::{DVec2, DVec3, Vec3};
use ndarray::{Array2, Zip, s};

use super::texels::{BLOCK, bleed, halved};
use super::{Impostor, MARGIN, Opacity, Texel};
use crate::render::mipmaps;
use crate::{Geometry, Material, Texture};

pub struct Card {
    /// Each texel's colour and normal.
    texels: Array2<[[u8; 4]; 2]>,
    /// Each with its place in `texels`: the lower left and right, and the upper.
    corners: [(DVec3, DVec2); 4],
}

impl Card {
    /// Of the part of a picture that is drawn, if any is: that with an alpha of `least` or more. `place` takes a column and a row.
    pub fn new(
        picture: &Array2<Texel>,
        alpha: &Array2<u8>,
        least: u8,
        place: impl Fn(f64, f64) -> DVec3,
    ) -> Option<Self> {
        let drawn = alpha
            .indexed_iter()
            .filter(|texel| *texel.1 >= least)
            .map(|((y, x), _)| [[y, y + 1], [x, x + 1]]);
        let spans =
            drawn.reduce(|a, b| [0, 1].map(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])]))?;
        let [[top, bottom], [left, right]] = [0, 1].map(|k| {
            [spans[k][0].saturating_sub(MARGIN), (spans[k][1] + MARGIN).min(alpha.shape()[k])]
        });
        // Whole blocks, so that its mipmaps are those that its alpha was made for.
        let [y, x] = [top, left].map(|first| first / BLOCK * BLOCK);
        let window = s![y..bottom.next_multiple_of(BLOCK), x..right.next_multiple_of(BLOCK)];
        // Only what is drawn counts, and texels share a colour in fours. That packs far better.
        let [colours, normals] = [0, 1].map(|k| {
            let drawn = Zip::from(picture.slice(window))
                .and(alpha.slice(window))
                .map_collect(|texel, &alpha| texel[k] * f32::from(alpha >= least));
            let coarse = bleed(&halved(&drawn));
            Array2::from_shape_fn(drawn.dim(), |(y, x)| coarse[[y / 2, x / 2]])
        });
        let texels = Zip::from(&colours).and(&normals).and(alpha.slice(window)).map_collect(
            |&colour, &normal, &alpha| {
                // Six bits are plenty for foliage.
                let [r, g, b] = mipmaps::encode(colour).map(|value| value & !3 | 2);
                let [x, y, z] = normal
                    .normalize_or(Vec3::Z)
                    .to_array()
                    .map(|value| (128.0 + 127.0 * value) as u8);
                [[r, g, b, alpha], [x, y, z, u8::MAX]]
            },
        );
        let corners =
            [[left, bottom], [right, bottom], [left, top], [right, top]].map(|[column, row]| {
                (
                    place(column as f64, row as f64),
                    DVec2::new((column - x) as f64, (row - y) as f64),
                )
            });
        Some(Self { texels, corners })
    }
}

/// Lays the cards in rows, from the tallest on.
pub fn assemble(name: &str, mut cards: Vec<Card>, opacity: Opacity) -> Impostor {
    cards.sort_by_key(|card| std::cmp::Reverse(card.texels.nrows()));
    let square = cards.iter().map(|card| card.texels.len()).sum::<usize>().isqrt();
    let width =
        cards.iter().map(|card| card.texels.ncols()).fold(square, usize::max).next_power_of_two();
    let (mut places, mut next, mut height) = (Vec::new(), [0, width], 0);
    for (rows, columns) in cards.iter().map(|card| card.texels.dim()) {
        if next[1] + columns > width {
            (next, height) = ([height, 0], height + rows);
        }
        places.push(next);
        next[1] += columns;
    }
    let [[r, g, b, _], _] = cards[0].texels[[0, 0]];
    let mut atlas = Array2::from_elem((height, width), [[r, g, b, 0], [128, 128, 255, 255]]);
    let mut geometry = Geometry::default();
    for (Card { texels, corners }, [top, left]) in cards.iter().zip(places) {
        atlas.slice_mut(s![top..top + texels.nrows(), left..left + texels.ncols()]).assign(texels);
        let normal =
            (corners[1].0 - corners[0].0).cross(corners[2].0 - corners[0].0).as_vec3().normalize();
        let [a, b, c, d] = corners.map(|(at, texel)| {
            let uv = (texel + DVec2::new(left as f64, top as f64))
                / DVec2::new(width as f64, height as f64);
            geometry.vertex(at, normal, uv.as_vec2())
        });
        geometry.triangle([a, b, c]);
        geometry.triangle([c, b, d]);
    }
    let colours = Texture::from_pixels(&atlas.map(|texel| texel[0]));
    let normals = Texture::from_pixels(&atlas.slice(s![..;2, ..;2]).map(|texel| texel[1]));
    Impostor {
        geometry,
        material: Material {
            normals: Some(normals),
            is_veil: opacity == Opacity::Blended,
            ..Material::picture(name, colours)
        },
    }
}
