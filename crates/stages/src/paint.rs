use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, Stage};
use terrane_panorama::{PaintOptions, paint};

use crate::adapter::device;
use crate::artifacts::{Picture, Style, View};

/// Paints a view in a style, by texture transfer.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Paint {
    /// The view to paint.
    view: Link<View>,
    /// The style to paint it in.
    style: Link<Style>,
    #[serde(flatten)]
    options: PaintOptions,
}

impl Stage for Paint {
    const NAME: &str = "paint";
    type Output = Picture;

    fn run(&self, context: &mut Context) -> miette::Result<Picture> {
        let (view, style) = (context.input(&self.view), context.input(&self.style));
        let (View(view), Style(style)) = (&*view, &*style);
        let panorama =
            paint(view, style, &self.options, device(context), context.seed(), context.warnings())?;
        context.figure("coherence", panorama.coherence);
        context.figure("own_class", panorama.own_class);
        Ok(Picture(panorama.picture))
    }
}
