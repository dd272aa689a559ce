use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use terrane_engine::{BadOption, Context, InputFile, Link, OutputStream, Stage};
use terrane_panorama::{
    ByClass, Class, Fitting, Masks, PaintingFiles, Residual, Study, StyleFolder, StyleOptions,
};

use crate::artifacts::Terrain;

/// Makes a style folder from paintings: masks of their classes and shadows, their altitude and
/// depth where control points give them, and a contact sheet to check.
#[derive(Deserialize, JsonSchema)]
pub(super) struct MakeStyle {
    /// The paintings, each with its scribbles and control points. The first sets the colours.
    #[schemars(length(min = 1, max = 32))]
    paintings: Vec<Source>,
    /// The colours of the scribbles, such as `water = "#0000ff"`. Default: the colours of the
    /// land-cover guide.
    colours: Option<ByClass<String>>,
    /// The style folder to write.
    folder: OutputStream,
    #[serde(flatten)]
    options: StyleOptions,
}

#[derive(Deserialize, JsonSchema)]
struct Source {
    /// The painting, as a PNG, JPEG, TIFF or WebP file.
    painting: InputFile,
    /// A picture with a few strokes in each class's colour. Without it, classes are proposed from
    /// colour and texture.
    scribbles: Option<InputFile>,
    /// A mask that is white over what must not be used: lettering, frames, figures.
    exclude: Option<InputFile>,
    /// A table of control points, with the columns `x`, `y`, `column` and `row`.
    points: Option<InputFile>,
    /// The terrain of the painted region, which control points need.
    terrain: Option<Link<Terrain>>,
    /// How far the terrain is fitted to the painting.
    #[serde(default)]
    fit: Fitting,
}

impl Source {
    fn files(&self, colours: &[(Class, [u8; 3])]) -> PaintingFiles {
        let path = |file: &Option<InputFile>| file.as_deref().map(PathBuf::from);
        let mut files = PaintingFiles::new(&*self.painting);
        files.scribbles = path(&self.scribbles);
        files.colours = colours.to_vec();
        files.exclude = path(&self.exclude);
        files.points = path(&self.points);
        files.fitting = self.fit;
        files
    }
}

impl MakeStyle {
    /// Returns the style folder to write, with the files of each painting and the stage's options.
    /// Fails if `colours` cannot be parsed.
    fn style_folder(&self) -> Result<StyleFolder, BadOption> {
        let colours = self.colours.as_ref().map_or(Ok(Vec::new()), Masks::parse_colours);
        let colours = colours.map_err(|error| BadOption::new("colours", error))?;
        let paintings = self.paintings.iter().map(|source| source.files(&colours)).collect();
        let mut folder = StyleFolder::new(&*self.folder, paintings);
        folder.options = self.options.clone();
        Ok(folder)
    }
}

/// Returns the report's figures for one painting: the share of each class and, if a terrain was
/// registered to the painting, the fit and each control point's residuals in pixels.
fn figures((files, study): (&PaintingFiles, &Study)) -> Value {
    let shares: Map<_, _> = (study.shares().into_iter())
        .map(|(class, share)| (class.name().into(), share.into()))
        .collect();
    let mut figures =
        json!({ "painting": files.painting.display().to_string(), "classes": shares });
    if let Some(registration) = &study.survey {
        let point = |residual: &Residual| {
            json!({
                "name": residual.point.name,
                "unbent_px": residual.unbent,
                "bent_px": residual.bent,
                "left_out_px": residual.left_out(),
                "outlier": residual.is_outlier,
            })
        };
        figures["azimuth"] = registration.azimuth.into();
        figures["matches"] = registration.matches.into();
        figures["points"] = registration.residuals.iter().map(point).collect();
    }
    figures
}

impl Stage for MakeStyle {
    const NAME: &str = "study";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let folder = self.style_folder()?;
        for (files, source) in folder.paintings.iter().zip(&self.paintings) {
            let has_terrain = source.terrain.is_some();
            files.check(has_terrain).map_err(|error| BadOption::new("paintings", error))?;
        }
        folder.check().map_err(|error| BadOption::new("folder", error))?;
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let (folder, mut studies) = (self.style_folder()?, Vec::new());
        for (files, source) in folder.paintings.iter().zip(&self.paintings) {
            let terrain = source.terrain.as_ref().map(|link| context.input(link));
            let terrain = terrain.as_deref().map(|Terrain(terrain)| terrain);
            studies.push(files.study(terrain, context.seed(), context.warnings())?);
        }
        let paintings: Value = folder.paintings.iter().zip(&studies).map(figures).collect();
        context.figure("paintings", paintings);
        context.summarise(studies.iter().map(Study::summary).collect::<Vec<_>>().join("; "));
        let files = folder.encode(&studies)?;
        folder.write(&files, context.warnings())?;
        files.iter().for_each(|file| context.wrote(folder.path.join(&file.name)));
        Ok(())
    }
}
