//! Conversion from the scene's axes, with Z up, to glTF's, with Y up.

use glam::{DQuat, DVec3};

/// Returns a position or direction in glTF's axes.
pub fn y_up(vector: DVec3) -> [f32; 3] {
    // Subtracting from 0, unlike negating, never gives -0.
    [vector.x as f32, vector.z as f32, (0.0 - vector.y) as f32]
}

/// Returns a rotation in glTF's axes, as the quaternion's x, y, z and w.
pub fn y_up_rotation(rotation: DQuat) -> [f32; 4] {
    let [x, y, z] = y_up(rotation.xyz());
    [x, y, z, rotation.w as f32]
}
