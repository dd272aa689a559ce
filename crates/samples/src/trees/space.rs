//! The free space of a crown, as points in the cells of a grid.

use fastnoise_lite::FastNoiseLite;
use glam::{UVec3, Vec3};
use terrane_compute::random::Stream;

use super::habit::Habit;

/// The points in a ball that one node uses up.
const DENSITY: f32 = 8.0;
/// The share of them that a gap keeps, so that limbs can cross it.
const THINNED: f32 = 0.004;
/// The cosine of the widest angle at which a bud sees a point.
const CONE: f32 = 0.55;

pub struct Space {
    corner: Vec3,
    side: f32,
    counts: UVec3,
    cells: Vec<Vec<Point>>,
}

#[derive(Clone)]
struct Point {
    at: Vec3,
    /// The nearest bud that has seen it in this step, with the square of its distance.
    seen: Option<(f32, usize)>,
}

impl Space {
    pub fn new(habit: &Habit, random: &mut Stream) -> Self {
        let reach = habit.radius * (1.0 + habit.lumps);
        let corner = Vec3::new(-reach, -reach, 0.85 * habit.bole);
        let (size, side) = (Vec3::new(reach, reach, habit.height) - corner, habit.sight / 2.0);
        let counts = (size / side).as_uvec3() + 1;
        let mut space = Self {
            corner,
            side,
            counts,
            cells: vec![Vec::new(); counts.element_product() as usize],
        };
        let mut lumps = FastNoiseLite::with_seed((random.bits() >> 2) as i32);
        lumps.set_frequency(Some(0.7 / habit.radius));
        for _ in 0..(DENSITY * size.element_product() / (4.2 * habit.occupied.powi(3))) as usize {
            let share = Vec3::from([(); 3].map(|()| random.between(0.0, 1.0)));
            let at = corner + size * share;
            let (out, rim) = (at.truncate().length(), habit.radius * (habit.outline)(share.z));
            if out < rim * (1.0 + habit.lumps)
                && out < rim * (1.0 + habit.lumps * lumps.get_noise_3d(at.x, at.y, at.z))
                && (lumps.get_noise_3d(2.2 * at.x, 2.2 * at.y, 3.5 * at.z + 50.0) > habit.gaps
                    || random.chance(THINNED))
            {
                let cell = space.around(at, 0.0).next().expect("it lies in a cell");
                space.cells[cell].push(Point { at, seen: None });
            }
        }
        space
    }

    fn around(&self, at: Vec3, reach: f32) -> impl Iterator<Item = usize> + use<> {
        let [low, high] = [-reach, reach]
            .map(|step| ((at + step - self.corner) / self.side).as_uvec3().min(self.counts - 1));
        let counts = self.counts;
        let rows = (low.z..=high.z)
            .flat_map(move |z| (low.y..=high.y).map(move |y| (z * counts.y + y) * counts.x));
        rows.flat_map(move |row| (row + low.x) as usize..=(row + high.x) as usize)
    }

    /// For each bud, by its place and direction, the sum of the ways to the points that it wins.
    pub fn pulls(&mut self, buds: &[Option<(Vec3, Vec3)>], sight: f32) -> Vec<Vec3> {
        for (bud, (at, direction)) in
            buds.iter().enumerate().filter_map(|(bud, eye)| Some((bud, (*eye)?)))
        {
            for cell in self.around(at, sight) {
                for point in &mut self.cells[cell] {
                    let (squared, ahead) =
                        (point.at.distance_squared(at), (point.at - at).dot(direction));
                    if squared < point.seen.map_or(sight * sight, |seen| seen.0)
                        && ahead > CONE * squared.sqrt()
                    {
                        point.seen = Some((squared, bud));
                    }
                }
            }
        }
        let mut pulls = vec![Vec3::ZERO; buds.len()];
        for point in self.cells.iter_mut().flatten() {
            if let Some((bud, (at, _))) =
                point.seen.take().and_then(|(_, bud)| Some((bud, buds[bud]?)))
            {
                pulls[bud] += (point.at - at).normalize();
            }
        }
        pulls
    }

    pub fn occupy(&mut self, at: Vec3, reach: f32) {
        self.around(at, reach).for_each(|cell| {
            self.cells[cell].retain(|point| point.at.distance_squared(at) > reach * reach)
        });
    }
}
