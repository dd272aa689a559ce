//! Which wall a picture's lines show, if any.

use glam::{DVec2, DVec3};
use terrane_paint::Error;
use terrane_paint::filter::quantiles;

use super::camera::{Lens, Pose};
use super::segments::{Lines, Segment};
use super::vanishing::{miss, strongest, weight};

const MAX_ROLL_DEGREES: f64 = 30.0;
const MAX_PITCH_DEGREES: f64 = 55.0;
/// A wall that the camera is turned further from is seen along the street.
const MAX_YAW_DEGREES: f64 = 65.0;
/// How far from level a wall's lines may seem, since a cropped picture's centre is not the lens's.
const MAX_SLOPE_DEGREES: f64 = 15.0;
/// How many directions of level lines are looked for.
const DIRECTIONS: usize = 3;
/// A segment that misses a vanishing point by less than this many tolerances is not another's.
const CLAIM: f64 = 2.0;
/// A level and an upright segment make a corner if their ends are this many pixels apart or less.
const CORNER_REACH: f64 = 5.0;
/// A segment without a corner is evidence of a wall if it is this many pixels long.
const LONG: f64 = 24.0;
/// A wall has at least this many level segments that end in a corner.
const MIN_CORNERS: usize = 8;
/// Segments across more than this share of the picture do not count: a painting's frame has them.
const MAX_SPAN: f64 = 0.5;
/// Those make up at least this share of all lines in the picture.
const MIN_SUPPORT: f64 = 0.025;
/// Among those corners, at least this share of the lines is upright or level.
const MIN_ORDER: f64 = 0.6;
/// Less order will do for a wall with this many corners, as behind bare trees.
const MANY_CORNERS: usize = 150;
const MIN_ORDER_OF_MANY: f64 = 0.45;
/// Another wall has at least this share of the dominant one's support, and is at this angle to it.
const RIVAL_SUPPORT: f64 = 0.05;
const RIVAL_DEGREES: f64 = 12.0;
/// A facade that fills less of the photo than this, beside a street's sides, is not its subject.
const MIN_AREA_IN_STREET: f64 = 0.1;
/// In a frame that is said to be rectified, lines may slope this much and count as level.
const LOOSE_SLOPE: f64 = 0.1;
/// Such a frame passes for a facade with this many corners that make this share of its lines.
const LOOSE_CORNERS: usize = 6;
const LOOSE_SUPPORT: f64 = 0.025;

/// The dominant wall of a picture.
pub struct Wall {
    pub pose: Pose,
    /// A point of the picture in the middle of the wall.
    pub anchor: DVec2,
    /// The upright segments, on whichever wall.
    pub upright: Vec<Segment>,
    /// The segments that are level on this wall, and on no other.
    pub level: Vec<Segment>,
    /// The segments that are level on other walls only.
    pub foreign: Vec<Segment>,
}

/// One direction of level lines.
struct Direction {
    point: DVec3,
    /// Its segments that end at an upright one, as those of windows do and those of paving do not.
    cornered: Vec<Segment>,
}

impl Direction {
    fn support(&self) -> f64 {
        total(&self.cornered)
    }

    fn anchor(&self) -> DVec2 {
        self.cornered.iter().map(|s| s.middle * weight(s)).sum::<DVec2>() / self.support()
    }

    /// The least and the greatest corner of the box that holds the bulk of its corners.
    fn bulk(&self) -> [DVec2; 2] {
        let [x, y] = [0, 1].map(|axis| {
            let places = self.cornered.iter().map(|s| s.middle[axis] as f32);
            quantiles(places, [0.05, 0.95]).unwrap_or_default()
        });
        [0, 1].map(|end| DVec2::new(x[end].into(), y[end].into()))
    }

    /// Whether the lines around its corners are mostly upright or level, as a facade's are.
    fn is_orderly(&self, segments: &[Segment], zenith: DVec3) -> bool {
        let [min, max] = self.bulk();
        let inside = select(segments, |s| s.middle.clamp(min, max).distance(s.middle) < LONG);
        let aligned = select(&inside, |s| miss(s, zenith).min(miss(s, self.point)) < 1.0);
        let many = self.cornered.len() >= MANY_CORNERS;
        total(&aligned) >= total(&inside) * if many { MIN_ORDER_OF_MANY } else { MIN_ORDER }
    }
}

