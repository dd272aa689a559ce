//! The search for the piece of ground that a view shows: a trapezium inside the known terrain.

use glam::Vec2;
use ndarray::Array2;

use super::axes;
use crate::Terrain;
use crate::terrain::Surface;

/// Cells along the longer side of the survey.
const CELLS: f32 = 200.0;
/// A target near an edge gets at least this share of the best free view's width.
const NARROWEST: f32 = 0.35;

pub(super) struct Footprint {
    pub azimuth: f32,
    pub centre: Vec2,
    /// Metres across at the centre.
    pub width: f32,
    /// Depth over width.
    pub depth: f32,
    pub score: f32,
}

/// The terrain on a coarse grid that is turned to the view: rows run right, and follow each other
/// away from the camera.
pub(super) struct Survey {
    azimuth: f32,
    origin: Vec2,
    cell: f32,
    /// Running sums along each row of: unknown cells, interest and height.
    sums: Array2<[f32; 3]>,
    relief: f32,
    /// The corners, in cells, of the land of an island.
    island: Option<[Vec2; 2]>,
}

impl Survey {
    pub fn new(terrain: &Terrain, azimuth: f32) -> Self {
        let ([right, forward], extent) = (axes(azimuth), terrain.extent());
        let size = Vec2::new(right.abs().dot(extent), forward.abs().dot(extent));
        let cell = (size.max_element() / CELLS)
            .min(size.min_element() / 24.0)
            .max(size.max_element() / 2000.0);
        let count = (size / cell).floor().max(Vec2::ONE);
        let origin =
            extent / 2.0 - (right * (count.x - 1.0) + forward * (count.y - 1.0)) * cell / 2.0;
        let samples = Array2::from_shape_fn((count.y as usize, count.x as usize), |(j, i)| {
            let point = origin + (right * i as f32 + forward * j as f32) * cell;
            let height = terrain.height_at(point);
            let rise = [right, forward].map(|axis| terrain.height_at(point + axis * cell) - height);
            (terrain.surface_at(point), Vec2::from(rise).length(), height)
        });
        let mean_rise = samples.iter().map(|sample| sample.1).sum::<f32>() / samples.len() as f32;
        let (low, high) = samples
            .iter()
            .fold((f32::MAX, f32::MIN), |(low, high), s| (low.min(s.2), high.max(s.2)));
        let mut sums = Array2::from_elem((samples.nrows(), samples.ncols() + 1), [0.0; 3]);
        for ((j, i), &(surface, rise, height)) in samples.indexed_iter() {
            // Flat ground and sea count for a little; too much of them counts against a view.
            let values = [
                f32::from(surface == Surface::Unknown),
                rise / mean_rise.max(1e-6) + 0.02,
                height - low,
            ];
            sums[[j, i + 1]] = [0, 1, 2].map(|k| sums[[j, i]][k] + values[k]);
        }
        let land = samples
            .indexed_iter()
            .filter(|(_, sample)| sample.0 == Surface::Land)
            .map(|((j, i), _)| Vec2::new(i as f32, j as f32));
        let corners =
            || land.map(|at| [at, at + 1.0]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let island = terrain.island.then(corners).flatten();
        Self { azimuth, origin, cell, sums, relief: (high - low).max(1.0), island }
    }

    /// The best footprint of one of the `depths`, around `target` if there is one.
    pub fn best(&self, depths: &[f32], spread: f32, target: Option<Vec2>) -> Footprint {
        let ([right, forward], (rows, columns)) =
            (axes(self.azimuth), (self.sums.nrows(), self.sums.ncols() - 1));
        let pick = |centres: &[Vec2], least: f32| {
            let fits =
                depths.iter().flat_map(|&depth| centres.iter().map(move |&centre| (centre, depth)));
            fits.map(|(centre, depth)| self.widest(centre, depth, spread, least))
                .reduce(|a, b| if b.score > a.score { b } else { a })
                .expect("one was tried")
        };
        let steps = |cells: usize| (1..32).map(move |k| k as f32 / 32.0 * cells as f32);
        let centres: Vec<Vec2> =
            steps(rows).flat_map(|y| steps(columns).map(move |x| Vec2::new(x, y))).collect();
        let free =
            self.island.map_or_else(|| pick(&centres, 2.0), |land| self.around(land, depths));
        let Some(target) = target else { return free };
        let centre =
            Vec2::new((target - self.origin).dot(right), (target - self.origin).dot(forward))
                / self.cell
                + 0.5;
        pick(&[centre], NARROWEST * free.width / self.cell)
    }

    /// The widest footprint around `centre` that holds no unknown ground, but at least `least`
    /// cells wide.
    fn widest(&self, centre: Vec2, depth: f32, spread: f32, least: f32) -> Footprint {
        let (mut fitting, mut too_wide) = (least, self.sums.ncols() as f32);
        let mut score = 0.0;
        for _ in 0..9 {
            let width = (fitting + too_wide) / 2.0;
            match self.score(centre, width, depth, spread) {
                Some(found) => (fitting, score) = (width, found),
                None => too_wide = width,
            }
        }
        self.footprint(centre, fitting, depth, score)
    }

    /// The narrowest footprint that holds a whole island, with sea all round it.
    fn around(&self, [low, high]: [Vec2; 2], depths: &[f32]) -> Footprint {
        let width = |depth: f32| (1.2 * (high.x - low.x)).max(1.3 * (high.y - low.y) / depth);
        let depth = depths
            .iter()
            .copied()
            .min_by(|a, b| width(*a).total_cmp(&width(*b)))
            .expect("there is a depth");
        // The far end is foreshortened to nothing, so more of the sea lies there.
        let centre = low.midpoint(high) + Vec2::Y * 0.05 * depth * width(depth);
        self.footprint(centre, width(depth), depth, self.convention() / (width(depth) * self.cell))
    }

    fn footprint(&self, centre: Vec2, width: f32, depth: f32, score: f32) -> Footprint {
        let [right, forward] = axes(self.azimuth);
        let centre =
            self.origin + (right * (centre.x - 0.5) + forward * (centre.y - 0.5)) * self.cell;
        Footprint { azimuth: self.azimuth, centre, width: width * self.cell, depth, score }
    }

    /// Readers expect north, or else a cardinal direction.
    fn convention(&self) -> f32 {
        match self.azimuth {
            0.0 => 1.1,
            azimuth if azimuth % 90.0 == 0.0 => 1.0,
            _ => 0.8,
        }
    }

    /// How much there is to see, more if the ground rises to the back; `None` if it does not fit.
    fn score(&self, centre: Vec2, width: f32, depth: f32, spread: f32) -> Option<f32> {
        let (near, far) = (centre.y - depth * width / 2.0, centre.y + depth * width / 2.0);
        if near < 0.0 || far > self.sums.nrows() as f32 {
            return None;
        }
        let (mut interest, mut area, mut rise) = (0.0, 0.0, 0.0);
        for j in (near as usize..far.ceil() as usize).rev() {
            let ahead = j as f32 + 0.5 - centre.y;
            let half = (width / 2.0 + spread * ahead).max(0.5);
            let left = Some(centre.x - half).filter(|left| *left >= 0.0)? as usize;
            let right = (centre.x + half).ceil() as usize;
            let (start, end) = (self.sums.get([j, left])?, self.sums.get([j, right])?);
            if end[0] > start[0] {
                return None;
            }
            interest += end[1] - start[1];
            area += (right - left) as f32;
            rise += (end[2] - start[2]) / (right - left) as f32 * ahead / (far - near);
        }
        let rise = 12.0 * rise / (far - near) / self.relief;

        let size = (area * self.cell * self.cell).powf(0.75);
        Some(
            size * (interest / area).powf(1.5)
                * (1.0 + 0.7 * rise.clamp(-1.0, 1.0))
                * self.convention(),
        )
    }
}
