//! Decides which wall a picture's lines show, if any.

use glam::{DVec2, DVec3};
use terrane_base::Error;
use terrane_raster::filter::quantiles;

use super::camera::{Lens, Pose};
use super::segments::{Segment, SegmentSet};
use super::vanishing::{residual, strongest, weight};

/// The largest roll of the camera that a vertical vanishing point may imply.
const MAX_ROLL_DEG: f64 = 30.0;
/// The largest pitch of the camera that a vertical vanishing point may imply.
const MAX_PITCH_DEG: f64 = 55.0;
/// If the camera is turned farther than this from facing a wall, the picture counts as looking
/// along the street.
const MAX_YAW_DEG: f64 = 65.0;
/// How far from horizontal a wall's lines may seem. They can seem to slope because the centre of a
/// cropped picture is not that of the lens.
const MAX_SLOPE_DEG: f64 = 15.0;
/// The number of horizontal vanishing points that are looked for.
const DIRECTIONS: usize = 3;
/// A line segment that misses one vanishing point by at most this many times its angular tolerance
/// is not used for another.
const CLAIM_RESIDUAL: f64 = 2.0;
/// A horizontal and a vertical segment make a corner if an end of one lies this near the other.
const CORNER_DISTANCE_PX: f64 = 5.0;
/// A segment without a corner is evidence of a wall if it is at least this long.
const LONG_SEGMENT_PX: f64 = 24.0;
/// A wall has at least this many horizontal segments that end in a corner.
const MIN_CORNERS: usize = 8;
/// Segments longer than this share of the picture's width support no wall, since the frame of a
/// painting has them too.
const MAX_SEGMENT_SHARE: f64 = 0.5;
/// The dominant wall's horizontal segments that end at a vertical one must have at least this share
/// of the weight, or capped length, of all segments.
const MIN_SUPPORT_SHARE: f64 = 0.025;
/// The quantiles, along each axis, that bound a wall's core: the box that holds most of its
/// horizontal segments that end at a vertical one.
const CORE_QUANTILES: [f32; 2] = [0.05, 0.95];
/// In the main part of a wall, vertical and horizontal line segments must have at least this share
/// of the weight, or capped length, of all segments there.
const MIN_ALIGNED_SHARE: f64 = 0.6;
/// A wall with at least this many horizontal segments that end at a vertical one may have more
/// stray lines in front of it, as it may stand behind bare trees.
const MANY_CORNERS: usize = 150;
/// The share of the segments' weight in the main part of a wall that must be vertical or
/// horizontal, if the wall has `MANY_CORNERS` or more.
const MIN_ALIGNED_SHARE_OF_MANY: f64 = 0.45;
/// A direction of horizontal lines counts as another wall only if it has this share of the dominant
/// wall's support, the weight of the segments that end at a vertical one.
const MIN_RIVAL_SUPPORT_SHARE: f64 = 0.05;
/// The least angle between the dominant wall and one that counts as different.
const MIN_RIVAL_ANGLE_DEG: f64 = 12.0;
/// A facade whose main part fills less than this share of the picture is not the picture's subject,
/// if a wall that recedes along a street has at least half as much support from line segments.
const MIN_AREA_SHARE_IN_STREET: f64 = 0.1;
/// In a view that is said to be rectified, the sine of the angle by which a line may slope and
/// still count as horizontal or vertical.
const RECTIFIED_MAX_SINE: f64 = 0.1;
/// A rectified view passes for a facade only if at least this many of its horizontal segments end
/// at a vertical one.
const RECTIFIED_MIN_CORNERS: usize = 6;
/// A rectified view passes for a facade only if its horizontal segments that end at a vertical one
/// have this share of the weight, or capped length, of all segments.
const RECTIFIED_MIN_SUPPORT_SHARE: f64 = 0.025;

/// The wall whose horizontal lines most often end at vertical ones, weighted by length, with the
/// picture's line segments sorted by how they relate to it.
pub struct DominantWall {
    pub pose: Pose,
    /// A point of the picture in the middle of the wall.
    pub anchor: DVec2,
    /// The vertical segments, on any wall.
    pub vertical: Vec<Segment>,
    /// The segments that are horizontal on this wall and on no other.
    pub horizontal: Vec<Segment>,
    /// The segments that are horizontal only on other walls.
    pub other_walls: Vec<Segment>,
}

