use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_district::{Lod, TileFolder, Tileset};
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_scene::Profile;

use crate::adapter::{about, check_ending};
use crate::artifacts::Buildings;

/// Writes buildings as 3D Tiles 1.1, at their place on the globe.
#[derive(Deserialize, JsonSchema)]
pub(super) struct WriteTileset {
    /// The buildings to write, which must have a CRS.
    buildings: Link<Buildings>,
    /// The tileset's file, whose name ends in `.json`. The tiles go in a folder beside it, whose
    /// name ends in `.tiles` instead.
    file: OutputFile,
    /// The highest level of detail to write, from 1 to 3. Default: each building's highest.
    lod: Option<Lod>,
    /// The glTF extensions and compression that the tiles use, as in the `gltf` stage.
    #[serde(default)]
    profile: Profile,
    /// The height in metres of the scan's vertical datum above the WGS 84 ellipsoid, which is 0 for
    /// ellipsoidal heights. Default: the datum is sea level, as EGM96 has it.
    #[schemars(range(min = -10_000, max = 10_000))]
    geoid_m: Option<f64>,
}

impl Stage for WriteTileset {
    const NAME: &str = "tileset";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_ending("file", &self.file, &["json"], "a tileset is JSON").map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let district = &context.input(&self.buildings).0;
        let tileset = Tileset::new(district, self.geoid_m).map_err(about(&self.file))?;
        let lod = self.lod.unwrap_or(Lod::Openings);
        let folder = TileFolder::write(tileset, &self.file, lod, self.profile)?;
        context.write(&self.file, &folder.json)?;
        folder.remove_stale(context.warnings());
        let (tiles, megabytes) = (folder.names.len(), folder.bytes as f64 / 1e6);
        context.summarise(format!("{tiles} tiles of {megabytes:.2} MB in all"));
        context.figure("tiles", tiles);
        context.figure("bytes", folder.bytes);
        context.wrote(folder.path);
        Ok(())
    }
}
