//! The density field of a normalised branch. Its grid is cylindrical, so rotating the branch about
//! its axis only shifts the sectors, and one field serves for all rotations.

use std::f64::consts::TAU;

use glam::DVec3;

use super::frame::Cylindrical;
use super::metric::ROTATIONS;
use super::pieces::Piece;

/// The number of a density field's cells along the branch's axis.
pub const SLICES: usize = 8;
/// The number of a density field's cells outward from the branch's axis.
pub const SHELLS: usize = 4;
/// The distance between a density field's cells along the axis, as a share of the branch's size.
const SLICE_STEP: f64 = 0.18;
/// The distance between a density field's cells outward from the axis, as a share of the branch's
/// size.
const SHELL_STEP: f64 = 0.16;
/// The greatest distance between samples of a stick, as a share of its branch's size.
const SAMPLE_STEP: f64 = 0.08;
/// For each shell of a cylindrical density field, from the axis outward, a cell is averaged over
/// this many sectors on either side, since sectors are narrow near the axis. The innermost shell is
/// averaged over all sectors.
const SMOOTHING_SECTORS: [usize; SHELLS] = [0, 2, 1, 0];
/// A density field's cell holds this times the square root of its area of bark and leaves, on a
/// branch that is scaled to the size 1. The value is then cut to a byte.
const VALUE_PER_ROOT_AREA: f64 = 500.0;
/// The centres of a leaf card's four quarters, in sizes of the card.
const CARD_QUARTERS: [[f64; 2]; 4] = [[-0.25, 0.25], [0.25, 0.25], [-0.25, 0.75], [0.25, 0.75]];

/// A branch's density on a cylindrical grid, by sector around its axis, and then by shell and
/// slice. A cell holds the scaled square root of its area of bark and leaves. The root lets a byte
/// hold both a bare twig and a tuft of leaves.
pub type DensityField = [[u8; SHELLS * SLICES]; ROTATIONS];

/// Returns the two cells of `count` on either side of `position`, each with its weight in a linear
/// interpolation.
fn linear_weights(position: f64, count: usize) -> [(usize, f64); 2] {
    // The limit is just short of the last cell, so that the second index stays in range.
    let position = position.clamp(0.0, count as f64 - 1.000_001);
    [(position as usize, 1.0 - position.fract()), (position as usize + 1, position.fract())]
}

/// Computes a piece's density field by splatting samples of its bark and leaves into a cylindrical
/// grid about its axis.
pub fn density_field(piece: &Piece) -> DensityField {
    let frame = &piece.frame;
    let mut areas = [[[0.0; ROTATIONS]; SLICES]; SHELLS];
    let mut splat = |point: DVec3, area: f64| {
        let Cylindrical { axial, radial, turns } = frame.cylindrical(point);
        for (shell, a) in linear_weights(radial / SHELL_STEP, SHELLS) {
            for (slice, b) in linear_weights(axial / SLICE_STEP, SLICES) {
                for (sector, c) in linear_weights(turns * ROTATIONS as f64, ROTATIONS + 1) {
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
            for [x, y] in CARD_QUARTERS {
                let quarter = card.position + card.rotation * DVec3::new(x, y, 0.0) * card.size;
                splat(quarter, card.area() / 4.0);
            }
        }
    }

    let mut field = [[0; SHELLS * SLICES]; ROTATIONS];
    for (cell, sectors) in areas.as_flattened().iter().enumerate() {
        let reach = SMOOTHING_SECTORS[cell / SLICES];
        let mean = sectors.iter().sum::<f64>() / ROTATIONS as f64;
        for (sector, cells) in field.iter_mut().enumerate() {
            let near = (0..=2 * reach)
                .map(|step| sectors[(sector + ROTATIONS + step - reach) % ROTATIONS]);
            let area =
                if cell < SLICES { mean } else { near.sum::<f64>() / (2 * reach + 1) as f64 };
            cells[cell] = (area.sqrt() / frame.scale * VALUE_PER_ROOT_AREA + 0.5) as u8;
        }
    }
    field
}
