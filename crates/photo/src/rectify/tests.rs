//! Tests rectification on ray-cast streets whose cameras and walls are known.

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
use ndarray::{Array2, s};
use terrane_base::random::hash;
use terrane_raster::filter::generate;

use super::*;

const SHAPE: (usize, usize) = (480, 640);
const FOCAL_PX: f64 = 560.0;
const WIDTH_M: f64 = 15.0;
const HEIGHT_M: f64 = 12.0;

/// A camera's position and rotation. World coordinates are metres from the middle of the facade's
/// foot, with x right, y down and z into the house.
struct Shot {
    eye: DVec3,
    to_world: DMat3,
}

impl Shot {
    fn new(yaw: f64, pitch: f64, roll: f64) -> Self {
        let [yaw, pitch, roll] = [yaw, pitch, roll].map(f64::to_radians);
        let turn = DMat3::from_rotation_y(yaw);
        let to_world = turn * DMat3::from_rotation_x(pitch) * DMat3::from_rotation_z(roll);
        Self { eye: turn * DVec3::new(0.0, -1.7, -28.0), to_world }
    }

    fn centre() -> DVec2 {
        DVec2::new(SHAPE.1 as f64, SHAPE.0 as f64) / 2.0
    }

    /// Returns the facade's corners in the picture, clockwise from the top left.
    fn corners(&self) -> [DVec2; 4] {
        [[-0.5, -1.0], [0.5, -1.0], [0.5, 0.0], [-0.5, 0.0]].map(|[x, y]| {
            let ray =
                self.to_world.transpose() * (DVec3::new(x * WIDTH_M, y * HEIGHT_M, 0.0) - self.eye);
            ray.xy() / ray.z * FOCAL_PX + Self::centre()
        })
    }

    /// Renders `houses`, each of which is a box given by its least and greatest corner.
    fn picture(&self, houses: &[[DVec3; 2]]) -> Array2<[u8; 4]> {
        let shade = |point: DVec2| -> f64 {
            let ray = self.to_world * (point - Self::centre()).extend(FOCAL_PX);
            let hits = houses.iter().filter_map(|&[min, max]| {
                let (a, b) = ((min - self.eye) / ray, (max - self.eye) / ray);
                let entry = a.min(b).max_element();
                (entry > 0.0 && entry < a.max(b).min_element())
                    .then_some((entry, a.min(b).z == entry))
            });
            let Some((distance, front)) = hits.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return if ray.y > 0.0 { 90.0 } else { 240.0 };
            };
            let hit = self.eye + ray * distance;
            let along = if front { hit.x + WIDTH_M / 2.0 } else { hit.z };
            let window =
                (0.9..2.1).contains(&along.rem_euclid(3.0)) && (0.9..2.5).contains(&(-hit.y % 3.0));
            if window {
                40.0
            } else if front {
                190.0
            } else {
                140.0
            }
        };
        generate(SHAPE, |x, y| {
            let taps = [[0.125, 0.375], [0.375, 0.875], [0.625, 0.125], [0.875, 0.625]];
            let taps = taps.map(|[dx, dy]| shade(DVec2::new(x as f64 + dx, y as f64 + dy)));
            grey((taps.iter().sum::<f64>() / 4.0) as u8)
        })
    }

    fn house(&self) -> Array2<[u8; 4]> {
        self.picture(&[[
            DVec3::new(-WIDTH_M / 2.0, -HEIGHT_M, 0.0),
            DVec3::new(WIDTH_M / 2.0, 0.0, 12.0),
        ]])
    }
}

fn grey(value: u8) -> [u8; 4] {
    [value, value, value, 255]
}

fn noise(shape: (usize, usize)) -> Array2<[u8; 4]> {
    generate(shape, |x, y| grey(hash(y as u32, x as u32) as u8))
}

/// Maps points from the photograph to the front view.
fn in_front_view(front: &FrontView, corners: [DVec2; 4]) -> [DVec2; 4] {
    corners.map(|corner| front.to_photo.inverse() * corner.extend(1.0)).map(|p| p.xy() / p.z)
}

fn refusal(photo: &Photo, view: View) -> String {
    rectify(photo, view).err().expect("a refusal").to_string()
}

#[test]
fn perspective_views_come_out_upright_in_proportion_and_cropped() {
    for (yaw, pitch, roll) in
        [(0.0, 0.0, 0.0), (30.0, 12.0, 3.0), (-45.0, 10.0, -6.0), (12.0, 0.0, 0.0)]
    {
        let shot = Shot::new(yaw, pitch, roll);
        let photo = Photo::new(shot.house(), Some(FOCAL_PX));
        let front = rectify(&photo, View::Auto).unwrap();
        let camera = front.camera.unwrap();
        let found = DVec3::new(camera.yaw_degrees, camera.pitch_degrees, camera.roll_degrees);
        assert!(found.abs_diff_eq(DVec3::new(yaw, pitch, roll), 0.7), "{yaw}: {camera:?}");

        let [a, b, c, d] = in_front_view(&front, shot.corners());
        let wall = c - a;
        assert!((a.y - b.y).abs().max((a.x - d.x).abs()) < 0.01 * wall.y, "{yaw}: {a} {b} {d}");
        assert!((wall.x / wall.y * HEIGHT_M / WIDTH_M - 1.0).abs() < 0.02, "{yaw}: {wall}");
        let (before, after) = (a / wall, (front.size - c) / wall);
        assert!(before.x.abs().max(after.abs().max_element()) < 0.04, "{yaw}: {before} {after}");
        assert!((0.05..0.3).contains(&before.y), "{yaw}: {before}");
    }
}

