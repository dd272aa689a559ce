//! The public items of `terrane-paint` 0.1.

use terrane_paint as api;

released! { fn exists<const N: usize>(_: api::clusters::Clusters<N>) {} }
released! { fn field<const N: usize>(this: &api::clusters::Clusters<N>) -> *const Vec<[f32; N]> { &raw const this.0 } }
released! { fn literal<const N: usize>(this: api::clusters::Clusters<N>) -> api::clusters::Clusters<N> { api::clusters::Clusters { 0: this.0 } } }
released! { fn fit<const N: usize>(values: &[[f32; N]], count: usize, seed: u32) -> api::clusters::Clusters<N> { <api::clusters::Clusters<N>>::fit(values, count, seed) } }
released! { fn of<const N: usize>(this: &api::clusters::Clusters<N>, value: [f32; N]) -> usize { <api::clusters::Clusters<N>>::of(this, value) } }
released! { fn implements<const N: usize>(this: api::clusters::Clusters<N>) -> impl Send { this } }
released! { fn implements<const N: usize>(this: api::clusters::Clusters<N>) -> impl Sync { this } }
released! { fn generate<T: Send + Sync + Clone + Default>(argument0: (usize, usize), pixel: impl Fn(usize, usize) -> T + Sync) -> ndarray::Array2<T> { api::filter::generate::<T>(argument0, pixel) } }
released! { fn blur(image: &ndarray::Array2<f32>, sigma: f32) -> ndarray::Array2<f32> { api::filter::blur(image, sigma) } }
released! { fn bilinear(image: &ndarray::Array2<f32>, x: f32, y: f32) -> f32 { api::filter::bilinear(image, x, y) } }
released! { fn taps(position: f32, length: usize) -> ([usize; 4], [f32; 4]) { api::filter::taps(position, length) } }
released! { fn bicubic(image: &ndarray::Array2<f32>, x: f32, y: f32) -> f32 { api::filter::bicubic(image, x, y) } }
released! { fn resize(image: &ndarray::Array2<f32>, shape: (usize, usize)) -> ndarray::Array2<f32> { api::filter::resize(image, shape) } }
released! { fn resize_nearest<T: Copy>(image: &ndarray::Array2<T>, shape: (usize, usize)) -> ndarray::Array2<T> { api::filter::resize_nearest::<T>(image, shape) } }
released! { fn quantiles<const N: usize>(values: impl IntoIterator<Item = f32>, shares: [f32; N]) -> Option<[f32; N]> { api::filter::quantiles::<N>(values, shares) } }
released! { fn luma(argument0: [f32; 3]) -> f32 { api::filter::luma(argument0) } }
released! { fn lerp(a: f32, b: f32, t: f32) -> f32 { api::filter::lerp(a, b, t) } }
released! { fn smoothstep(from: f32, to: f32, value: f32) -> f32 { api::filter::smoothstep(from, to, value) } }

released! { fn exists(_: api::flow::Motion) {} }
released! { fn new(pixels: ndarray::Array2<[f32; 3]>) -> api::flow::Motion { api::flow::Motion::new(pixels) } }
released! { fn at(this: &api::flow::Motion, argument1: [usize; 2]) -> ([f32; 2], f32) { api::flow::Motion::at(this, argument1) } }
released! { fn implements(this: api::flow::Motion) -> impl Send + Sync { this } }

released! { fn exists(_: api::flow::Pyramid) {} }
released! { fn new(luma: &ndarray::Array2<u8>, scale: u32) -> api::flow::Pyramid { api::flow::Pyramid::new(luma, scale) } }
released! { fn implements(this: api::flow::Pyramid) -> impl Send + Sync { this } }
released! { fn between(from: &api::flow::Pyramid, to: &api::flow::Pyramid) -> api::flow::Motion { api::flow::between(from, to) } }

