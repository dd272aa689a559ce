//! The ground in view, resampled to about the picture's resolution, generalised and lit.

mod grain;
mod light;

use glam::{Affine2, Vec2, Vec4};
use ndarray::{ArcArray2, Array2, ArrayView2};
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{bicubic, bilinear, blur, generate, smoothstep};

use crate::brush_size::default_brush_size;
use crate::gradient::gradient;
use crate::noise::Noise;
use crate::{Camera, Class, Cover, Terrain, ViewOptions};
pub use light::SunOptions;

/// A cell spans this many pixels at the target.
const PIXELS_A_CELL: f32 = 1.3;
const MAX_CELLS: f32 = 24e6;
/// The width of the streaks along the fall lines, in pixels at the usual brush size.
const STREAK: f32 = 7.0;
/// Ground beyond the view that may still cast shadows into it, as a share of the view's width.
const MARGIN: f32 = 0.03;

/// Grids that are turned to the view: rows run right, and follow each other away from the camera.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Relief {
    /// Metres between cells.
    pub cell: f32,
    /// Where cell `[0, 0]` lies: metres right of the camera, and ahead of it.
    pub origin: Vec2,
    pub heights: Array2<f32>,
    classes: Classes,
    looks: Array2<[u8; 4]>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
enum Classes {
    Cells(Array2<Class>),
    /// Cells of several pixels, whose steps would show.
    LargeCells(Array2<Class>),
    /// The land cover, and each cell's column and row in it. Cells slide over the ground in a
    /// flight, and their own borders would crawl.
    Cover(ArcArray2<Class>, [Array2<f32>; 2]),
}

/// A terrain and its cover, generalised for cells of one size.
pub(crate) struct Generalised {
    cell: f32,
    heights: Array2<f32>,
    classes: ArcArray2<Class>,
}

impl Generalised {
    pub fn new(terrain: &Terrain, cover: &Cover, cell: f32) -> Self {
        let (heights, zoom) =
            (&terrain.dem().heights, terrain.cell().element_product().sqrt() / cell);
        let split = cover.classes.ncols() as f32 / heights.ncols() as f32;
        let classes = simplified(&cover.classes, (3.4 * split / zoom).round() as usize);
        Self { cell, heights: generalised(heights, zoom), classes: classes.into() }
    }
}

/// The metres between cells that suit a picture so many pixels wide.
pub(crate) fn fitting_cell(camera: &Camera, columns: u32) -> f32 {
    PIXELS_A_CELL * (2.0 * camera.tan_half_fov * camera.distance) / columns as f32
}

/// Where invented detail lies, and how large it is.
#[derive(Clone, Copy)]
struct Detail {
    /// From the relief's cells to the detail's own.
    place: Affine2,
    /// Its cells to one of the DEM's, and the relief's to one of its own.
    zoom: f32,
    span: f32,
}

