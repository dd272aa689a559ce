use std::path::{Path, PathBuf};

use miette::miette;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, InputStream, OutputStream, Stage};
use terrane_paint::filter::{luma, resize};
use terrane_paint::saliency::CELL;
use terrane_paint::stylize::{Observer, Options, Painter};
use terrane_paint::{Error, picture};
use terrane_video::{Encoding, Sink, Source, convert};

use crate::adapter::{device, usual_rate};

/// Repaints a picture or a clip with the brushwork of a painting.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Stylize {
    /// A picture, a video, a folder of frames, or raw frames.
    input: InputStream,
    /// The painting. Its transparent pixels are not used.
    style: InputFile,
    /// A picture, a video, or a folder of PNG frames if it has no ending. `-` or a pipe gets raw
    /// frames.
    file: OutputStream,
    /// The width and height of the input, if it is raw frames of three bytes a pixel.
    #[schemars(inner(range(min = 1, max = 16_384)))]
    size: Option<[u32; 2]>,
    /// Frames a second, unless the input is a video. Default: 25.
    #[schemars(range(min = 0.01, max = 1000))]
    fps: Option<f64>,
    /// In place of saliency: a picture of any size that is white where detail is to be kept, or a
    /// clip with one for each frame.
    importance: Option<InputFile>,
    #[serde(flatten)]
    options: Options,
    #[serde(flatten)]
    encoding: Encoding,
}

/// The importance masks of a clip's frames.
struct Masks<'a> {
    path: &'a Path,
    source: Source,
    count: u64,
    last: Array2<f32>,
}

impl Masks<'_> {
    fn next(&mut self, (rows, columns): (usize, usize)) -> Result<&Array2<f32>, Error> {
        if let Some(mask) = self.source.next().transpose()? {
            let share = |[r, g, b, alpha]: [f32; 4]| luma([r, g, b]) * alpha / (255.0 * 255.0);
            let shares = mask.pixels.mapv(|pixel| share(pixel.map(f32::from)));
            self.last = resize(&shares, (rows.div_ceil(CELL), columns.div_ceil(CELL)));
            self.count += 1;
        } else if self.count > 1 {
            let cause = format!(
                "{}: it ends after {} masks, and the clip goes on",
                self.path.display(),
                self.count
            );
            return Err(Error::input(cause, "give one mask, or one for each frame"));
        }
        Ok(&self.last)
    }
}

/// An adapter for `map_err` that names the file which an error of input is about.
fn in_file(path: &Path) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Input { cause, remedy } => {
            Error::input(format!("{}: {cause}", path.display()), remedy)
        }
        other => other,
    }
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
        let rate = self.fps.unwrap_or_else(usual_rate);
        let source = match self.size {
            Some(size) => Source::raw(&self.input, size, rate)?,
            None => Source::open(&self.input, rate)?,
        };
        context.warnings().extend(source.warnings());
        if self.fps.is_some() && source.timing().is_of_video() {
            context.warn("`fps` has no effect, as a video keeps its own times");
        }
        let masks = self.importance.as_deref().map(|path| {
            Source::open(path, rate).map(|source| Masks {
                path,
                source,
                count: 0,
                last: Array2::zeros((0, 0)),
            })
        });
        let (mut masks, mut observer) = (masks.transpose()?, Observer::new(&self.options)?);
        let device =
            if self.options.sequential { &terrane_compute::Device::Cpu } else { device(context) };
        let mut painter = Painter::new(&picture::read(&self.style)?, device, context.seed())
            .map_err(in_file(&self.style))?;
        let inputs: Vec<&Path> =
            [&*self.input, &self.style].into_iter().chain(self.importance.as_deref()).collect();
        let mut sink = Sink::create(&self.file, source.timing(), &self.encoding, &inputs)?;

        let (status, mut frames, mut cuts) = (context.status(), 0u64, Vec::new());
        let written = convert(
            source,
            |pixels| {
                let mask = masks.as_mut().map(|masks| masks.next(pixels.dim())).transpose()?;
                observer.study(pixels, mask).map_err(in_file(&self.input))
            },
            |study| {
                cuts.extend(study.is_cut().then_some(frames));
                frames += 1;
                status(&format!("frame {frames}"));
                painter.paint(study).map_err(in_file(&self.style))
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
