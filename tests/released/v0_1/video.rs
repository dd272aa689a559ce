//! The public items of `terrane-video` 0.1.

use terrane_video as api;

released! { fn convert<T: Send>(source: api::Source, prepare: impl FnMut(ndarray::Array2<[u8; 4]>) -> Result<T, terrane_paint::Error> + Send, finish: impl FnMut(T) -> Result<ndarray::Array2<[u8; 4]>, terrane_paint::Error> + Send, sink: &mut api::Sink) -> Result<u64, terrane_paint::Error> { api::convert::<T>(source, prepare, finish, sink) } }

released! { fn exists(_: api::Encoding) {} }
released! { fn field(this: &api::Encoding) -> *const Option<String> { &raw const this.codec } }
released! { fn field(this: &api::Encoding) -> *const u32 { &raw const this.crf } }
released! { fn implements(this: api::Encoding) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }
released! { fn ffmpeg_version() -> Option<String> { api::ffmpeg_version() } }

released! { fn exists(_: api::Frame) {} }
released! { fn field(this: &api::Frame) -> *const ndarray::Array2<[u8; 4]> { &raw const this.pixels } }
released! { fn new(pixels: ndarray::Array2<[u8; 4]>, timing: &api::Timing, number: u64) -> api::Frame { api::Frame::new(pixels, timing, number) } }
released! { fn implements(this: api::Frame) -> impl Send + Sync { this } }

released! { fn exists(_: api::Timing) {} }
released! { fn new(rate: f64) -> api::Timing { api::Timing::new(rate) } }
released! { fn is_of_video(this: &api::Timing) -> bool { api::Timing::is_of_video(this) } }
released! { fn implements(this: api::Timing) -> impl Send + Sync + Clone { this } }

released! { fn exists(_: api::Sink) {} }
released! { fn check(path: &std::path::Path) -> Result<(), terrane_paint::Error> { api::Sink::check(path) } }
released! { fn is_video(path: &std::path::Path) -> bool { api::Sink::is_video(path) } }
released! { fn create(path: &std::path::Path, timing: &api::Timing, encoding: &api::Encoding, inputs: &[&std::path::Path]) -> Result<api::Sink, terrane_paint::Error> { api::Sink::create(path, timing, encoding, inputs) } }
released! { fn write(this: &mut api::Sink, frame: &api::Frame) -> Result<bool, terrane_paint::Error> { api::Sink::write(this, frame) } }
released! { fn finish(this: api::Sink, warnings: &mut Vec<String>) -> Result<Option<std::path::PathBuf>, terrane_paint::Error> { api::Sink::finish(this, warnings) } }
released! { fn implements(this: api::Sink) -> impl Send { this } }

released! { fn exists(_: api::Source) {} }
released! { fn open(path: &std::path::Path, rate: f64) -> Result<api::Source, terrane_paint::Error> { api::Source::open(path, rate) } }
released! { fn raw(path: &std::path::Path, argument1: [u32; 2], rate: f64) -> Result<api::Source, terrane_paint::Error> { api::Source::raw(path, argument1, rate) } }
released! { fn warnings(this: &api::Source) -> Vec<String> { api::Source::warnings(this) } }
released! { fn timing<'this>(this: &'this api::Source) -> &'this api::Timing { api::Source::timing(this) } }
released! { fn implements(this: api::Source) -> impl Iterator<Item = Result<api::Frame, terrane_paint::Error>> { this } }
released! { fn implements(this: api::Source) -> impl Send { this } }