impl Relief {
    /// With an `anchor`, invented detail is fixed to the ground, at the size that it has for the
    /// anchor's cells. Otherwise it is laid out on this grid.
    pub fn new(
        terrain: &Terrain,
        cover: &Cover,
        camera: &Camera,
        options: &ViewOptions,
        anchor: Option<&Generalised>,
        seed: u32,
    ) -> Self {
        let width = 2.0 * camera.tan_half_fov * camera.distance;
        let size = Vec2::new(2.0 * camera.tan_half_fov * camera.far, camera.far - camera.near)
            + 2.0 * MARGIN * width;
        let cell = fitting_cell(camera, options.size[0]).max((size.x * size.y / MAX_CELLS).sqrt());
        let origin = Vec2::new(-size.x / 2.0, camera.near - MARGIN * width);
        let shape = ((size.y / cell) as usize + 2, (size.x / cell) as usize + 2);
        let corner = camera.camera_to_terrain(origin.x, origin.y);
        let [right, forward] = [Vec2::X, Vec2::Y].map(|axis| {
            let end = origin + axis * size;
            (camera.camera_to_terrain(end.x, end.y) - corner) / axis.dot(size) * cell
        });
        let point = |x: f32, y: f32| corner + right * x + forward * y;
        let dem_cell = |x: f32, y: f32| terrain.cell_at(camera.peak_warps.source(point(x, y)));

        // Cells of this grid to one of the DEM's.
        let zoom = terrain.cell().element_product().sqrt() / cell;
        let detail = anchor.map(|anchor| anchor.cell).map_or(
            Detail { place: Affine2::IDENTITY, zoom, span: 1.0 },
            |own| Detail {
                place: Affine2::from_cols(right / own, forward / own, corner / own),
                zoom: zoom * cell / own,
                span: own / cell,
            },
        );
        let own = std::cell::LazyCell::new(|| Generalised::new(terrain, cover, cell));
        let Generalised { heights: source, classes: simple, .. } = anchor.unwrap_or_else(|| &own);
        let mut heights = generate(shape, |x, y| {
            let at = dem_cell(x as f32, y as f32);
            camera.peak_warps.raised(point(x as f32, y as f32), bicubic(source, at.x, at.y))
        });
        let split = cover.classes.ncols() as f32 / source.ncols() as f32;
        let size = (1.6 * detail.zoom / split).max(5.0);
        // A coarse grid of samples would shimmer as it slides over the ground.
        let step = size * detail.span / if anchor.is_some() { 4.0 } else { 2.0 };
        let wobble = [1, 2]
            .map(|stream| Noise::new(seed, stream, size, 1).grid_over(shape, step, detail.place));
        let place = |x: usize, y: usize| {
            let shift = 0.45 * Vec2::new(wobble[0](x, y), wobble[1](x, y));
            (dem_cell(x as f32, y as f32) + 0.5) * split - 0.5 + shift
        };
        let classes = generate(shape, |x, y| class_at(simple.view(), place(x, y)));
        let vertical = camera.exaggeration / cell;
        if options.detail > 0.0 {
            heights = carved(&heights, &classes, detail, vertical, options.detail as f32, seed);
        }
        let light = light::illuminate(&heights, &classes, vertical, camera, &options.sun);
        let pixels = PIXELS_A_CELL * cell / fitting_cell(camera, options.size[0]);
        let streak = STREAK * default_brush_size(options.shape()) / pixels;
        let streaks = grain::streaks(&heights, streak, detail.place, detail.span, seed);
        let looks = generate(shape, |x, y| {
            let ([shading, shadow], slope) =
                (light[[y, x]], gradient(&heights, x, y).length() * vertical);
            let grain = 128.0 + 127.0 * streaks(x, y) * smoothstep(0.05, 0.4, slope);
            [shading, shadow, (255.0 * slope / (1.0 + slope)) as u8, grain as u8]
        });
        let classes = match anchor {
            Some(anchor) => {
                let places = generate(shape, place);
                let places = [0, 1].map(|axis| places.map(|place| place[axis]));
                Classes::Cover(anchor.classes.clone(), places)
            }
            None if pixels > 1.2 * PIXELS_A_CELL => Classes::LargeCells(classes),
            None => Classes::Cells(classes),
        };
        Self { cell, origin, heights, classes, looks }
    }

    /// At a fractional cell, each from 0 to 255: the shading, from turned from the sun to lit; the
    /// shadow; the steepness as it is shown, which is 128 at 45°; and the grain of streaks.
    #[inline]
    pub fn appearance(&self, at: Vec2) -> Vec4 {
        let last = Vec2::new(self.looks.ncols() as f32, self.looks.nrows() as f32) - 2.0;
        let low = at.clamp(Vec2::ZERO, last).as_uvec2();
        let t = (at - low.as_vec2()).clamp(Vec2::ZERO, Vec2::ONE);
        let cell = |x: u32, y: u32| Vec4::from(self.looks[[y as usize, x as usize]].map(f32::from));
        let across = |y: u32| cell(low.x, y).lerp(cell(low.x + 1, y), t.x);
        across(low.y).lerp(across(low.y + 1), t.y)
    }

    /// The class at a fractional cell of the grid.
    #[inline]
    pub fn class(&self, at: Vec2) -> Class {
        match &self.classes {
            Classes::Cells(cells) => {
                cells[[(at.y + 0.5) as u32 as usize, (at.x + 0.5) as u32 as usize]]
            }
            Classes::LargeCells(cells) => class_at(cells.view(), at),
            Classes::Cover(cover, [x, y]) => {
                class_at(cover.view(), Vec2::new(bilinear(x, at.x, at.y), bilinear(y, at.x, at.y)))
            }
        }
    }
}

/// Smooths away what the picture is too small to show, and the sensor's noise: the roughness of a
/// DEM from one cell to the next, beyond what its larger forms lead one to expect.
fn generalised(heights: &Array2<f32>, zoom: f32) -> Array2<f32> {
    let roughness = |lag: usize| {
        let bends = heights.rows().into_iter().step_by(heights.nrows() / 256 + 1).flat_map(|row| {
            (2 * lag..row.len())
                .map(move |x| (row[x] - 2.0 * row[x - lag] + row[x - 2 * lag]).abs())
        });
        bends.map(f64::from).sum::<f64>() as f32
    };
    // Real slopes bend about a third as much over one cell as over two; white noise, just as much.
    let noise = smoothstep(0.4, 0.6, roughness(1) / roughness(2).max(1e-6));
    let sigma = (1.2 * noise).max(if zoom < 2.0 { 1.0 / zoom } else { 0.0 });
    if sigma > 0.0 { blur(heights, sigma) } else { heights.clone() }
}

