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

/// The cells along each side of a test terrain.
const SIDE: usize = 120;
/// The size of a cell, in metres.
const CELL: f64 = 50.0;

/// Makes a terrain 6 km across, whose `height` is a function of the column and the row. Returns it
/// with its warnings, one to a line.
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

/// Makes such a terrain with the default options.
fn terrain(height: impl Fn(f32, f32) -> f32) -> Terrain {
    terrain_with(&TerrainOptions::default(), height).0
}

/// Returns the height of a regular pattern of hills at a column and a row.
fn hills(x: f32, y: f32) -> f32 {
    1000.0 + 260.0 * (x / 7.0).sin() * (y / 6.0).cos()
}

/// Makes land cover for a test terrain, whose `class` is a function of the column and the row.
fn cover(class: impl Fn(usize, usize) -> Class) -> Cover {
    Cover { classes: Array2::from_shape_fn((SIDE, SIDE), |(y, x)| class(x, y)) }
}

/// A view with all its pixels rendered.
struct RenderedView {
    view: View,
    pixels: Array2<view::Pixel>,
    cuts: terrane_paint::transfer::Cuts,
    /// The warnings from choosing its camera, one to a line.
    warnings: String,
}

impl From<View> for RenderedView {
    fn from(view: View) -> Self {
        let view::GuideStrip { pixels, cuts, .. } = view.render_whole();
        Self { view, pixels, cuts, warnings: String::new() }
    }
}

impl std::ops::Deref for RenderedView {
    type Target = View;

    fn deref(&self) -> &View {
        &self.view
    }
}

/// Renders a view to the north of 320 × 200 pixels, after `change` has edited those options.
fn view(terrain: &Terrain, cover: &Cover, change: impl Fn(&mut ViewOptions)) -> RenderedView {
    let (mut options, mut warnings) =
        (ViewOptions { size: [320, 200], ..ViewOptions::default() }, Vec::new());
    options.camera.azimuth = Some(0.0);
    change(&mut options);
    let view = View::render(terrain, cover, &options, 0, &mut warnings).unwrap();
    RenderedView { warnings: warnings.join("\n"), ..view.into() }
}

/// Returns the mean column and row of the pixels that are `wanted`.
fn centroid(view: &RenderedView, wanted: impl Fn(&view::Pixel) -> bool) -> glam::Vec2 {
    let places: Vec<_> = view.pixels.indexed_iter().filter(|(_, pixel)| wanted(pixel)).collect();
    assert!(!places.is_empty());
    places.iter().map(|((y, x), _)| glam::Vec2::new(*x as f32, *y as f32)).sum::<glam::Vec2>()
        / places.len() as f32
}
