//! Adds the ground under a stand to a scene.

use glam::{DVec2, DVec3};
use terrane_base::parallel;
use terrane_geometry::Rect;
use terrane_scene::{Geometry, Material, Mesh, Object, Scene};

use super::Stand;
use super::ground_texture::ground_texture;
use crate::ground::Ground;

/// The fewest cells of the DEM on a tile's side.
const MIN_TILE_CELLS: usize = 8;
/// The texels that the whole ground's texture has along each cell of land cover, before its longer
/// side is clamped to between 1,024 and 4,096.
const TEXELS_PER_COVER_CELL: usize = 4;
/// A tile spans at most this many steps of quantisation, so that its coordinates fit 16 bits.
const MAX_QUANTISATION_STEPS: f64 = 64_000.0;
/// The quads along each side of the patch of ground under a preview's trees.
const PATCH_QUADS: usize = 160;
/// The step to which the vertices of a preview's patch of ground may be quantised.
const PATCH_PRECISION_M: f64 = 0.01;

/// Adds the whole ground to `scene` as objects with the names `ground_COLUMN_ROW`, which share one
/// texture. A stand without tiles gets one such object.
pub fn add_ground_tiles(scene: &mut Scene, ground: &Ground, stand: &Stand) {
    let extent = ground.extent();
    let texels = TEXELS_PER_COVER_CELL * ground.classes.ncols().max(ground.classes.nrows());
    let texture = ground_texture(ground, stand, extent, texels);
    let material = scene.add_material(Material::picture("ground", texture));
    let [xs, ys] = [0, 1].map(|axis| grid_lines_by_tile(ground, axis, stand.tile_side));
    // All tiles are quantised on one lattice, so that they meet without cracks.
    let relief = ground.height_range()[1] - stand.origin.z;
    let size = [&xs[0], &ys[0]]
        .map(|lines| (lines[lines.len() - 1] - lines[0]).abs() + ground.cell.max_element());
    let step =
        (size[0].max(size[1]).max(2.0 * relief) / MAX_QUANTISATION_STEPS).log2().ceil().exp2();
    let tile = |index: usize| {
        let (column, row) = (index % xs.len(), index / xs.len());
        let middle = |lines: &[f64]| lines[0].midpoint(lines[lines.len() - 1]);
        let middle =
            DVec3::new(middle(&xs[column]), middle(&ys[row]), stand.origin.z + relief / 2.0);
        let position = ((middle - stand.origin) / step).round() * step;
        let geometry = grid_mesh(ground, &xs[column], &ys[row], stand.origin + position, extent);
        (format!("ground_{column}_{row}"), position, geometry)
    };
    let tiles = parallel::map(0..xs.len() * ys.len(), tile);
    for (name, position, geometry) in tiles {
        let part = (scene.add_geometry(geometry), material);
        let mesh = scene.add_mesh(Mesh::new(&name, vec![part], step));
        scene.add_object(Object::new(name, position, Some(mesh), Vec::new()));
    }
}

/// Returns, for each tile along an axis, the coordinates of its lines of vertices. The lines run
/// through the centres of the cells and along the ground's two edges. Neighbouring tiles share a
/// line.
fn grid_lines_by_tile(ground: &Ground, axis: usize, tile_side: Option<f64>) -> Vec<Vec<f64>> {
    let cells = [ground.heights.ncols(), ground.heights.nrows()][axis];
    let in_cells = |line: usize| (line as f64 - 0.5).clamp(0.0, cells as f64);
    let lines: Vec<_> =
        (0..cells + 2).map(|line| ground.position_of([in_cells(line); 2])[axis]).collect();
    let step = tile_side.map_or(lines.len(), |side| {
        ((side / ground.cell[axis]).round() as usize).max(MIN_TILE_CELLS)
    });
    let span = |first: usize| lines[first..(first + step + 1).min(lines.len())].to_vec();
    (0..lines.len() - 1).step_by(step).map(span).collect()
}

/// Adds the part of the ground within `window` to `scene`, as one object with a texture of its own.
pub fn add_ground_patch(scene: &mut Scene, ground: &Ground, stand: &Stand, window: Rect<f64>) {
    let [low, high] = window.min_max();
    let lines = |from: f64, to: f64| {
        (0..=PATCH_QUADS)
            .map(|line| from + (to - from) * line as f64 / PATCH_QUADS as f64)
            .collect::<Vec<_>>()
    };
    let middle = low.midpoint(high).extend(ground.height(low.midpoint(high)));
    let geometry = grid_mesh(ground, &lines(low.x, high.x), &lines(high.y, low.y), middle, window);
    let material = Material::picture("ground", ground_texture(ground, stand, window, 0));
    let part = (scene.add_geometry(geometry), scene.add_material(material));
    let mesh = scene.add_mesh(Mesh::new("ground", vec![part], PATCH_PRECISION_M));
    scene.add_object(Object::new("ground", middle - stand.origin, Some(mesh), Vec::new()));
}

/// Meshes the ground on the grid of `xs` from west to east and `ys` from north to south. The
/// vertices are relative to `origin`, and their texture coordinates are for a texture that spans
/// `window`.
fn grid_mesh(
    ground: &Ground,
    xs: &[f64],
    ys: &[f64],
    origin: DVec3,
    window: Rect<f64>,
) -> Geometry {
    let [low, high] = window.min_max();
    let (mut geometry, width) = (Geometry::default(), xs.len() as u32);
    for point in ys.iter().flat_map(|&y| xs.iter().map(move |&x| DVec2::new(x, y))) {
        let normal = (-ground.gradient(point)).extend(1.0).as_vec3().normalize();
        let uv = DVec2::new(point.x - low.x, high.y - point.y) / (high - low);
        let last =
            geometry.vertex(point.extend(ground.height(point)) - origin, normal, uv.as_vec2());
        if last > width && last % width > 0 {
            let above = last - width;
            geometry.triangle([above - 1, last - 1, above]);
            geometry.triangle([above, last - 1, last]);
        }
    }
    geometry
}