/// How much a class's vote counts: narrow rivers and small lakes must survive.
fn weight(class: Class) -> f32 {
    if class == Class::Water { 1.6 } else { 1.0 }
}

fn winner(votes: impl Iterator<Item = (Class, f32)>) -> Class {
    let (mut tally, mut best) = ([0.0; Class::COUNT], (Class::Sky, -1.0));
    for (class, vote) in votes {
        tally[class as usize] += vote * weight(class);
        if tally[class as usize] > best.1 {
            best = (class, tally[class as usize]);
        }
    }
    best.0
}

/// A majority filter, which clears specks that would be smaller than a brush mark.
fn simplified(classes: &Array2<Class>, radius: usize) -> Array2<Class> {
    let step = radius.div_ceil(3).max(1);
    generate(classes.dim(), |x, y| {
        let around = |middle: usize| {
            (0..=2 * radius).step_by(step).map(move |k| (middle + k).wrapping_sub(radius))
        };
        let window = around(y).flat_map(|y| around(x).filter_map(move |x| classes.get([y, x])));
        match classes[[y, x]] {
            Class::Water if radius <= 4 => Class::Water,
            own if window.clone().all(|&class| class == own) => own,
            own => winner(window.map(|&class| (class, 1.0)).chain([(own, 0.5)])),
        }
    })
}

/// The class at a fractional cell, with rounded borders in place of the raster's steps.
#[inline]
fn class_at(classes: ArrayView2<Class>, at: Vec2) -> Class {
    let last = Vec2::new(classes.ncols() as f32, classes.nrows() as f32) - 1.0;
    let at = at.clamp(Vec2::ZERO, last);
    let (low, high) = (at.as_uvec2(), (at + 1.0).min(last).as_uvec2());
    let t = at - low.as_vec2();
    let corners = [(low.x, low.y), (high.x, low.y), (low.x, high.y), (high.x, high.y)];
    let found = corners.map(|(x, y)| classes[[y as usize, x as usize]]);
    if found == [found[0]; 4] {
        return found[0];
    }
    winner(found.into_iter().zip([
        (1.0 - t.x) * (1.0 - t.y),
        t.x * (1.0 - t.y),
        (1.0 - t.x) * t.y,
        t.x * t.y,
    ]))
}

/// Adds ribs and gullies along the fall lines, a cell or two of the DEM wide, where an enlarged DEM
/// would look like melted wax. They are noise smeared downhill, deepest on steep rock.
fn carved(
    heights: &Array2<f32>,
    classes: &Array2<Class>,
    Detail { place, zoom, span }: Detail,
    vertical: f32,
    detail: f32,
    seed: u32,
) -> Array2<f32> {
    const TAPS: [(f32, f32); 5] = [(-2.0, 0.6), (-1.0, 0.9), (0.0, 1.0), (1.0, 0.9), (2.0, 0.6)];
    let size = (2.4 * zoom).clamp(7.0, 36.0);
    let noise = Noise::new(seed, 3, size, if size > 18.0 { 3 } else { 2 });
    let noise = generate(heights.dim(), |x, y| {
        let at = place.transform_point2(Vec2::new(x as f32, y as f32));
        noise.at(at.x, at.y)
    });
    let rough = classes.mapv(|class| match class {
        Class::Water | Class::Town | Class::Field | Class::Wetland => 0.0,
        Class::Rock => 1.0,
        Class::Sand | Class::Shrub => 0.7,
        Class::Snow => 0.3,
        _ => 0.4,
    });
    let (rough, smooth) = (blur(&rough, 2.0), blur(heights, span * size / 2.0));
    generate(heights.dim(), |x, y| {
        let rise = gradient(&smooth, x, y);
        let depth = detail * rough[[y, x]] * smoothstep(0.15, 1.1, rise.length() * vertical);
        if depth == 0.0 {
            return heights[[y, x]];
        }
        let step = rise.normalize() * 0.36 * size * span;
        let smear: f32 = TAPS
            .iter()
            .map(|&(k, weight)| {
                weight * bilinear(&noise, x as f32 + k * step.x, y as f32 + k * step.y)
            })
            .sum();
        // Folding the noise makes the ribs sharp.
        heights[[y, x]]
            + (0.7 - smear.abs()) * depth * (0.14 * size).min(0.35 * zoom) * span / vertical
    })
}
