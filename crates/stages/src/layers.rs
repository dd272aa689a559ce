use std::fs::File;
use std::io::{self, BufWriter};
use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Partial, Stage};
use terrane_paint::picture::{self, Pixels};
use terrane_panorama::Guide;

use super::image::{overlay, same_size};
use crate::adapter::{Resolution, check_ending};
use crate::artifacts::{Overlay, Picture, View};

const GUIDES: [(&str, Guide); 6] = [
    ("Land cover", Guide::Landcover),
    ("Altitude", Guide::Altitude),
    ("Depth", Guide::Depth),
    ("Shading", Guide::Shading),
    ("Shadow", Guide::Shadow),
    ("Silhouettes", Guide::Silhouettes),
];

/// Writes a panorama for retouching: the painting, its guides and its overlay as layers of one
/// OpenRaster file.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Layers {
    /// The painting.
    picture: Link<Picture>,
    /// Its view, whose guides become hidden layers.
    view: Link<View>,
    /// What is drawn over it.
    overlay: Option<Link<Overlay>>,
    /// A name that ends in `.ora`.
    file: OutputFile,
    #[serde(flatten)]
    resolution: Resolution,
}

impl Stage for Layers {
    const NAME: &str = "layers";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_ending("file", &self.file, &["ora"], "layers are written as OpenRaster")
            .map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let (picture, view) = (context.input(&self.picture), context.input(&self.view));
        let (picture, view) = (&picture.0, &view.0);
        same_size("view", view.size(), [picture.ncols(), picture.nrows()], &self.file)?;
        let overlay = overlay(context, &self.overlay, view.size(), &self.file)?;
        let write = || -> io::Result<()> {
            let partial = Partial::new(&self.file)?;
            let mut layers = picture::Layers::new(
                BufWriter::new(File::create(partial.path())?),
                self.resolution.dpi,
            )?;
            layers.add("Painting", true, Pixels::Rgb(picture))?;
            for ((name, _), guide) in
                GUIDES.into_iter().zip(view.guides(&GUIDES.map(|guide| guide.1)))
            {
                layers.add(name, false, guide.pixels())?;
            }
            overlay
                .0
                .layers()
                .try_for_each(|(name, pixels)| layers.add(name, true, Pixels::Rgba(&pixels)))?;
            let mut merged = picture.clone();
            overlay.0.draw(&mut merged);
            layers.finish(&merged)?;
            partial.keep()
        };
        write().map_err(|error| {
            let remedy = "check that the folder can be written to and that the disk has room";
            miette!(help = remedy, "cannot write {}: {error}", self.file.display())
        })?;
        context.wrote(self.file.to_path_buf());
        Ok(())
    }
}