/// One direction of horizontal lines, which is a candidate for a wall.
struct Direction {
    /// The direction's vanishing point.
    point: DVec3,
    /// The direction's segments that end at a vertical one, as those of windows do and those of
    /// paving do not.
    cornered: Vec<Segment>,
}

impl Direction {
    /// Returns the evidence that this direction is a wall's: the total weight, or capped length, of
    /// its segments that end at a vertical one.
    fn support(&self) -> f64 {
        total_weight(&self.cornered)
    }

    /// Returns the middle of the wall in the picture: the weighted centre of this direction's
    /// segments that end at a vertical one.
    fn anchor(&self) -> DVec2 {
        self.cornered.iter().map(|s| s.middle * weight(s)).sum::<DVec2>() / self.support()
    }

    /// Returns the least and the greatest corner of the wall's core: the box that holds most of its
    /// horizontal segments that end at a vertical one.
    fn core(&self) -> [DVec2; 2] {
        let [x, y] = [0, 1].map(|axis| {
            let places = self.cornered.iter().map(|s| s.middle[axis] as f32);
            quantiles(places, CORE_QUANTILES).unwrap_or_default()
        });
        [0, 1].map(|end| DVec2::new(x[end].into(), y[end].into()))
    }

    /// Returns whether the `segments` in the main part of this wall mostly aim at its vanishing
    /// point or at the vertical one, `zenith`, as a facade's do.
    fn is_aligned(&self, segments: &[Segment], zenith: DVec3) -> bool {
        let [min, max] = self.core();
        let inside =
            select(segments, |s| s.middle.clamp(min, max).distance(s.middle) < LONG_SEGMENT_PX);
        let aligned = select(&inside, |s| residual(s, zenith).min(residual(s, self.point)) < 1.0);
        let many = self.cornered.len() >= MANY_CORNERS;
        total_weight(&aligned)
            >= total_weight(&inside)
                * if many { MIN_ALIGNED_SHARE_OF_MANY } else { MIN_ALIGNED_SHARE }
    }
}

impl DominantWall {
    /// Finds the dominant wall in `lines`. `focal` is the focal length in their working pixels, if
    /// it is known. It is an error if there is no wall, or if the picture looks along a street.
    pub fn find(lines: &SegmentSet, focal: Option<f64>) -> Result<Self, Error> {
        let lens = Lens::new(focal, lines.size);
        let zenith = zenith(&lines.segments, lens).ok_or_else(no_facade)?;
        let vertical = select(&lines.segments, |s| residual(s, zenith) < 1.0);
        let others = select(&lines.segments, |s| residual(s, zenith) > CLAIM_RESIDUAL);
        let mut walls = directions(&others, &vertical, zenith, lens);
        for wall in &mut walls {
            wall.cornered.retain(|s| s.length < MAX_SEGMENT_SHARE * lines.size.x);
        }
        walls.sort_by(|a, b| b.support().total_cmp(&a.support()));
        let all: Vec<DVec3> = walls.iter().map(|wall| wall.point).collect();
        let most = walls.first().map_or(0.0, Direction::support);
        walls.retain(|d| {
            d.cornered.len() >= MIN_CORNERS && d.support() >= MIN_RIVAL_SUPPORT_SHARE * most
        });
        let least = MIN_SUPPORT_SHARE * total_weight(&lines.segments);
        let best = walls.first().filter(|best| best.support() >= least).ok_or_else(no_facade)?;

        let points: Vec<DVec3> = walls.iter().map(|wall| wall.point).collect();
        let lens = lens.fitted(&points, zenith);
        let pose = |wall: &Direction| Pose::new(lens, wall.point, zenith, wall.anchor());
        let recedes = |wall: &Direction| pose(wall).camera(1.0).yaw_degrees.abs() > MAX_YAW_DEG;
        let [min, max] = best.core();
        let small = ((max - min) / lines.size).element_product() < MIN_AREA_SHARE_IN_STREET;
        let is_street_side = |wall: &Direction| recedes(wall) && wall.support() >= most / 2.0;
        if recedes(best) || (small && walls.iter().any(is_street_side)) {
            return Err(Error::input(
                "the photo looks along the street, so no facade is seen from the front",
                "photograph the facade from across the street, or give its corners with --corners",
            ));
        }
        if !best.is_aligned(&lines.segments, zenith) {
            return Err(no_facade());
        }

        // Side walls are likely at a right angle, even if they show too few lines to be found.
        let pose = pose(best);
        let side = lens.project(pose.right.cross(pose.down));
        let parallel = MIN_RIVAL_ANGLE_DEG.to_radians().cos();
        let turned = |points: Vec<DVec3>| -> Vec<DVec3> {
            let turned =
                points.into_iter().filter(|&p| lens.ray(p).dot(pose.right).abs() < parallel);
            turned.chain([side]).collect()
        };
        let (rivals, all) = (turned(points), turned(all));
        let aims_at_any =
            |s: &Segment, points: &[DVec3]| points.iter().any(|&point| residual(s, point) < 1.0);
        let is_evidence =
            |s: &Segment, across: &[Segment]| s.length >= LONG_SEGMENT_PX || ends_at(s, across);
        let horizontal = select(&others, |s| residual(s, best.point) < 1.0);
        Ok(Self {
            pose,
            anchor: best.anchor(),
            vertical: select(&vertical, |s| is_evidence(s, &horizontal)),
            horizontal: select(&horizontal, |s| {
                !aims_at_any(s, &rivals) && is_evidence(s, &vertical)
            }),
            other_walls: select(&others, |s| {
                residual(s, best.point) > CLAIM_RESIDUAL && aims_at_any(s, &all)
            }),
        })
    }
}

