//! The free space in a tree's crown, as attraction points in the cells of a grid.

use fastnoise_lite::FastNoiseLite;
use glam::{UVec3, Vec3};
use terrane_base::random::Stream;

use super::habit::Habit;

/// The density of the attraction points that buds grow towards: their mean number in the ball of
/// space that one node uses up.
const POINTS_PER_NODE: f32 = 8.0;
/// The volume of a ball of radius 1, roughly.
const BALL_VOLUME: f32 = 4.2;
/// The attraction points that buds grow towards start at this share of the height of the first
/// branch, so that branches can droop.
const FLOOR_SHARE: f32 = 0.85;
/// The waves of the noise that makes the crown lumpy, for each radius of the crown.
const LUMP_WAVES: f32 = 0.7;
/// The gaps in the crown come from the noise of the lumps, made finer by these factors along x, y
/// and z, and shifted along z so that it is unrelated to the lumps.
const GAP_FINENESS: Vec3 = Vec3::new(2.2, 2.2, 3.5);
const GAP_NOISE_SHIFT: f32 = 50.0;
/// The share of its attraction points that a gap in the crown keeps, so that limbs can cross it.
const GAP_POINT_SHARE: f32 = 0.004;
/// The cosine of the widest angle from its direction at which a bud perceives a point.
const PERCEPTION_COSINE: f32 = 0.55;

/// Where a bud is, and the unit vector along which it looks for space.
#[derive(Clone, Copy)]
pub(super) struct Viewpoint {
    pub position: Vec3,
    pub direction: Vec3,
}

/// The attraction points that no node has used up yet.
pub(super) struct FreeSpace {
    /// The corner of the grid with the least coordinates.
    corner: Vec3,
    cell_m: f32,
    /// The number of cells along each axis.
    counts: UVec3,
    /// The points of each cell, with x counting fastest.
    cells: Vec<Vec<Point>>,
}

#[derive(Clone)]
struct Point {
    position: Vec3,
    /// The nearest bud that has perceived the point in this step.
    claim: Option<Claim>,
}

#[derive(Clone, Copy)]
struct Claim {
    bud: usize,
    distance_squared: f32,
}

impl FreeSpace {
    /// Scatters points through the crown that `habit` describes, with random lumps and gaps.
    pub fn new(habit: &Habit, random: &mut Stream) -> Self {
        let reach = habit.crown_radius_m * (1.0 + habit.lumpiness);
        let corner = Vec3::new(-reach, -reach, FLOOR_SHARE * habit.crown_base_m);
        let size = Vec3::new(reach, reach, habit.height_m) - corner;
        let cell_m = habit.perception_m / 2.0;
        let counts = (size / cell_m).as_uvec3() + 1;
        let cells = vec![Vec::new(); counts.element_product() as usize];
        let mut space = Self { corner, cell_m, counts, cells };
        let mut noise = FastNoiseLite::with_seed((random.bits() >> 2) as i32);
        noise.set_frequency(Some(LUMP_WAVES / habit.crown_radius_m));
        let lump = |at: Vec3| noise.get_noise_3d(at.x, at.y, at.z);
        let is_filled = |at: Vec3| {
            let at = GAP_FINENESS * at;
            noise.get_noise_3d(at.x, at.y, at.z + GAP_NOISE_SHIFT) > habit.gap_threshold
        };
        let node_volume = BALL_VOLUME * habit.occupancy_m.powi(3);
        for _ in 0..(POINTS_PER_NODE * size.element_product() / node_volume) as usize {
            let share = Vec3::from([(); 3].map(|()| random.between(0.0, 1.0)));
            let position = corner + size * share;
            let from_axis = position.truncate().length();
            let rim = habit.crown_radius_m * (habit.crown_profile)(share.z);
            // The first test spares most points outside the crown the cost of the noise.
            if from_axis < rim * (1.0 + habit.lumpiness)
                && from_axis < rim * (1.0 + habit.lumpiness * lump(position))
                && (is_filled(position) || random.chance(GAP_POINT_SHARE))
            {
                let cell = space.cells_around(position, 0.0).next().expect("it lies in a cell");
                space.cells[cell].push(Point { position, claim: None });
            }
        }
        space
    }

    /// Lists the indices of the cells that a cube of `reach_m` to each side of `centre` touches.
    fn cells_around(&self, centre: Vec3, reach_m: f32) -> impl Iterator<Item = usize> + use<> {
        let counts = self.counts;
        let [low, high] = [-reach_m, reach_m]
            .map(|step| ((centre + step - self.corner) / self.cell_m).as_uvec3().min(counts - 1));
        let rows = (low.z..=high.z)
            .flat_map(move |z| (low.y..=high.y).map(move |y| (z * counts.y + y) * counts.x));
        rows.flat_map(move |row| (row + low.x) as usize..=(row + high.x) as usize)
    }

    /// Gives each point to the nearest of `buds` that perceives it within `perception_m`. Returns
    /// for each bud the sum of the unit vectors to its points. A bud that is `None` gets no points.
    pub fn attractions(&mut self, buds: &[Option<Viewpoint>], perception_m: f32) -> Vec<Vec3> {
        for (bud, viewpoint) in buds.iter().enumerate() {
            let Some(Viewpoint { position, direction }) = *viewpoint else { continue };
            for cell in self.cells_around(position, perception_m) {
                for point in &mut self.cells[cell] {
                    let distance_squared = point.position.distance_squared(position);
                    let ahead = (point.position - position).dot(direction);
                    let to_beat = (point.claim)
                        .map_or(perception_m * perception_m, |claim| claim.distance_squared);
                    if distance_squared < to_beat
                        && ahead > PERCEPTION_COSINE * distance_squared.sqrt()
                    {
                        point.claim = Some(Claim { bud, distance_squared });
                    }
                }
            }
        }
        let mut attractions = vec![Vec3::ZERO; buds.len()];
        for point in self.cells.iter_mut().flatten() {
            if let Some(Claim { bud, .. }) = point.claim.take()
                && let Some(viewpoint) = buds[bud]
            {
                attractions[bud] += (point.position - viewpoint.position).normalize();
            }
        }
        attractions
    }

    /// Removes the points within `radius_m` of `centre`.
    pub fn occupy(&mut self, centre: Vec3, radius_m: f32) {
        for cell in self.cells_around(centre, radius_m) {
            self.cells[cell]
                .retain(|point| point.position.distance_squared(centre) > radius_m * radius_m);
        }
    }
}
