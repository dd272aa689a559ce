//! What a scanner sees of the surfaces of generated streets and towns. Colours are sRGB.

pub(crate) const PLASTERS: [[u8; 3]; 5] =
    [[222, 200, 160], [176, 104, 84], [208, 210, 204], [196, 168, 112], [160, 180, 170]];
pub(crate) const ROOF_TILES: [[u8; 3]; 4] =
    [[168, 88, 62], [140, 76, 60], [92, 94, 104], [182, 112, 78]];
pub(crate) const ASPHALT: [u8; 3] = [110, 108, 104];
pub(crate) const BARK: [u8; 3] = [90, 74, 60];
pub(crate) const CAR_PAINT: [u8; 3] = [150, 40, 40];
pub(crate) const FOLIAGE: [u8; 3] = [70, 110, 50];
pub(crate) const LAWN: [u8; 3] = [118, 146, 66];

/// A surface that a scanner sees through an opening in a wall.
#[derive(Clone, Copy)]
pub(crate) struct Recess {
    /// How far the surface lies behind the wall.
    pub depth_m: f64,
    pub colour: [u8; 3],
}

pub(crate) const DOOR: Recess = Recess { depth_m: 0.22, colour: [96, 60, 40] };
pub(crate) const GLASS: Recess = Recess { depth_m: 0.14, colour: [50, 62, 76] };
/// The back wall of the room behind a window.
pub(crate) const ROOM: Recess = Recess { depth_m: 3.0, colour: [120, 112, 100] };

/// The share of the rays at a window that its glass returns.
pub(crate) const GLASS_RETURN_SHARE: f32 = 0.3;
/// The greatest error of a point that is scanned from the street.
pub(crate) const STREET_NOISE_M: f32 = 0.012;
