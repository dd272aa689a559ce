//! `terrane forest`

mod planting;

use std::path::PathBuf;

use clap::Args;
use terrane::engine::Problem;
use toml_edit::{Array, InlineTable};

use super::job::{Draft, JobArgs, PreviewArgs, text};
use super::{Failure, Session};
use planting::Planting;

#[derive(Args)]
pub struct Frame {
    /// The unit of length, where a plant file does not state it
    #[arg(long, value_parser = ["m", "dm", "cm", "mm", "ft", "in"], ignore_case = true)]
    pub units: Option<String>,
    /// The axis that points up, where a plant file does not state it
    #[arg(long, value_name = "AXIS", value_parser = ["y", "z"], ignore_case = true)]
    pub up: Option<String>,
}

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.value_name("OUT.glb").help("The scene to write")))]
pub struct Forest {
    /// Plant files of any known format, or folders of them
    #[arg(required = true)]
    plants: Vec<PathBuf>,
    /// Keep every branch as it is, without instances
    #[arg(long)]
    exact: bool,
    /// From 0 to 1: lower is truer, higher is smaller [default: 0.7]
    #[arg(long, value_name = "X")]
    d_max: Option<f64>,
    /// Which glTF extensions the file may require [default: portable]
    #[arg(long, value_name = "NAME", value_parser = ["portable", "instanced", "web"], ignore_case = true)]
    profile: Option<String>,
    /// Also write two simpler levels of detail and impostors, and a manifest of their distances
    #[arg(long)]
    lod: bool,
    /// Put the trees in tiles of this side [default: with a DEM or --lod, by their size and number]
    #[arg(long, value_name = "METRES")]
    tile: Option<f64>,
    #[command(flatten)]
    frame: Frame,
    /// The type of plants whose file names none, such as oak or pine
    #[arg(long = "type", value_name = "NAME")]
    plant_type: Option<String>,
    /// Put leaves on the plants that have none
    #[arg(long)]
    leaves: bool,
    /// Stand the plants in a grid, wherever their files put them
    #[arg(long)]
    spread: bool,
    /// A picture of bark that repeats both ways
    #[arg(long, value_name = "IMAGE")]
    bark_texture: Option<PathBuf>,
    /// A picture of a sprig or leaf on a transparent ground
    #[arg(long, value_name = "IMAGE")]
    leaf_texture: Option<PathBuf>,
    /// Also write the repaired plants in Terrane's own format
    #[arg(long, value_name = "FILE.json")]
    save_plants: Option<PathBuf>,
    #[command(flatten)]
    preview: PreviewArgs,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    planting: Planting,
}

/// Names the files of the stage `save` after the output.
pub fn name_levels(draft: &mut Draft) -> Result<(), Problem> {
    for level in ["simple", "simpler", "impostor"] {
        draft.set_beside(&format!("save.{level}"), &format!("{level}.glb"))?;
    }
    draft.set_beside("save.manifest", "levels.json")
}

impl Forest {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let mut draft = self.job.draft(include_str!("../../pipeline/forest.toml"))?;
        draft.set("plants.files", draft.inputs(&self.plants)?);
        for (key, word) in [
            ("plants.units", &self.frame.units),
            ("plants.up", &self.frame.up),
            ("save.profile", &self.profile),
        ] {
            draft.set(key, word.as_deref().map(str::to_lowercase));
        }
        draft.set("plants.plant_type", self.plant_type.as_deref().map(terrane::engine::escape));
        draft.set("plants.add_leaves", self.leaves.then_some(true));
        draft.set("plants.spread", self.spread.then_some(true));
        draft.set("forest.exact", self.exact.then_some(true));
        draft.set("forest.d_max", self.d_max);
        draft.set("forest.tile_size", self.tile);
        self.planting.apply(&mut draft)?;
        if self.lod {
            draft.add("save", "levels", &[]);
            draft.set("forest.tiles", Some(true));
            name_levels(&mut draft)?;
        }

        let mut textures = InlineTable::new();
        for (key, file) in [("bark", &self.bark_texture), ("leaves", &self.leaf_texture)] {
            textures.extend(
                file.as_deref().map(|file| draft.input(file)).transpose()?.map(|file| (key, file)),
            );
        }
        draft.set("forest.textures", (!textures.is_empty()).then(|| Array::from_iter([textures])));
        if let Some(file) = &self.save_plants {
            draft.set("save_plants.type", Some("plant_file"));
            draft.set("save_plants.plants", Some("plants"));
            draft.set("save_plants.file", Some(text(file)?));
        }
        self.preview.apply(&mut draft)?;
        draft.finish(session)
    }
}
