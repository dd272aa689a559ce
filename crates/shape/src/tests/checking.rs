//! The check of solids, on broken ones.

use glam::DVec3;

use crate::closed::{Flaw, Triangle, check_solid as check};

fn pyramid(shift: DVec3) -> Vec<Triangle> {
    let [o, x, y, z] = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|at| at + shift);
    vec![[o, y, x], [o, x, z], [o, z, y], [x, y, z]]
}

#[test]
fn the_check_tells_broken_solids_from_sound_ones() {
    let sound = pyramid(DVec3::ZERO);
    let with = |shift: [f64; 3]| check(&[sound.clone(), pyramid(shift.into())].concat());
    let flip = |&[a, b, c]: &Triangle| [c, b, a];
    assert_eq!(check(&sound), Ok(()));
    assert_eq!(with([2.0, 0.0, 0.0]), Ok(()));
    assert_eq!(with([0.2, 0.2, 0.2]), Err(Flaw::CutsItself));
    assert_eq!(with([0.33, 0.33, 0.3399]), Err(Flaw::CutsItself));
    assert_eq!(with([0.0; 3]), Err(Flaw::Open));
    assert_eq!(check(&sound[1..]), Err(Flaw::Open));
    assert_eq!(check(&[&sound[1..], &[flip(&sound[0])]].concat()), Err(Flaw::Open));
    assert_eq!(check(&sound.iter().map(flip).collect::<Vec<_>>()), Err(Flaw::InsideOut));
    assert_eq!(check(&[sound[0], flip(&sound[0])]), Err(Flaw::CutsItself));
}
