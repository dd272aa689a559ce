use std::path::{Path, PathBuf};

use miette::miette;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, InputStream, OutputStream, Stage};

use terrane_paint::saliency::CELL;
use terrane_paint::stylize::{Observer, Options, Painter};
use terrane_raster::picture;
use terrane_video::{Encoding, Masks, Sink, Source, convert};

use crate::adapter::device;

/// Repaints a picture or a clip with the brushwork of a painting.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Stylize {
    /// The picture, video, folder of frames or stream of raw frames to repaint.
    input: InputStream,
    /// The painting to take the brushwork from. Its transparent pixels are not used.
    style: InputFile,
    /// The picture or video to write, or a folder of PNG frames if the name has no ending. `-` or a
    /// pipe gets raw frames.
    file: OutputStream,
    /// The width and height of the input in pixels, if it is raw rgb24 frames.
    #[schemars(inner(range(min = 1, max = 16_384)))]
    size: Option<[u32; 2]>,
    /// The frames a second of an input that is not a video. Default: 25.
    #[schemars(range(min = 0.01, max = 1000))]
    fps: Option<f64>,
    /// A mask to use in place of saliency: a picture of any size that is white where detail is to
    /// be kept, or a clip with such a picture for each frame.
    importance: Option<InputFile>,
    #[serde(flatten)]
    options: Options,
    #[serde(flatten)]
    encoding: Encoding,
}

impl Stage for Stylize {
    const NAME: &str = "stylize";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Sink::check(&self.file).map_err(|error| BadOption::new("file", error))?;
        if &*self.input == "-" && self.size.is_none() {
            let remedy = "give it as in `--size 1280x720`; the frames must be raw rgb24";
            return Err(BadOption::new(
                "input",
                miette!(help = remedy, "the frames on standard input need a size"),
            ));
        }
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let source = Source::open_any(&self.input, self.size, self.fps, context.warnings())?;
        let masks = self.importance.as_deref().map(|path| Masks::open(path, CELL));
        let (mut masks, mut observer) = (masks.transpose()?, Observer::new(&self.options)?);
        let device =
            if self.options.sequential { &terrane_compute::Device::Cpu } else { device(context) };
        let mut painter = Painter::new(&picture::read(&self.style)?, device, context.seed())
            .map_err(|error| error.in_file(&self.style))?;
        let inputs: Vec<&Path> =
            [&*self.input, &self.style].into_iter().chain(self.importance.as_deref()).collect();
        let mut sink = Sink::create(&self.file, source.timing(), &self.encoding, &inputs)?;

        let (status, mut frames, mut cuts) = (context.status(), 0u64, Vec::new());
        let written = convert(
            source,
            |pixels| {
                let mask = masks.as_mut().map(|masks| masks.next_mask(pixels.dim())).transpose()?;
                observer.study(pixels, mask).map_err(|error| error.in_file(&self.input))
            },
            |study| {
                cuts.extend(study.is_cut().then_some(frames));
                frames += 1;
                status(&format!("frame {frames}"));
                painter.paint(study).map_err(|error| error.in_file(&self.style))
            },
            &mut sink,
        )?;
        if let Some(path) = sink.finish(context.warnings())? {
            context.wrote(path);
        }
        if written > 1 {
            context.summarise(format!(
                "{written} frames in {} scene{}",
                cuts.len() + 1,
                if cuts.is_empty() { "" } else { "s" }
            ));
        }
        context.figure("frames", written);
        context.figure("cuts", cuts);
        Ok(())
    }
}