released! { fn exists<W: std::io::Write + std::io::Seek>(_: api::picture::Layers<W>) {} }
released! { fn new<W: std::io::Write + std::io::Seek>(file: W, dpi: u16) -> std::io::Result<api::picture::Layers<W>> { <api::picture::Layers<W>>::new(file, dpi) } }
released! { fn add<W: std::io::Write + std::io::Seek>(this: &mut api::picture::Layers<W>, name: &str, visible: bool, pixels: api::picture::Pixels<'_>) -> std::io::Result<()> { <api::picture::Layers<W>>::add(this, name, visible, pixels) } }
released! { fn finish<W: std::io::Write + std::io::Seek>(this: api::picture::Layers<W>, merged: &ndarray::Array2<[u8; 3]>) -> std::io::Result<()> { <api::picture::Layers<W>>::finish(this, merged) } }
released! { fn implements<W>(this: api::picture::Layers<W>) -> impl Send where W: std::io::Write + std::io::Seek + Send { this } }
released! { fn implements<W>(this: api::picture::Layers<W>) -> impl Sync where W: std::io::Write + std::io::Seek + Sync { this } }
released! { fn is_picture(path: &std::path::Path) -> bool { api::picture::is_picture(path) } }
released! { fn read(path: &std::path::Path) -> Result<ndarray::Array2<[u8; 4]>, api::Error> { api::picture::read(path) } }
released! { fn read_oriented(path: &std::path::Path) -> Result<(ndarray::Array2<[u8; 4]>, u8), api::Error> { api::picture::read_oriented(path) } }

released! { fn exists(_: api::picture::Decoded) {} }
released! { fn field(this: &api::picture::Decoded) -> *const image::DynamicImage { &raw const this.image } }
released! { fn field(this: &api::picture::Decoded) -> *const u8 { &raw const this.orientation } }
released! { fn field(this: &api::picture::Decoded) -> *const Option<Vec<u8>> { &raw const this.profile } }
released! { fn literal(this: api::picture::Decoded) -> api::picture::Decoded { api::picture::Decoded { image: this.image, orientation: this.orientation, profile: this.profile } } }
released! { fn decode(path: &std::path::Path) -> Result<api::picture::Decoded, api::Error> { api::picture::decode(path) } }
released! { fn rgba(image: image::DynamicImage) -> ndarray::Array2<[u8; 4]> { api::picture::rgba(image) } }

released! { fn exists<'a>(_: api::picture::Pixels<'a>) {} }
released! { fn variant<'a>(value0: &'a ndarray::Array2<[u8; 3]>) -> api::picture::Pixels<'a> { api::picture::Pixels::Rgb(value0) } }
released! { fn variant<'a>(value0: &'a ndarray::Array2<u16>) -> api::picture::Pixels<'a> { api::picture::Pixels::Grey(value0) } }
released! { fn variant<'a>(value0: &'a ndarray::Array2<[u8; 4]>) -> api::picture::Pixels<'a> { api::picture::Pixels::Rgba(value0) } }
released! { fn implements<'a>(this: api::picture::Pixels<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::picture::Pixels<'a>) -> impl Sync { this } }
released! { fn implements<'a>(this: api::picture::Pixels<'a>) -> impl Clone { this } }
released! { fn implements<'a>(this: api::picture::Pixels<'a>) -> impl Copy { this } }

