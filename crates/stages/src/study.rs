mod folder;
mod points;
mod retouched;

use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use terrane_engine::{BadOption, Context, InputFile, Link, OutputStream, Stage};
use terrane_paint::filter::quantiles;
use terrane_paint::picture;
use terrane_panorama::{ByClass, Fitting, Painting, Residual, Study, StyleOptions, Registration};

use super::style::file::colours;
use crate::adapter::about;
use crate::artifacts::Terrain;

/// Makes a style folder from paintings: masks of their classes and shadows, their altitude and
/// depth where control points give them, and a contact sheet to check.
#[derive(Deserialize, JsonSchema)]
pub(super) struct MakeStyle {
    /// The first sets the colours.
    #[schemars(length(min = 1, max = 32))]
    paintings: Vec<Source>,
    /// The colours of the scribbles, such as `water = "#0000ff"`. Default: those of the land-cover
    /// guide.
    colours: Option<ByClass<String>>,
    /// The folder to write.
    folder: OutputStream,
    #[serde(flatten)]
    options: StyleOptions,
}

#[derive(Deserialize, JsonSchema)]
struct Source {
    /// A PNG, JPEG, TIFF or WebP file.
    painting: InputFile,
    /// A few strokes in each class's colour. Without them, classes are proposed.
    scribbles: Option<InputFile>,
    /// A mask that is white over what must not be used: lettering, frames, figures.
    exclude: Option<InputFile>,
    /// A table of control points, with the columns `x`, `y`, `column` and `row`.
    points: Option<InputFile>,
    /// The painted region, which the points need.
    terrain: Option<Link<Terrain>>,
    /// How far the terrain is fitted to the painting.
    #[serde(default)]
    fit: Fitting,
}

impl Source {
    fn files(&self) -> impl Iterator<Item = &InputFile> {
        [&self.scribbles, &self.exclude, &self.points].into_iter().flatten().chain([&self.painting])
    }

    fn study(
        &self,
        colours: &Option<ByClass<String>>,
        context: &mut Context,
    ) -> miette::Result<Study> {
        let name = self.painting.display().to_string();
        let mut painting = Painting::new(name, picture::read(&self.painting)?);
        let size = [painting.picture.ncols(), painting.picture.nrows()];
        let mut mask = |file: &InputFile| {
            let mask = picture::read(file)?;
            if ((mask.ncols() * size[1]) as f64 / (mask.nrows() * size[0]) as f64).ln().abs() > 0.03
            {
                context.warn(format!(
                    "{}: it has another shape than its painting, and is stretched over it",
                    file.display()
                ));
            }
            Ok::<_, miette::Report>(mask)
        };
        painting.masks.classes = self.scribbles.as_ref().map(&mut mask).transpose()?;
        painting.masks.exclude = self.exclude.as_ref().map(&mut mask).transpose()?;
        painting.masks.colours = self::colours(colours)?;
        let survey = self.points.as_ref().zip(self.terrain.as_ref()).map(|(file, terrain)| {
            let terrain = &context.input(terrain).0;
            let survey = Registration::new(terrain, &painting, &points::read(file, terrain.dem())?, self.fit).map_err(about(file))?;
            for residual in survey.residuals.iter().filter(|residual| residual.is_outlier) {
                let ([x, y], name) = (residual.expected, &residual.point.name);
                context.warn(format!(
                    "{}: `{name}` is an outlier, and is not used: the other points put it {:.0} pixels away, at {x:.0}, {y:.0}",
                    file.display(),
                    residual.left_out()
                ));
            }
            Ok::<_, miette::Report>(survey)
        });
        let mut study = Study::new(&painting, survey.transpose()?, context.seed())?;
        context.warnings().append(&mut study.warnings);
        Ok(study)
    }
}

fn figures(source: &Source, study: &Study) -> Value {
    let shares: Map<_, _> = study
        .shares()
        .into_iter()
        .map(|(class, share)| (class.name().into(), share.into()))
        .collect();
    let mut figures =
        json!({ "painting": source.painting.display().to_string(), "classes": shares });
    if let Some(survey) = &study.survey {
        let point = |it: &Residual| json!({ "name": it.point.name, "unbent_px": it.unbent, "bent_px": it.bent, "left_out_px": it.left_out(), "outlier": it.is_outlier });
        figures["azimuth"] = survey.azimuth.into();
        figures["matches"] = survey.matches.into();
        figures["points"] = survey.residuals.iter().map(point).collect();
    }
    figures
}

fn summary(study: &Study) -> String {
    let shares = study
        .shares()
        .into_iter()
        .map(|(class, share)| format!("{} {:.0}%", class.name(), 100.0 * share));
    let fit = study.survey.as_ref().map(|survey| {
        let median = |miss: fn(&Residual) -> f64| {
            quantiles(survey.residuals.iter().map(|residual| miss(residual) as f32), [0.5])
                .unwrap_or_default()[0]
        };
        format!(
            "points off by {:.1} px unbent and {:.1} bent, {} spots of relief matched",
            median(|it| it.unbent),
            median(|it| it.bent),
            survey.matches
        )
    });
    shares.chain(fit).collect::<Vec<_>>().join(", ")
}

impl Stage for MakeStyle {
    const NAME: &str = "study";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        colours(&self.colours).map_err(|error| BadOption::new("colours", error))?;
        if let Some(source) =
            self.paintings.iter().find(|it| it.points.is_some() != it.terrain.is_some())
        {
            let error = miette!(
                help = "give both, or neither",
                "{}: control points and a terrain need each other",
                source.painting.display()
            );
            return Err(BadOption::new("paintings", error));
        }
        folder::check(self).map_err(|error| BadOption::new("folder", error)).map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let studies: Vec<_> = self
            .paintings
            .iter()
            .map(|source| source.study(&self.colours, context))
            .collect::<Result<_, _>>()?;
        context.figure(
            "paintings",
            self.paintings
                .iter()
                .zip(&studies)
                .map(|(source, study)| figures(source, study))
                .collect::<Value>(),
        );
        context.summarise(studies.iter().map(summary).collect::<Vec<_>>().join("; "));
        folder::write(self, &studies, context)
    }
}