impl Wall {
    /// Finds the wall in `lines`, taken with a `focal` length in their pixels.
    pub fn find(lines: &Lines, focal: Option<f64>) -> Result<Self, Error> {
        let lens = Lens::new(focal, lines.size);
        let zenith = zenith(&lines.segments, lens).ok_or_else(no_facade)?;
        let upright = select(&lines.segments, |s| miss(s, zenith) < 1.0);
        let others = select(&lines.segments, |s| miss(s, zenith) > CLAIM);
        let mut walls = directions(&others, &upright, zenith, lens);
        for wall in &mut walls {
            wall.cornered.retain(|s| s.length < MAX_SPAN * lines.size.x);
        }
        walls.sort_by(|a, b| b.support().total_cmp(&a.support()));
        let all: Vec<DVec3> = walls.iter().map(|wall| wall.point).collect();
        let most = walls.first().map_or(0.0, Direction::support);
        walls.retain(|d| d.cornered.len() >= MIN_CORNERS && d.support() >= RIVAL_SUPPORT * most);
        let least = MIN_SUPPORT * total(&lines.segments);
        let best = walls.first().filter(|best| best.support() >= least).ok_or_else(no_facade)?;

        let points: Vec<DVec3> = walls.iter().map(|wall| wall.point).collect();
        let lens = lens.fitted(&points, zenith);
        let pose = |wall: &Direction| Pose::new(lens, wall.point, zenith, wall.anchor());
        let recedes = |wall: &Direction| pose(wall).camera(1.0).yaw_degrees.abs() > MAX_YAW_DEGREES;
        let [min, max] = best.bulk();
        let small = ((max - min) / lines.size).element_product() < MIN_AREA_IN_STREET;
        let sides = |wall: &Direction| recedes(wall) && wall.support() >= most / 2.0;
        if recedes(best) || (small && walls.iter().any(sides)) {
            return Err(Error::input(
                "the photo looks along the street, so no facade is seen from the front",
                "photograph the facade from across the street, or give its corners with --corners",
            ));
        }
        if !best.is_orderly(&lines.segments, zenith) {
            return Err(no_facade());
        }

        // Side walls are likely at a right angle, even if they show too few lines to be found.
        let pose = pose(best);
        let side = lens.project(pose.right.cross(pose.down));
        let parallel = RIVAL_DEGREES.to_radians().cos();
        let turned = |points: Vec<DVec3>| -> Vec<DVec3> {
            let turned =
                points.into_iter().filter(|&p| lens.ray(p).dot(pose.right).abs() < parallel);
            turned.chain([side]).collect()
        };
        let (rivals, all) = (turned(points), turned(all));
        let on = |s: &Segment, points: &[DVec3]| points.iter().any(|&point| miss(s, point) < 1.0);
        let sure = |s: &Segment, across: &[Segment]| s.length >= LONG || ends_at(s, across);
        let level = select(&others, |s| miss(s, best.point) < 1.0);
        Ok(Self {
            pose,
            anchor: best.anchor(),
            upright: select(&upright, |s| sure(s, &level)),
            level: select(&level, |s| !on(s, &rivals) && sure(s, &upright)),
            foreign: select(&others, |s| miss(s, best.point) > CLAIM && on(s, &all)),
        })
    }
}

/// Refuses the `lines` of a rectified frame if hardly any level ones meet upright ones.
pub fn check_rectified(lines: &Lines) -> Result<(), Error> {
    let upright = select(&lines.segments, |s| s.direction.x.abs() < LOOSE_SLOPE);
    let level = select(&lines.segments, |s| s.direction.y.abs() < LOOSE_SLOPE);
    let corners = select(&level, |s| ends_at(s, &upright));
    if corners.len() < LOOSE_CORNERS || total(&corners) < LOOSE_SUPPORT * total(&lines.segments) {
        return Err(Error::input(
            "no facade found: the picture has too few upright and level lines",
            "give a photo of a building's front, or check --corners and --rectified",
        ));
    }
    Ok(())
}

/// The refusal of a picture that shows no wall.
pub fn no_facade() -> Error {
    Error::input(
        "no facade found: the picture has too few upright and level lines",
        "give a photo of a building's front; if this is one, give its corners with --corners",
    )
}

fn select(segments: &[Segment], keep: impl Fn(&Segment) -> bool) -> Vec<Segment> {
    segments.iter().copied().filter(keep).collect()
}

/// The vanishing point of the upright lines.
fn zenith(segments: &[Segment], lens: Lens) -> Option<DVec3> {
    let steep = select(segments, |s| s.direction.y.abs() > s.direction.x.abs());
    strongest(&steep, |point| {
        let ray = lens.ray(point).abs();
        ray.x.atan2(ray.y).to_degrees() <= MAX_ROLL_DEGREES
            && ray.z.atan2(ray.x.hypot(ray.y)).to_degrees() <= MAX_PITCH_DEGREES
    })
}

/// The strongest directions among `segments` that are about at right angles to the `zenith`.
fn directions(
    segments: &[Segment],
    upright: &[Segment],
    zenith: DVec3,
    lens: Lens,
) -> Vec<Direction> {
    let max_slope = MAX_SLOPE_DEGREES.to_radians().sin();
    let level = |point: DVec3| lens.ray(point).dot(lens.ray(zenith)).abs() <= max_slope;
    let mut unclaimed = segments.to_vec();
    let mut found = Vec::new();
    while found.len() < DIRECTIONS
        && let Some(point) = strongest(&unclaimed, level)
    {
        let cornered = select(&unclaimed, |s| miss(s, point) < 1.0 && ends_at(s, upright));
        found.push(Direction { point, cornered });
        unclaimed.retain(|s| miss(s, point) > CLAIM);
    }
    found
}

/// Whether `segment` makes a corner with one of the segments that run `across` it.
fn ends_at(segment: &Segment, across: &[Segment]) -> bool {
    let ends = segment.ends();
    across.iter().any(|other| ends.iter().any(|&end| other.is_within(CORNER_REACH, end)))
}

fn total(segments: &[Segment]) -> f64 {
    segments.iter().map(weight).sum()
}
