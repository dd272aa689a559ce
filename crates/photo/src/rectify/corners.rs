//! Rectifies a photograph from four given corners of a rectangle on the wall.

use glam::{DMat3, DVec2, DVec3};
use terrane_base::Error;

use super::camera::{Lens, Pose};
use super::rectification::Rectification;

/// The least distance between two neighbouring corners of the four that are given for a facade.
const MIN_SIDE_PX: f64 = 8.0;
/// The sine of the least angle by which the outline through a facade's four given corners must turn
/// at each of them.
const MIN_TURN_SINE: f64 = 0.05;
/// How far a corner may lie outside the photograph, as a share of the photograph's size.
const MAX_OVERHANG_SHARE: f64 = 1.0;

/// Returns the front view of the rectangle whose `corners` are seen in a photograph of `size`.
/// `focal` is the focal length in pixels, if it is known.
pub fn rectification(
    corners: [[f64; 2]; 4],
    size: DVec2,
    focal: Option<f64>,
) -> Result<Rectification, Error> {
    let [a, b, c, d] = ordered(corners, size)?.map(|corner| corner.extend(1.0));
    // These are the depths that make the four corners a parallelogram in space: a + c = b + d.
    let depths = DMat3::from_cols(b, -c, d).inverse() * a;
    let (across, down): (DVec3, DVec3) = (b * depths.x - a, d * depths.z - a);
    let lens = Lens::new(focal, size).fitted(&[across], down);
    let pose = Pose { lens, right: lens.ray(across), down: lens.ray(down) };
    let length = |side: DVec3| side.with_z(side.z * lens.focal).length();
    let sides = DVec2::new(length(across), length(down));
    let area = (c - a).cross(d - b).z / 2.0;
    let front_size = sides * (area / sides.element_product()).sqrt();
    let to_centred = DMat3::from_cols(across / front_size.x, down / front_size.y, a);
    let to_photo = DMat3::from_translation(size / 2.0) * to_centred;
    Ok(Rectification { size: front_size, to_photo, camera: Some(pose.camera(1.0)) })
}

/// Returns the corners relative to the photograph's centre, clockwise from the top left. It is an
/// error if they cannot be a rectangle's.
fn ordered(corners: [[f64; 2]; 4], size: DVec2) -> Result<[DVec2; 4], Error> {
    let refuse = |cause: &str| {
        let remedy = format!(
            "give the four corners of the facade as x,y in pixels from the top left of the \
             upright photo, which is {} × {}",
            size.x, size.y
        );
        Err(Error::input(cause, remedy))
    };
    let mut corners = corners.map(|corner| DVec2::from(corner) - size / 2.0);
    if !corners.iter().all(|corner| corner.is_finite()) {
        return refuse("a corner is not a pair of finite numbers");
    }
    let middle = corners.iter().sum::<DVec2>() / 4.0;
    let within = |point: DVec2, overhang: f64| point.abs().cmple(size * (0.5 + overhang)).all();
    if !within(middle, 0.0) || !corners.iter().all(|&corner| within(corner, MAX_OVERHANG_SHARE)) {
        return refuse("the corners lie outside the photo");
    }
    corners.sort_by(|&a, &b| (a - middle).to_angle().total_cmp(&(b - middle).to_angle()));
    let sides = [0, 1, 2, 3].map(|i| corners[(i + 1) % 4] - corners[i]);
    if sides.iter().any(|side| side.length() < MIN_SIDE_PX) {
        return refuse(&format!("two corners are less than {MIN_SIDE_PX} pixels apart"));
    }
    let sides = sides.map(DVec2::normalize);
    if (0..4).any(|i| sides[i].perp_dot(sides[(i + 1) % 4]) < MIN_TURN_SINE) {
        return refuse("the corners do not make a convex quadrilateral");
    }
    // The top is the side after which the outline goes down, and before which it came up.
    let fit = |i: usize| sides[(i + 1) % 4].y - sides[(i + 3) % 4].y;
    corners.rotate_left((0..4).max_by(|&i, &j| fit(i).total_cmp(&fit(j))).unwrap_or(0));
    Ok(corners)
}
