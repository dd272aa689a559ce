//! The ground as objects of a scene.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use terrane_scene::{Geometry, Material, Mesh, Object, Scene};

use super::Ground;
use crate::Stand;

/// The fewest cells on a tile's side.
const LEAST: usize = 8;
/// The quads on a patch's side.
const PATCH: usize = 160;

impl Ground {
    /// The tiles have the names `ground_COLUMN_ROW`, and share one texture.
    pub(crate) fn add_tiles(&self, scene: &mut Scene, stand: &Stand) {
        let (extent, counts) = (self.extent(), [self.heights.ncols(), self.heights.nrows()]);
        let texture =
            self.texture(stand, extent, 4 * self.classes.ncols().max(self.classes.nrows()));
        let material = scene.add_material(Material::picture("ground", texture));
        // The middles of the cells, and the two edges.
        let [xs, ys] = [0, 1].map(|axis| {
            let line = |k: usize| (k as f64 - 0.5).clamp(0.0, counts[axis] as f64);
            let lines: Vec<_> =
                (0..counts[axis] + 2).map(|k| self.place([line(k); 2])[axis]).collect();
            let step = stand
                .tile
                .map_or(lines.len(), |side| ((side / self.cell[axis]).round() as usize).max(LEAST));
            let span = |first: usize| lines[first..(first + step + 1).min(lines.len())].to_vec();
            (0..lines.len() - 1).step_by(step).map(span).collect::<Vec<_>>()
        });
        // All tiles are quantised on one lattice, so that they meet without cracks.
        let relief = self.relief()[1] - stand.origin.z;
        let reach = [&xs[0], &ys[0]]
            .map(|lines| (lines[lines.len() - 1] - lines[0]).abs() + self.cell.max_element());
        let step = (reach[0].max(reach[1]).max(2.0 * relief) / 64_000.0).log2().ceil().exp2();
        let tile = |index: usize| {
            let (column, row) = (index % xs.len(), index / xs.len());
            let middle = |lines: &[f64]| lines[0].midpoint(lines[lines.len() - 1]);
            let middle =
                DVec3::new(middle(&xs[column]), middle(&ys[row]), stand.origin.z + relief / 2.0);
            let position = ((middle - stand.origin) / step).round() * step;
            (
                format!("ground_{column}_{row}"),
                position,
                self.geometry(&xs[column], &ys[row], stand.origin + position, extent),
            )
        };
        for (name, position, geometry) in
            (0..xs.len() * ys.len()).into_par_iter().map(tile).collect::<Vec<_>>()
        {
            let part = (scene.add_geometry(geometry), material);
            let mesh = scene.add_mesh(Mesh::new(&name, vec![part], step));
            scene.add_object(Object::new(name, position, Some(mesh), Vec::new()));
        }
    }

    /// A window of it, with a texture of its own.
    pub(crate) fn add_patch(
        &self,
        scene: &mut Scene,
        stand: &Stand,
        window @ [low, high]: [DVec2; 2],
    ) {
        let lines = |from: f64, to: f64| {
            (0..=PATCH).map(|k| from + (to - from) * k as f64 / PATCH as f64).collect::<Vec<_>>()
        };
        let middle = low.midpoint(high).extend(self.height(low.midpoint(high)));
        let geometry = self.geometry(&lines(low.x, high.x), &lines(high.y, low.y), middle, window);
        let material = Material::picture("ground", self.texture(stand, window, 0));
        let part = (scene.add_geometry(geometry), scene.add_material(material));
        let mesh = scene.add_mesh(Mesh::new("ground", vec![part], 0.01));
        scene.add_object(Object::new("ground", middle - stand.origin, Some(mesh), Vec::new()));
    }

    /// A grid from the north-west, around `middle`, for a texture that spans `window`.
    fn geometry(&self, xs: &[f64], ys: &[f64], middle: DVec3, [low, high]: [DVec2; 2]) -> Geometry {
        let (mut geometry, width) = (Geometry::default(), xs.len() as u32);
        for at in ys.iter().flat_map(|&y| xs.iter().map(move |&x| DVec2::new(x, y))) {
            let normal = (-self.gradient(at)).extend(1.0).as_vec3().normalize();
            let uv = DVec2::new(at.x - low.x, high.y - at.y) / (high - low);
            let last = geometry.vertex(at.extend(self.height(at)) - middle, normal, uv.as_vec2());
            if last > width && last % width > 0 {
                let above = last - width;
                geometry.triangle([above - 1, last - 1, above]);
                geometry.triangle([above, last - 1, last]);
            }
        }
        geometry
    }
}
