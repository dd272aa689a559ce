use std::collections::HashSet;
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_district::{Lod, Tileset};
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage, write_whole};
use terrane_scene::Profile;

use crate::adapter::{about, check_ending};
use crate::artifacts::Buildings;

/// Writes buildings as 3D Tiles 1.1, at their place on the globe.
#[derive(Deserialize, JsonSchema)]
pub(super) struct WriteTileset {
    /// The buildings. They must have a CRS.
    buildings: Link<Buildings>,
    /// A name that ends in `.json`. The tiles go in a folder beside it, whose name ends in `.tiles`
    /// instead.
    file: OutputFile,
    /// The highest level of detail. Default: each building's own.
    lod: Option<Lod>,
    /// As in `gltf`.
    #[serde(default)]
    profile: Profile,
    /// How far the scan's height 0 lies above the WGS 84 ellipsoid: 0 for ellipsoidal heights.
    /// Default: it is sea level, as EGM96 has it.
    #[schemars(range(min = -10_000, max = 10_000))]
    geoid_m: Option<f64>,
}

/// Removes the files that are named as tiles are, but are not among these.
fn remove_stale(folder: &Path, names: &HashSet<String>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if Tileset::is_tile_name(&name) && !names.contains(&name) {
            std::fs::remove_file(folder.join(name))?;
        }
    }
    Ok(())
}

impl Stage for WriteTileset {
    const NAME: &str = "tileset";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_ending("file", &self.file, &["json"], "a tileset is JSON").map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let (district, folder) =
            (&context.input(&self.buildings).0, self.file.with_extension("tiles"));
        let (mut names, mut size) = (HashSet::new(), 0);
        let write = |name: &str, bytes: &[u8]| -> miette::Result<()> {
            names.insert(name.to_owned());
            size += bytes.len();
            Ok(write_whole(&folder.join(name), bytes)?)
        };
        let json = Tileset::new(district, self.geoid_m).map_err(about(&self.file))?.write(
            &folder.file_name().unwrap_or_default().to_string_lossy(),
            (self.lod.unwrap_or(Lod::Openings), self.profile),
            write,
        )?;
        context.write(&self.file, &json)?;
        remove_stale(&folder, &names).unwrap_or_else(|error| {
            context
                .warn(format!("{}: tiles of an earlier run are left: {error}", folder.display()));
        });
        let tiles = names.len();
        context.summarise(format!("{tiles} tiles of {:.2} MB in all", size as f64 / 1e6));
        context.figure("tiles", tiles);
        context.figure("bytes", size);
        context.wrote(folder);
        Ok(())
    }
}
