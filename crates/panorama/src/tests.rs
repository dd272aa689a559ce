//! Tests on small terrains whose right answers are known.

mod bending;
mod flying;
mod ground;
mod lettering;
mod painting;
mod printing;
mod studying;
mod viewing;

use ndarray::Array2;
use terrane_geo::{Dem, Grid};

use crate::*;

const SIDE: usize = 120;
const CELL: f64 = 50.0;

/// A terrain 6 km across from `height(x, y)`, in cells from the north-west, and its warnings.
fn terrain_with(options: &TerrainOptions, height: impl Fn(f32, f32) -> f32) -> (Terrain, String) {
    let heights = Array2::from_shape_fn((SIDE, SIDE), |(y, x)| height(x as f32, y as f32));
    let mut warnings = Vec::new();
    let terrain = Terrain::new(
        Dem::new(heights, Grid::new([0.0, 0.0], [CELL; 2], None)),
        options,
        &mut warnings,
    );
    (terrain, warnings.join("\n"))
}

fn terrain(height: impl Fn(f32, f32) -> f32) -> Terrain {
    terrain_with(&TerrainOptions::default(), height).0
}

fn hills(x: f32, y: f32) -> f32 {
    1000.0 + 260.0 * (x / 7.0).sin() * (y / 6.0).cos()
}

fn cover(class: impl Fn(usize, usize) -> Class) -> Cover {
    Cover { classes: Array2::from_shape_fn((SIDE, SIDE), |(y, x)| class(x, y)) }
}

/// A view with all its pixels.
struct Seen {
    view: View,
    pixels: Array2<view::Pixel>,
    cuts: terrane_paint::transfer::Cuts,
}

impl From<View> for Seen {
    fn from(view: View) -> Self {
        let view::GuideStrip { pixels, cuts, .. } = view.render_whole();
        Self { view, pixels, cuts }
    }
}

impl std::ops::Deref for Seen {
    type Target = View;

    fn deref(&self) -> &View {
        &self.view
    }
}

/// A 320 × 200 view northward, changed by `change`, and its warnings.
fn view(terrain: &Terrain, cover: &Cover, change: impl Fn(&mut ViewOptions)) -> (Seen, String) {
    let (mut options, mut warnings) =
        (ViewOptions { size: [320, 200], ..ViewOptions::default() }, Vec::new());
    options.camera.azimuth = Some(0.0);
    change(&mut options);
    (View::render(terrain, cover, &options, 0, &mut warnings).unwrap().into(), warnings.join("\n"))
}

/// The mean column and row of the pixels that `wanted` picks.
fn centroid(view: &Seen, wanted: impl Fn(&view::Pixel) -> bool) -> glam::Vec2 {
    let places: Vec<_> = view.pixels.indexed_iter().filter(|(_, pixel)| wanted(pixel)).collect();
    assert!(!places.is_empty());
    places.iter().map(|((y, x), _)| glam::Vec2::new(*x as f32, *y as f32)).sum::<glam::Vec2>()
        / places.len() as f32
}
