//! The standard codes that the generated rasters and point clouds use.

/// The classes of ESA WorldCover.
pub(crate) mod worldcover {
    pub const TREES: u8 = 10;
    pub const SHRUBS: u8 = 20;
    pub const GRASS: u8 = 30;
    pub const CROPS: u8 = 40;
    pub const BUILT_UP: u8 = 50;
    pub const BARE: u8 = 60;
    pub const SNOW: u8 = 70;
    pub const WATER: u8 = 80;
}

/// The classes of the US National Land Cover Database.
pub(crate) mod nlcd {
    pub const WATER: u8 = 11;
    pub const DECIDUOUS_FOREST: u8 = 41;
    pub const EVERGREEN_FOREST: u8 = 42;
    pub const GRASS: u8 = 71;
}

/// The point classes of LAS.
pub(crate) mod las {
    pub const GROUND: u8 = 2;
    pub const HIGH_VEGETATION: u8 = 5;
    pub const BUILDING: u8 = 6;
}

/// The CRS that all georeferenced samples lie in: UTM zone 32N.
pub(crate) const CRS: &str = "EPSG:32632";
