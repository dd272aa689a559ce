use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_paint::picture::Format;
use terrane_panorama::Guide;

use crate::adapter::Resolution;
use crate::artifacts::View;

/// Writes a view's anti-aliased guides as pictures; all but land cover are 16-bit grey.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Guides {
    /// The view.
    view: Link<View>,
    /// Each class in its own colour.
    landcover: Option<OutputFile>,
    /// Black for the lowest ground in view, white for the highest. The report has the metres.
    altitude: Option<OutputFile>,
    /// White for the nearest ground, black for the farthest. The report has the metres.
    depth: Option<OutputFile>,
    /// Relief shading.
    shading: Option<OutputFile>,
    /// White in shadow.
    shadow: Option<OutputFile>,
    /// White along edges that hide what lies behind them.
    silhouettes: Option<OutputFile>,
    #[serde(flatten)]
    resolution: Resolution,
}

impl Guides {
    fn wanted(&self) -> impl Iterator<Item = (&'static str, Guide, &OutputFile)> {
        let all = [
            ("landcover", Guide::Landcover, &self.landcover),
            ("altitude", Guide::Altitude, &self.altitude),
            ("depth", Guide::Depth, &self.depth),
            ("shading", Guide::Shading, &self.shading),
            ("shadow", Guide::Shadow, &self.shadow),
            ("silhouettes", Guide::Silhouettes, &self.silhouettes),
        ];
        all.into_iter().filter_map(|(name, guide, file)| Some((name, guide, file.as_ref()?)))
    }
}

impl Stage for Guides {
    const NAME: &str = "guides";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        if self.wanted().next().is_none() {
            let error = miette::miette!(
                help = "add one, such as `shading = \"shading.png\"`",
                "no guide is asked for"
            );
            return Err(BadOption::new("view", error));
        }
        for (name, _, file) in self.wanted() {
            Format::of(file).map_err(|error| BadOption::new(name, error))?;
        }
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let view = &context.input(&self.view).0;
        let guides: Vec<_> = self.wanted().map(|wanted| wanted.1).collect();
        for ((name, guide, file), image) in self.wanted().zip(view.guides(&guides)) {
            context.write(
                file,
                &Format::of(file)?.encode_for_print(image.pixels(), self.resolution.dpi)?,
            )?;
            if let Some(range) = view.range(guide) {
                context.figure(&format!("{name}_black_white_m"), range);
            }
        }
        Ok(())
    }
}
