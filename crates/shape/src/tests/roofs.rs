//! Checks roofs on footprints that are made to be hard.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use proptest::collection::vec;
use proptest::prelude::*;
use terrane_geometry::{
    Face, Ring, check_solid as check, distance_to_segment, edges, enclosed, signed_area, volume,
};

use crate::limits::MAX_CORNERS;
use crate::skeleton::{Pitch, roof};

/// Returns the rings of each polygon that repairing `rings` gives.
fn repair(rings: &[Ring]) -> Vec<Vec<Ring>> {
    let polygons = terrane_geometry::repair(rings, MAX_CORNERS).unwrap();
    polygons.into_iter().map(|polygon| polygon.rings).collect()
}

fn rectangle([x, y]: [f64; 2], [width, depth]: [f64; 2]) -> Ring {
    [[x, y], [x + width, y], [x + width, y + depth], [x, y + depth]].map(DVec2::from).to_vec()
}

/// For each pitch, the runs that repeat around the outline, and the height at which it ends.
type Pitches<'a> = &'a [(&'a [f64], f64)];

fn triangles(rings: &[Ring], pitches: Pitches) -> Vec<[DVec3; 3]> {
    let count = rings.iter().map(Vec::len).sum();
    let pitch = |&(runs, top): &(&[f64], f64)| Pitch {
        runs: runs.iter().copied().cycle().take(count).collect(),
        top,
    };
    let roof = roof(rings, &pitches.iter().map(pitch).collect::<Vec<_>>()).expect("no roof");
    roof.slopes.iter().flatten().chain(&roof.flats).flat_map(Face::triangles).collect()
}

#[test]
fn roofs_on_a_rectangle_have_their_known_volumes() {
    let rings = [rectangle([0.0, 0.0], [10.0, 6.0])];
    let open = f64::INFINITY;
    // A band of height h between the areas a, m (halfway) and b holds h (a + 4 m + b) / 6.
    let band = |height: f64, [a, m, b]: [f64; 3]| height * (a + 4.0 * m + b) / 6.0;
    let cases: [(Pitches, f64); 5] = [
        (&[(&[1.0], open)], band(3.0, [60.0, 21.0, 0.0])),
        (&[(&[1.0], 2.0)], band(2.0, [60.0, 32.0, 12.0])),
        (&[(&[1.0, 0.0], open)], 90.0),
        (&[(&[2.0, 0.0, 0.0, 0.0], open)], 90.0),
        (
            &[(&[0.5], 2.0), (&[2.0], open)],
            band(2.0, [60.0, 45.0, 32.0]) + band(1.0, [32.0, 12.0, 0.0]),
        ),
    ];
    for (pitches, expected) in cases {
        let solid = triangles(&rings, pitches);
        assert_eq!(check(&solid), Ok(()));
        assert!((volume(&solid) - expected).abs() < 1e-9, "{pitches:?}: {}", volume(&solid));
    }
}

#[test]
fn a_courtyard_gets_a_ridge_all_round() {
    let rings =
        enclosed(&[rectangle([0.0, 0.0], [20.0, 20.0]), rectangle([4.0, 4.0], [12.0, 12.0])]);
    let solid = triangles(&rings, &[(&[1.0], f64::INFINITY)]);
    assert_eq!(check(&solid), Ok(()));
    assert!((volume(&solid) - 4.0 * 16.0 * 4.0).abs() < 1e-9);
}

#[test]
fn repair_drops_needless_corners_and_parts_what_touches() {
    let ring = |corners: &[[f64; 2]]| corners.iter().map(|&at| DVec2::from(at)).collect::<Ring>();
    let counts = |polygon: &[Ring]| {
        let parts = repair(&enclosed(polygon));
        parts.iter().map(|rings| rings.iter().map(Vec::len).collect()).collect::<Vec<Vec<_>>>()
    };
    let noisy = [
        [0.0, 0.0],
        [0.0, 0.0],
        [0.0, 4.0],
        [0.0002, 4.0003],
        [4.0, 4.0],
        [9.0, 4.0],
        [4.0, 4.0],
        [4.0, 0.0],
        [2.0, 1e-4],
    ];
    assert_eq!(counts(&[ring(&noisy)]), [[4]]);
    assert_eq!(counts(&[ring(&[[0.0, 0.0], [4.0, 4.0], [4.0, 0.0], [0.0, 4.0]])]).len(), 2);
    assert!(counts(&[rectangle([0.0, 0.0], [9.0, 0.001])]).is_empty());
    let hairline =
        counts(&[rectangle([0.0, 0.0], [9.0, 9.0]), rectangle([1.0, 0.001], [7.0, 3.0])]);
    assert!(matches!(&hairline[..], [rings] if rings.len() == 1), "{hairline:?}");
    let touching =
        counts(&[rectangle([0.0, 0.0], [9.0, 9.0]), ring(&[[4.0, 0.0], [6.0, 3.0], [2.0, 3.0]])]);
    assert!(matches!(&touching[..], [rings] if rings.len() == 1), "{touching:?}");
}

/// Generates cells of a grid, which give simultaneous events, courtyards, and holes that touch at
/// their corners.
fn cells() -> impl Strategy<Value = Vec<Ring>> {
    vec(prop::bool::weighted(0.7), 49).prop_map(|filled| {
        let cell = |at: usize| rectangle([(at % 7 * 3) as f64, (at / 7 * 3) as f64], [3.0, 3.0]);
        (0..49).filter(|&at| filled[at]).map(cell).collect()
    })
}

/// Generates regular polygons, stars and gears, some with a courtyard of the same shape.
fn stars() -> impl Strategy<Value = Vec<Ring>> {
    (3..40_usize, vec(4..12_u8, 1..4), any::<bool>()).prop_map(|(count, radii, hollow)| {
        let ring = |scale: f64| {
            let corner = |at: usize| {
                DVec2::from_angle(TAU * at as f64 / count as f64)
                    * f64::from(radii[at % radii.len()])
            };
            (0..count).map(|at| corner(at) * scale).collect()
        };
        enclosed(&[ring(1.0), ring(0.5)][..1 + usize::from(hollow)])
    })
}

/// Generates rings that cross themselves and each other, which give slivers and spikes.
fn scribbles() -> impl Strategy<Value = Vec<Ring>> {
    let corner = (0.0..20.0, 0.0..20.0).prop_map(DVec2::from);
    (vec(vec(corner, 3..12), 1..3), any::<bool>()).prop_map(|(mut rings, coarse)| {
        rings
            .iter_mut()
            .flatten()
            .filter(|_| coarse)
            .for_each(|at| *at = (*at / 4.0).round() * 4.0);
        enclosed(&rings)
    })
}

/// Generates any of those outlines, rotated, with doubled corners and halved edges, and jittered.
pub fn footprints() -> impl Strategy<Value = Vec<Ring>> {
    let turn = prop_oneof![Just(0.0), 0.0..TAU];
    let noise = prop::sample::select(&[0.0, 0.0, 1e-9, 1e-6, 1e-4, 1e-3, 5e-3, 0.05][..]);
    let shakes = vec((-1.0..1.0, -1.0..1.0).prop_map(DVec2::from), 61);
    (prop_oneof![cells(), stars(), scribbles()], turn, noise, shakes, 1..4_usize).prop_map(
        |(rings, turn, noise, shakes, copies)| {
            let mut shakes = shakes.iter().cycle();
            let mut shake =
                |at| DVec2::from_angle(turn).rotate(at) + shakes.next().unwrap() * noise;
            let mut ring = |ring: &Ring| {
                let corners =
                    edges(ring).flat_map(|[a, b]| [a, a.midpoint(b), b].into_iter().take(copies));
                corners.map(&mut shake).collect()
            };
            let outlines = repair(&rings).concat();
            repair(&outlines.iter().map(&mut ring).collect::<Vec<_>>()).concat()
        },
    )
}

fn runs() -> impl Strategy<Value = Vec<f64>> {
    let run = prop_oneof![Just(1.0), Just(0.5), Just(2.0), 0.1..4.0];
    vec(run, 1..8)
}

proptest! {
    #![proptest_config(super::repeatable())]

    #[test]
    fn hipped_roofs_are_solids_over_just_their_footprints(rings in footprints()) {
        prop_assume!(!rings.is_empty());
        let solid = triangles(&rings, &[(&[1.0], f64::INFINITY)]);
        prop_assert_eq!(check(&solid), Ok(()));
        let from_above = solid.iter().map(|corners| signed_area(&corners.map(DVec3::truncate)).max(0.0));
        let covered = from_above.sum::<f64>() - rings.iter().map(|ring| signed_area(ring)).sum::<f64>();
        prop_assert!(covered.abs() < 1e-6);
        // At 45°, no point is higher than it is far from the eaves.
        for at in solid.as_flattened() {
            let mut eaves = rings.iter().flat_map(|ring| edges(ring));
            prop_assert!(eaves.all(|edge| distance_to_segment(at.truncate(), edge) > at.z - 0.005));
        }
    }

    #[test]
    fn weighted_roofs_are_solids(rings in footprints(), runs in runs()) {
        prop_assume!(!rings.is_empty());
        prop_assert_eq!(check(&triangles(&rings, &[(&runs, f64::INFINITY)])), Ok(()));
    }

    #[test]
    fn mansards_are_solids(rings in footprints(), lower in runs(), upper in runs(), knee in 1..7_u8) {
        prop_assume!(!rings.is_empty());
        let knee = f64::from(knee) / 4.0;
        let solid = triangles(&rings, &[(&lower, knee), (&upper, knee + 0.5)]);
        prop_assert_eq!(check(&solid), Ok(()));
        prop_assert!(solid.as_flattened().iter().all(|at| at.z <= knee + 0.5));
    }

    #[test]
    fn gabled_roofs_are_solids(rings in footprints()) {
        prop_assume!(!rings.is_empty());
        let is_gable = |[a, b]: [DVec2; 2]| (b - a).y.abs() > (b - a).x.abs();
        let sides = rings.iter().flat_map(|ring| edges(ring));
        let runs: Vec<_> = sides.map(|side| if is_gable(side) { 0.0 } else { 1.0 }).collect();
        prop_assert_eq!(check(&triangles(&rings, &[(&runs, 20.0)])), Ok(()));
    }
}