#[test]
fn the_focal_length_is_estimated_only_where_the_perspective_tells_it() {
    let camera =
        |shot: Shot| rectify(&Photo::new(shot.house(), None), View::Auto).unwrap().camera.unwrap();
    let oblique = camera(Shot::new(35.0, 14.0, 0.0));
    assert_eq!(oblique.focal_source, FocalSource::Estimated);
    assert!((oblique.focal_pixels / FOCAL_PX - 1.0).abs() < 0.03, "{oblique:?}");
    assert_eq!(camera(Shot::new(0.0, 0.0, 0.0)).focal_source, FocalSource::Assumed);
}

#[test]
fn a_rectified_picture_is_kept() {
    let shot = Shot::new(0.0, 0.0, 0.0);
    let [a, _, c, _] = shot.corners().map(|corner| corner.as_usizevec2());
    let photo = Photo::new(shot.house().slice_move(s![a.y..c.y, a.x..c.x]), None);
    let given = rectify(&photo, View::Rectified).unwrap();
    assert_eq!(&given.resample(photo.pixels().dim()), photo.pixels());
    assert!(given.check_facade().is_ok());
    let found = rectify(&photo, View::Auto).unwrap();
    assert!(found.size.abs_diff_eq(given.size, 2.0), "{} {}", found.size, given.size);
}

#[test]
fn corners_in_any_order_give_the_true_proportions() {
    let shot = Shot::new(-35.0, 14.0, 4.0);
    let corners = shot.corners();
    for (order, focal) in
        [([0, 1, 2, 3], Some(FOCAL_PX)), ([2, 0, 3, 1], None), ([3, 2, 1, 0], None)]
    {
        let photo = Photo::new(Array2::from_elem(SHAPE, grey(0)), focal);
        let front = rectify(&photo, View::Corners(order.map(|i| corners[i].into()))).unwrap();
        assert!((front.size.x / front.size.y * HEIGHT_M / WIDTH_M - 1.0).abs() < 0.01);
        let [a, b, c, _] = in_front_view(&front, corners);
        assert!(a.length() + b.distance(front.size.with_y(0.0)) + c.distance(front.size) < 1e-6);
    }
}

#[test]
fn unusable_corners_are_refused() {
    let photo = Photo::new(noise((100, 100)), None);
    for (last, cause) in [
        ([f64::NAN, 0.0], "finite"),
        ([1e300, 0.0], "outside"),
        ([90.0, 90.0], "apart"),
        ([50.0, 50.0], "convex"),
        ([70.0, 30.0], "convex"),
    ] {
        let message =
            refusal(&photo, View::Corners([[10.0, 10.0], [90.0, 10.0], [90.0, 90.0], last]));
        assert!(message.contains(cause), "{last:?}: {message}");
    }
}

#[test]
fn a_view_along_the_street_is_refused() {
    let row = |x: f64| [DVec3::new(x, -9.0, -40.0), DVec3::new(x + 10.0, 0.0, 80.0)];
    for yaw in [0.0, 15.0] {
        let shot = Shot { eye: DVec3::new(0.0, -1.7, -28.0), ..Shot::new(yaw, 5.0, 0.0) };
        let photo = Photo::new(shot.picture(&[row(-16.0), row(6.0)]), None);
        assert!(refusal(&photo, View::Auto).contains("looks along the street"));
    }
}

#[test]
fn pictures_without_a_facade_are_refused() {
    let rings =
        generate(SHAPE, |x, y| grey(((x as f64).hypot(y as f64 - 200.0) * 9.0 % 255.0) as u8));
    let stripes = generate(SHAPE, |x, _| grey((x / 20 % 2 * 200) as u8));
    let transparent = Shot::new(0.0, 0.0, 0.0).house().mapv(|[r, g, b, _]| [r, g, b, 0]);
    let framed = generate(SHAPE, |x, y| {
        let inset = x.min(y).min(SHAPE.1 - 1 - x).min(SHAPE.0 - 1 - y).min(60);
        grey((inset / 10 % 2 * 200) as u8)
    });
    let odd = [SHAPE, (1, 1), (1, 5000), (5000, 2), (17, 17)].map(noise);
    assert!(refusal(&Photo::new(framed, None), View::Auto).contains("no facade found"));
    for pixels in
        odd.into_iter().chain([rings, stripes, transparent, Array2::from_elem(SHAPE, grey(128))])
    {
        let photo = Photo::new(pixels, None);
        assert!(refusal(&photo, View::Auto).contains("no facade found"));
        let front = rectify(&photo, View::Rectified).unwrap();
        assert!(front.check_facade().is_err());
        assert_eq!(front.resample((3, 2)).dim(), (3, 2));
    }
    assert!(refusal(&Photo::new(noise((0, 4)), None), View::Rectified).contains("no facade found"));
}

#[test]
fn resampling_averages_fine_detail_and_is_transparent_outside() {
    let photo = Photo::new(generate((300, 301), |x, y| grey(((x + y) % 2 * 200) as u8)), None);
    let corners = [[-100.0, 0.0], [300.0, 0.0], [300.0, 300.0], [-100.0, 300.0]];
    let front = rectify(&photo, View::Corners(corners)).unwrap();
    for shape in [(37, 40), (7, 120)] {
        for ((_, x), &[value, _, _, alpha]) in front.resample(shape).indexed_iter() {
            assert!(if x < shape.1 / 4 {
                alpha == 0
            } else {
                alpha == 255 && value.abs_diff(100) < 8
            });
        }
    }
}

#[test]
fn the_frame_does_not_depend_on_the_number_of_threads() {
    let photo = Photo::new(Shot::new(20.0, 10.0, 1.0).house(), None);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            rectify(&photo, View::Auto).map(|p| (p.to_photo, p.resample((50, 60)))).unwrap()
        })
    });
    assert_eq!(one, three);
}
