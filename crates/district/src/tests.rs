//! Helpers that simulate scans of known heights, around a position far from the map's origin.

mod footprints;
mod parts;
mod reports;
mod roofs;
mod walls;

use glam::{DVec2, DVec3};
use terrane_base::random::Stream;
use terrane_geo::{Cloud, CloudOptions, Footprint, Footprints, Spool, laz};

use crate::*;

const CORNER: DVec2 = DVec2::new(512_345.0, 5_412_345.0);
const GROUND: f64 = 250.0;

/// Returns a classified scan of 40 × 40 m around [`CORNER`]. `roof` gives the height above the
/// ground at each position that has a roof.
fn airborne_scan(spacing: f64, roof: impl Fn(DVec2) -> Option<f64>) -> Cloud {
    let (mut cloud, mut random) = (Cloud::default(), Stream::new(1, 0));
    let count = (40.0 / spacing) as u32;
    for index in 0..count * count {
        let mut noise = |size: f32| f64::from(random.between(-size, size));
        let step = DVec2::new((index % count).into(), (index / count).into());
        let at = (step + DVec2::new(noise(0.4), noise(0.4))) * spacing - 20.0;
        cloud
            .points
            .push((at + CORNER).extend(GROUND + roof(at).unwrap_or(0.0) + noise(0.04)).into());
        cloud.classes.push(if roof(at).is_some() { 6 } else { 2 });
    }
    cloud
}

fn unclassified(mut cloud: Cloud) -> Cloud {
    cloud.classes.clear();
    cloud
}

fn spool(clouds: &[&Cloud]) -> Spool {
    let folder = tempfile::tempdir().unwrap();
    let save = |(index, cloud): (usize, &&Cloud)| {
        let path = folder.path().join(format!("{index}.laz"));
        std::fs::write(&path, laz(cloud, None).unwrap()).unwrap();
        path
    };
    let paths: Vec<_> = clouds.iter().enumerate().map(save).collect();
    let paths: Vec<_> = paths.iter().map(|path| &**path).collect();
    Spool::read(&paths, &CloudOptions::default(), None, &mut Vec::new()).unwrap()
}

fn rectangle([west, south]: [f64; 2], [east, north]: [f64; 2]) -> Vec<[f64; 2]> {
    vec![[west, south], [east, south], [east, north], [west, north]]
}

/// Returns a footprint named `house` for each list of rings, which are measured from [`CORNER`].
fn footprints(all: &[Vec<Vec<[f64; 2]>>]) -> Footprints {
    let mut footprints = Footprints::default();
    for rings in all {
        let moved = |ring: &Vec<[f64; 2]>| {
            ring.iter().map(|&at| (CORNER + DVec2::from(at)).into()).collect()
        };
        let mut footprint = Footprint::default();
        (footprint.name, footprint.polygons) =
            ("house".into(), vec![rings.iter().map(moved).collect()]);
        footprints.footprints.push(footprint);
    }
    footprints
}

/// Assembles a district, and asserts that every solid of every level is valid.
fn district(points: &Spool, sources: &Sources, options: &Options) -> District {
    let district = assemble(points, sources, options, 0).unwrap();
    for (_, model) in district.models() {
        for solid in
            [Lod::Block, Lod::Roof, Lod::Openings].into_iter().flat_map(|lod| model.triangles(lod))
        {
            let near: Vec<_> =
                solid.iter().map(|corners| corners.map(|at| at - CORNER.extend(GROUND))).collect();
            assert_eq!(terrane_geometry::check_solid(&near), Ok(()));
        }
    }
    district
}

fn build(clouds: &[&Cloud], footprints: Option<&Footprints>) -> Vec<Building> {
    district(&spool(clouds), &Sources { footprints, ..Sources::default() }, &Options::default())
        .buildings
}

/// Returns the building and the model on the one polygon with these rings.
fn house(cloud: &Cloud, rings: &[Vec<[f64; 2]>]) -> (Building, Model) {
    let building = build(&[cloud], Some(&footprints(&[rings.to_vec()]))).remove(0);
    (building.clone(), building.model.unwrap())
}

/// Returns the height of a flat roof of 12 × 8 m, which is 8 m high.
fn block(at: DVec2) -> Option<f64> {
    (at.x.abs() < 6.0 && at.y.abs() < 4.0).then_some(8.0)
}

/// Returns the outline of [`block`].
fn plot() -> Vec<[f64; 2]> {
    rectangle([-6.0, -4.0], [6.0, 4.0])
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance, "{found} is not {wanted}");
}

/// Returns the corners of a model's triangles, measured from the ground at [`CORNER`].
fn corners(model: &Model, lod: Lod) -> impl Iterator<Item = DVec3> {
    model.triangles(lod).concat().into_iter().flatten().map(|at| at - CORNER.extend(GROUND))
}