/// Returns an error if hardly any horizontal lines of a rectified view meet vertical ones.
pub fn check_rectified(lines: &SegmentSet) -> Result<(), Error> {
    let vertical = select(&lines.segments, |s| s.direction.x.abs() < RECTIFIED_MAX_SINE);
    let horizontal = select(&lines.segments, |s| s.direction.y.abs() < RECTIFIED_MAX_SINE);
    let corners = select(&horizontal, |s| ends_at(s, &vertical));
    if corners.len() < RECTIFIED_MIN_CORNERS
        || total_weight(&corners) < RECTIFIED_MIN_SUPPORT_SHARE * total_weight(&lines.segments)
    {
        return Err(Error::input(
            "no facade found: the picture has too few upright and level lines",
            "give a photo of a building's front, or check --corners and --rectified",
        ));
    }
    Ok(())
}

/// Makes the error for a picture that shows no wall.
pub fn no_facade() -> Error {
    Error::input(
        "no facade found: the picture has too few upright and level lines",
        "give a photo of a building's front; if this is one, give its corners with --corners",
    )
}

fn select(segments: &[Segment], keep: impl Fn(&Segment) -> bool) -> Vec<Segment> {
    segments.iter().copied().filter(keep).collect()
}

/// Returns the vanishing point of the vertical lines.
fn zenith(segments: &[Segment], lens: Lens) -> Option<DVec3> {
    let steep = select(segments, |s| s.direction.y.abs() > s.direction.x.abs());
    strongest(&steep, |point| {
        let ray = lens.ray(point).abs();
        ray.x.atan2(ray.y).to_degrees() <= MAX_ROLL_DEG
            && ray.z.atan2(ray.x.hypot(ray.y)).to_degrees() <= MAX_PITCH_DEG
    })
}

/// Returns the strongest directions among `segments` that are about at right angles to the
/// `zenith`.
fn directions(
    segments: &[Segment],
    vertical: &[Segment],
    zenith: DVec3,
    lens: Lens,
) -> Vec<Direction> {
    let max_slope = MAX_SLOPE_DEG.to_radians().sin();
    let horizontal = |point: DVec3| lens.ray(point).dot(lens.ray(zenith)).abs() <= max_slope;
    let mut unclaimed = segments.to_vec();
    let mut found = Vec::new();
    while found.len() < DIRECTIONS
        && let Some(point) = strongest(&unclaimed, horizontal)
    {
        let cornered = select(&unclaimed, |s| residual(s, point) < 1.0 && ends_at(s, vertical));
        found.push(Direction { point, cornered });
        unclaimed.retain(|s| residual(s, point) > CLAIM_RESIDUAL);
    }
    found
}

/// Returns whether `segment` makes a corner with one of the segments that run `across` it.
fn ends_at(segment: &Segment, across: &[Segment]) -> bool {
    let ends = segment.ends();
    across.iter().any(|other| ends.iter().any(|&end| other.is_within(CORNER_DISTANCE_PX, end)))
}

fn total_weight(segments: &[Segment]) -> f64 {
    segments.iter().map(weight).sum()
}