released! { fn exists(_: api::picture::Format) {} }
released! { fn encode_for_print(this: api::picture::Format, pixels: api::picture::Pixels<'_>, dpi: u16) -> Result<Vec<u8>, api::Error> { api::picture::Format::encode_for_print(this, pixels, dpi) } }
released! { fn with_quality(this: api::picture::Format, quality: u8) -> api::picture::Format { api::picture::Format::with_quality(this, quality) } }
released! { fn of(path: &std::path::Path) -> Result<api::picture::Format, api::Error> { api::picture::Format::of(path) } }
released! { fn encode(this: api::picture::Format, pixels: api::picture::Pixels<'_>) -> Result<Vec<u8>, api::Error> { api::picture::Format::encode(this, pixels) } }
released! { fn encode_oriented(this: api::picture::Format, pixels: api::picture::Pixels<'_>, orientation: u8) -> Result<Vec<u8>, api::Error> { api::picture::Format::encode_oriented(this, pixels, orientation) } }
released! { fn has_alpha(this: api::picture::Format) -> bool { api::picture::Format::has_alpha(this) } }
released! { fn is_png(this: api::picture::Format) -> bool { api::picture::Format::is_png(this) } }
released! { fn encode_image(this: api::picture::Format, image: &image::DynamicImage, profile: Option<Vec<u8>>, orientation: u8) -> Result<Vec<u8>, api::Error> { api::picture::Format::encode_image(this, image, profile, orientation) } }
released! { fn implements(this: api::picture::Format) -> impl Send + Sync + Clone + Copy + std::fmt::Debug { this } }
released! { const _: usize = api::saliency::CELL; }
released! { fn saliency(picture: &ndarray::Array2<[u8; 4]>) -> ndarray::Array2<f32> { api::saliency::saliency(picture) } }

released! { fn exists(_: api::stylize::Options) {} }
released! { fn field(this: &api::stylize::Options) -> *const bool { &raw const this.colour } }
released! { fn field(this: &api::stylize::Options) -> *const Option<f64> { &raw const this.brush } }
released! { fn field(this: &api::stylize::Options) -> *const f64 { &raw const this.strength } }
released! { fn field(this: &api::stylize::Options) -> *const bool { &raw const this.direction } }
released! { fn field(this: &api::stylize::Options) -> *const u32 { &raw const this.radius } }
released! { fn field(this: &api::stylize::Options) -> *const f64 { &raw const this.random } }
released! { fn field(this: &api::stylize::Options) -> *const u32 { &raw const this.iterations } }
released! { fn field(this: &api::stylize::Options) -> *const f64 { &raw const this.relight } }
released! { fn field(this: &api::stylize::Options) -> *const bool { &raw const this.saliency } }
released! { fn field(this: &api::stylize::Options) -> *const bool { &raw const this.temporal } }
released! { fn field(this: &api::stylize::Options) -> *const Option<u32> { &raw const this.flow_scale } }
released! { fn field(this: &api::stylize::Options) -> *const bool { &raw const this.sequential } }
released! { fn implements(this: api::stylize::Options) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + PartialEq + Default { this } }

released! { fn exists(_: api::stylize::Observer) {} }
released! { fn new(options: &api::stylize::Options) -> Result<api::stylize::Observer, api::Error> { api::stylize::Observer::new(options) } }
released! { fn study(this: &mut api::stylize::Observer, pixels: ndarray::Array2<[u8; 4]>, mask: Option<&ndarray::Array2<f32>>) -> Result<api::stylize::Study, api::Error> { api::stylize::Observer::study(this, pixels, mask) } }
released! { fn implements(this: api::stylize::Observer) -> impl Send + Sync { this } }

released! { fn exists(_: api::stylize::Study) {} }
released! { fn is_cut(this: &api::stylize::Study) -> bool { api::stylize::Study::is_cut(this) } }
released! { fn implements(this: api::stylize::Study) -> impl Send + Sync { this } }

released! { fn exists<'a>(_: api::stylize::Painter<'a>) {} }
released! { fn new<'a>(painting: &ndarray::Array2<[u8; 4]>, device: &'a terrane_compute::Device, seed: u32) -> Result<api::stylize::Painter<'a>, api::Error> { <api::stylize::Painter<'a>>::new(painting, device, seed) } }
released! { fn paint<'a>(this: &mut api::stylize::Painter<'a>, study: api::stylize::Study) -> Result<ndarray::Array2<[u8; 4]>, api::Error> { <api::stylize::Painter<'a>>::paint(this, study) } }
released! { fn implements<'a>(this: api::stylize::Painter<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::stylize::Painter<'a>) -> impl Sync { this } }

released! { fn exists(_: api::transfer::Cuts) {} }
released! { fn between(shape: (usize, usize), apart: impl Fn([usize; 2], [usize; 2]) -> bool + Sync) -> api::transfer::Cuts { api::transfer::Cuts::between(shape, apart) } }
released! { fn separate(this: &api::transfer::Cuts, a: [usize; 2], b: [usize; 2]) -> bool { api::transfer::Cuts::separate(this, a, b) } }
released! { fn implements(this: api::transfer::Cuts) -> impl Send + Sync + Clone + std::fmt::Debug + PartialEq + serde::de::DeserializeOwned + serde::Serialize { this } }
released! { const _: u8 = api::transfer::EXCLUDED; }

released! { fn exists(_: api::transfer::Guide) {} }
released! { fn field(this: &api::transfer::Guide) -> *const ndarray::Array2<u8> { &raw const this.exemplar } }
released! { fn field(this: &api::transfer::Guide) -> *const ndarray::Array2<u8> { &raw const this.target } }
released! { fn field(this: &api::transfer::Guide) -> *const f32 { &raw const this.weight } }
released! { fn literal(this: api::transfer::Guide) -> api::transfer::Guide { api::transfer::Guide { exemplar: this.exemplar, target: this.target, weight: this.weight } } }
released! { fn channels(exemplar: &ndarray::Array2<[u8; 4]>, target: &ndarray::Array2<[u8; 4]>, weight: f32) -> Vec<api::transfer::Guide> { api::transfer::Guide::channels(exemplar, target, weight) } }
released! { fn implements(this: api::transfer::Guide) -> impl Send + Sync { this } }

released! { fn exists<'a>(_: api::transfer::Job<'a>) {} }
released! { fn field<'a>(this: &api::transfer::Job<'a>) -> *const &'a ndarray::Array2<[u8; 3]> { &raw const this.painting } }
released! { fn field<'a>(this: &api::transfer::Job<'a>) -> *const Vec<api::transfer::Guide> { &raw const this.guides } }
released! { fn field<'a>(this: &api::transfer::Job<'a>) -> *const Option<api::transfer::Labels> { &raw const this.labels } }
released! { fn field<'a>(this: &api::transfer::Job<'a>) -> *const Option<api::transfer::Cuts> { &raw const this.cuts } }
released! { fn new<'a>(painting: &'a ndarray::Array2<[u8; 3]>, guides: Vec<api::transfer::Guide>) -> api::transfer::Job<'a> { <api::transfer::Job<'a>>::new(painting, guides) } }
released! { fn implements<'a>(this: api::transfer::Job<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::transfer::Job<'a>) -> impl Sync { this } }

