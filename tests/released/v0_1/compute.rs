//! The public items of `terrane-compute` 0.1.

use terrane_compute as api;

released! { fn hash(seed: u32, counter: u32) -> u32 { api::random::hash(seed, counter) } }

released! { fn exists(_: api::random::Stream) {} }
released! { fn new(seed: u32, stream: u32) -> api::random::Stream { api::random::Stream::new(seed, stream) } }
released! { fn bits(this: &mut api::random::Stream) -> u32 { api::random::Stream::bits(this) } }
released! { fn between(this: &mut api::random::Stream, low: f32, high: f32) -> f32 { api::random::Stream::between(this, low, high) } }
released! { fn chance(this: &mut api::random::Stream, probability: f32) -> bool { api::random::Stream::chance(this, probability) } }
released! { fn implements(this: api::random::Stream) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Choice) {} }
released! { fn variant() -> api::Choice { api::Choice::Auto } }
released! { fn variant() -> api::Choice { api::Choice::Cpu } }
released! { fn variant() -> api::Choice { api::Choice::Vulkan } }
released! { fn exhaustive(this: api::Choice) { match this { api::Choice::Auto { .. } | api::Choice::Cpu { .. } | api::Choice::Vulkan { .. } => {} } } }
released! { fn implements(this: api::Choice) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq { this } }

released! { fn exists(_: api::Device) {} }
released! { fn variant() -> api::Device { api::Device::Cpu } }
released! { fn variant(value0: api::Gpu) -> api::Device { api::Device::Vulkan(value0) } }
released! { fn exhaustive(this: api::Device) { match this { api::Device::Cpu { .. } | api::Device::Vulkan { .. } => {} } } }
released! { fn open(choice: api::Choice) -> Result<api::Device, api::Error> { api::Device::open(choice) } }
released! { fn open_telling(choice: api::Choice, tell: fn(&api::Error)) -> Result<api::Device, api::Error> { api::Device::open_telling(choice, tell) } }
released! { fn name(this: &api::Device) -> String { api::Device::name(this) } }
released! { fn implements(this: api::Device) -> impl Send + Sync { this } }

released! { fn exists(_: api::Buffer) {} }
released! { fn implements(this: api::Buffer) -> impl Send + Sync { this } }

released! { fn exists<const N: usize>(_: api::Dispatch<N>) {} }
released! { fn field<const N: usize>(this: &api::Dispatch<N>) -> *const [u32; N] { &raw const this.constants } }
released! { fn field<const N: usize>(this: &api::Dispatch<N>) -> *const [u32; 3] { &raw const this.groups } }
released! { fn literal<const N: usize>(this: api::Dispatch<N>) -> api::Dispatch<N> { api::Dispatch { constants: this.constants, groups: this.groups } } }
released! { fn implements<const N: usize>(this: api::Dispatch<N>) -> impl Send { this } }
released! { fn implements<const N: usize>(this: api::Dispatch<N>) -> impl Sync { this } }

released! { fn exists(_: api::Kernel) {} }
released! { fn implements(this: api::Kernel) -> impl Send + Sync { this } }

released! { fn exists(_: api::Adapter) {} }
released! { fn field(this: &api::Adapter) -> *const String { &raw const this.name } }
released! { fn field(this: &api::Adapter) -> *const bool { &raw const this.hardware } }
released! { fn literal(this: api::Adapter) -> api::Adapter { api::Adapter { name: this.name, hardware: this.hardware } } }
released! { fn implements(this: api::Adapter) -> impl Send + Sync + std::fmt::Debug { this } }

released! { fn exists(_: api::Gpu) {} }
released! { fn kernel(this: &api::Gpu, spirv: &'static [u8]) -> Result<api::Kernel, api::Error> { api::Gpu::kernel(this, spirv) } }
released! { fn upload(this: &api::Gpu, parts: &[&[u32]]) -> Result<api::Buffer, api::Error> { api::Gpu::upload(this, parts) } }
released! { fn download(this: &api::Gpu, buffer: &api::Buffer) -> Result<Vec<u32>, api::Error> { api::Gpu::download(this, buffer) } }
released! { fn submit<const N: usize>(this: &api::Gpu, kernel: &api::Kernel, buffers: &[&api::Buffer], dispatches: impl IntoIterator<Item = api::Dispatch<N>>) -> Result<(), api::Error> { api::Gpu::submit::<N>(this, kernel, buffers, dispatches) } }
released! { fn attempt<T>(this: &api::Gpu, work: impl FnOnce() -> Result<T, api::Error>) -> Result<Option<T>, api::Error> { api::Gpu::attempt::<T>(this, work) } }
released! { fn name<'this>(this: &'this api::Gpu) -> &'this str { api::Gpu::name(this) } }
released! { fn max_buffer_words(this: &api::Gpu) -> usize { api::Gpu::max_buffer_words(this) } }
released! { fn implements(this: api::Gpu) -> impl Send + Sync { this } }
released! { fn adapters() -> Result<Vec<api::Adapter>, api::Error> { api::adapters() } }

released! { fn exists(_: api::Error) {} }
released! { fn implements(this: api::Error) -> impl Send + Sync + std::fmt::Debug + std::error::Error + std::fmt::Display + miette::Diagnostic { this } }
