use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_panorama::Guide;
use terrane_raster::picture::Format;

use crate::adapter::Resolution;
use crate::artifacts::View;

/// Writes a view's anti-aliased guides as pictures; all but land cover are 16-bit grey.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Guides {
    /// The view whose guides are written.
    view: Link<View>,
    /// A picture file for the land cover, with each class in its own colour.
    landcover: Option<OutputFile>,
    /// A picture file for the altitude, from black for the lowest ground in view to white for the
    /// highest. The report gives both in metres.
    altitude: Option<OutputFile>,
    /// A picture file for the depth, from white for the nearest ground to black for the farthest.
    /// The report gives both in metres.
    depth: Option<OutputFile>,
    /// A picture file for the relief shading.
    shading: Option<OutputFile>,
    /// A picture file that is white in shadow.
    shadow: Option<OutputFile>,
    /// A picture file that is white along the edges that hide the ground behind them.
    silhouettes: Option<OutputFile>,
    #[serde(flatten)]
    resolution: Resolution,
}

/// A guide that is to be written.
struct Wanted<'a> {
    /// The name of the option that asks for the guide.
    name: &'static str,
    guide: Guide,
    file: &'a OutputFile,
}

impl Guides {
    /// Lists the guides for which a file is named.
    fn wanted(&self) -> impl Iterator<Item = Wanted<'_>> {
        let all = [
            ("landcover", Guide::Landcover, &self.landcover),
            ("altitude", Guide::Altitude, &self.altitude),
            ("depth", Guide::Depth, &self.depth),
            ("shading", Guide::Shading, &self.shading),
            ("shadow", Guide::Shadow, &self.shadow),
            ("silhouettes", Guide::Silhouettes, &self.silhouettes),
        ];
        all.into_iter()
            .filter_map(|(name, guide, file)| Some(Wanted { name, guide, file: file.as_ref()? }))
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
        for Wanted { name, file, .. } in self.wanted() {
            Format::of(file).map_err(|error| BadOption::new(name, error))?;
        }
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let view = &context.input(&self.view).0;
        let guides: Vec<_> = self.wanted().map(|wanted| wanted.guide).collect();
        for (Wanted { name, guide, file }, image) in self.wanted().zip(view.guides(&guides)) {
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
