//! The density field of a normalised branch. Its grid is cylindrical, so turning the branch
//! only shifts the sectors, and one field serves for all rotations.

use std::f64::consts::TAU;

use glam::DVec3;

use super::distance::ROTATIONS;
use super::pieces::Piece;

pub const SLICES: usize = 8;
pub const SHELLS: usize = 4;
/// In normalised lengths.
const SLICE_STEP: f64 = 0.18;
const SHELL_STEP: f64 = 0.16;
const SAMPLE_STEP: f64 = 0.08;
/// Sectors are narrow near the axis, so there they are averaged over this many on each side.
const SMOOTHING: [usize; SHELLS] = [0, 2, 1, 0];
/// The code of a cell with the area 1.
const UNIT: f64 = 500.0;

/// For each sector, shell and slice, the square root of the area of bark and leaves there. The
/// root lets a byte hold both a bare twig and a tuft of leaves.
pub type Field = [[u8; SHELLS * SLICES]; ROTATIONS];

pub fn field(piece: &Piece) -> Field {
    let frame = &piece.frame;
    let mut areas = [[[0.0; ROTATIONS]; SLICES]; SHELLS];
    let mut splat = |point: DVec3, area: f64| {
        let [along, out, turns] = frame.cylindrical(point);
        let shares = |at: f64, cells: usize| {
            let at = at.clamp(0.0, cells as f64 - 1.000_001);
            [(at as usize, 1.0 - at.fract()), (at as usize + 1, at.fract())]
        };
        for (shell, a) in shares(out / SHELL_STEP, SHELLS) {
            for (slice, b) in shares(along / SLICE_STEP, SLICES) {
                for (sector, c) in shares(turns * ROTATIONS as f64, ROTATIONS + 1) {
                    areas[shell][slice][sector % ROTATIONS] += area * a * b * c;
                }
            }
        }
    };
    for stick in piece.sticks() {
        let length = stick.length();
        let count = (length / frame.scale / SAMPLE_STEP).ceil().max(1.0);
        for ring in stick.resample(count as usize) {
            splat(ring.position, TAU * ring.radius * length / count);
        }
        for card in &stick.leaves {
            for [x, y] in [[-0.25, 0.25], [0.25, 0.25], [-0.25, 0.75], [0.25, 0.75]] {
                let quarter = card.position + card.rotation * DVec3::new(x, y, 0.0) * card.size;
                splat(quarter, card.size * card.size / 4.0);
            }
        }
    }

    let mut field = [[0; SHELLS * SLICES]; ROTATIONS];
    for (cell, ring) in areas.as_flattened().iter().enumerate() {
        let (reach, axial) =
            (SMOOTHING[cell / SLICES], ring.iter().sum::<f64>() / ROTATIONS as f64);
        for (sector, cells) in field.iter_mut().enumerate() {
            let near =
                (0..=2 * reach).map(|step| ring[(sector + ROTATIONS + step - reach) % ROTATIONS]);
            let area =
                if cell < SLICES { axial } else { near.sum::<f64>() / (2 * reach + 1) as f64 };
            cells[cell] = (area.sqrt() / frame.scale * UNIT + 0.5) as u8;
        }
    }
    field
}