released! { fn exists(_: api::transfer::Labels) {} }
released! { fn field(this: &api::transfer::Labels) -> *const ndarray::Array2<u8> { &raw const this.exemplar } }
released! { fn field(this: &api::transfer::Labels) -> *const ndarray::Array2<u8> { &raw const this.target } }
released! { fn field(this: &api::transfer::Labels) -> *const f32 { &raw const this.weight } }
released! { fn literal(this: api::transfer::Labels) -> api::transfer::Labels { api::transfer::Labels { exemplar: this.exemplar, target: this.target, weight: this.weight } } }
released! { fn opaque(painting: &ndarray::Array2<[u8; 4]>, shape: (usize, usize)) -> Option<api::transfer::Labels> { api::transfer::Labels::opaque(painting, shape) } }
released! { fn implements(this: api::transfer::Labels) -> impl Send + Sync { this } }

released! { fn exists(_: api::transfer::Mapping) {} }
released! { fn source(this: &api::transfer::Mapping, argument1: [usize; 2]) -> [usize; 2] { api::transfer::Mapping::source(this, argument1) } }
released! { fn coherence(this: &api::transfer::Mapping) -> f64 { api::transfer::Mapping::coherence(this) } }
released! { fn sample(this: &api::transfer::Mapping, painting: &ndarray::Array2<[u8; 3]>, pixel: [usize; 2], blend: f32) -> [f32; 3] { api::transfer::Mapping::sample(this, painting, pixel, blend) } }
released! { fn paint(this: &api::transfer::Mapping, painting: &ndarray::Array2<[u8; 3]>, blend: f32) -> ndarray::Array2<[u8; 3]> { api::transfer::Mapping::paint(this, painting, blend) } }
released! { fn implements(this: api::transfer::Mapping) -> impl Send + Sync + std::fmt::Debug + PartialEq { this } }

released! { fn exists(_: api::transfer::Options) {} }
released! { fn field(this: &api::transfer::Options) -> *const u32 { &raw const this.radius } }
released! { fn field(this: &api::transfer::Options) -> *const u32 { &raw const this.levels } }
released! { fn field(this: &api::transfer::Options) -> *const u32 { &raw const this.passes } }
released! { fn field(this: &api::transfer::Options) -> *const u32 { &raw const this.lookups } }
released! { fn field(this: &api::transfer::Options) -> *const f64 { &raw const this.random } }
released! { fn field(this: &api::transfer::Options) -> *const f64 { &raw const this.cohesion } }
released! { fn field(this: &api::transfer::Options) -> *const f64 { &raw const this.prior } }
released! { fn implements(this: api::transfer::Options) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }
released! { fn relight(picture: &mut ndarray::Array2<[u8; 3]>, job: &api::transfer::Job<'_>, mapping: &api::transfer::Mapping, strength: f32) { api::transfer::relight(picture, job, mapping, strength) } }

released! { fn exists<'a>(_: api::transfer::Sequence<'a>) {} }
released! { fn new<'a>(device: &'a terrane_compute::Device, seed: u32) -> Result<api::transfer::Sequence<'a>, api::Error> { <api::transfer::Sequence<'a>>::new(device, seed) } }
released! { fn next<'a>(this: &mut api::transfer::Sequence<'a>, job: &api::transfer::Job<'_>, options: &api::transfer::Options, motion: Option<&api::flow::Motion>) -> Result<api::transfer::Mapping, api::Error> { <api::transfer::Sequence<'a>>::next(this, job, options, motion) } }
released! { fn implements<'a>(this: api::transfer::Sequence<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::transfer::Sequence<'a>) -> impl Sync { this } }
released! { fn transfer(job: &api::transfer::Job<'_>, options: &api::transfer::Options, device: &terrane_compute::Device, seed: u32) -> Result<api::transfer::Mapping, api::Error> { api::transfer::transfer(job, options, device, seed) } }
released! { fn transfer(job: &api::transfer::Job<'_>, options: &api::transfer::Options, device: &terrane_compute::Device, seed: u32) -> Result<api::transfer::Mapping, api::Error> { api::transfer(job, options, device, seed) } }

released! { fn exists(_: api::Error) {} }
released! { fn variant(cause: String, remedy: String) -> api::Error { api::Error::Input { cause, remedy } } }
released! { fn variant(value0: terrane_compute::Error) -> api::Error { api::Error::Device(value0) } }
released! { fn input(cause: impl Into<String>, remedy: impl Into<String>) -> api::Error { api::Error::input(cause, remedy) } }
released! { fn implements(this: api::Error) -> impl From<terrane_compute::Error> { this } }
released! { fn implements(this: api::Error) -> impl Send + Sync + std::fmt::Debug + std::error::Error + std::fmt::Display + miette::Diagnostic { this } }
