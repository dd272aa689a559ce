//! The public items of `terrane-engine` 0.1.

use terrane_engine as api;

released! { fn exists(_: api::Cache) {} }
released! { fn new(folder: impl Into<std::path::PathBuf>, max_bytes: u64) -> api::Cache { api::Cache::new(folder, max_bytes) } }
released! { fn size(this: &api::Cache) -> u64 { api::Cache::size(this) } }
released! { fn contents(this: &api::Cache) -> api::Contents { api::Cache::contents(this) } }
released! { fn prune(this: &api::Cache, age: Option<std::time::Duration>) -> std::io::Result<()> { api::Cache::prune(this, age) } }
released! { fn implements(this: api::Cache) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Contents) {} }
released! { fn field(this: &api::Contents) -> *const std::collections::BTreeMap<String, [u64; 2]> { &raw const this.outputs } }
released! { fn field(this: &api::Contents) -> *const [u64; 2] { &raw const this.receipts } }
released! { fn implements(this: api::Contents) -> impl Send + Sync + std::fmt::Debug + Default + serde::Serialize { this } }
released! { fn parse_toml<T: serde::de::DeserializeOwned + schemars::JsonSchema>(text: &str, version: i64) -> Result<T, api::Problems> { api::parse_toml::<T>(text, version) } }
released! { fn read_toml<T: serde::de::DeserializeOwned + schemars::JsonSchema>(path: &std::path::Path, version: i64) -> Result<T, api::Problems> { api::read_toml::<T>(path, version) } }

released! { fn exists<'a>(_: api::Context<'a>) {} }
released! { fn items<'a, T>(this: &api::Context<'a>, each: &api::Each<T>) -> &'a [api::Gathered] { <api::Context<'a>>::items::<T>(this, each) } }
released! { fn each<'a, T: api::Artifact>(this: &api::Context<'a>, each: &api::Each<T>) -> Vec<std::sync::Arc<T>> { <api::Context<'a>>::each::<T>(this, each) } }
released! { fn input<'a, T: api::Artifact>(this: &api::Context<'a>, link: &api::Link<T>) -> std::sync::Arc<T> { <api::Context<'a>>::input::<T>(this, link) } }
released! { fn recalled<'a>(this: &api::Context<'a>) -> &'a [u8] { <api::Context<'a>>::recalled(this) } }
released! { fn host<'a, T: std::any::Any>(this: &api::Context<'a>) -> Option<&'a T> { <api::Context<'a>>::host::<T>(this) } }
released! { fn seed<'a>(this: &api::Context<'a>) -> u32 { <api::Context<'a>>::seed(this) } }
released! { fn warn<'a>(this: &mut api::Context<'a>, warning: impl Into<String>) { <api::Context<'a>>::warn(this, warning) } }
released! { fn warnings<'this, 'a>(this: &'this mut api::Context<'a>) -> &'this mut Vec<String> { <api::Context<'a>>::warnings(this) } }
released! { fn fail_part<'a>(this: &mut api::Context<'a>, failure: impl Into<String>) { <api::Context<'a>>::fail_part(this, failure) } }
released! { fn figure<'a>(this: &mut api::Context<'a>, name: &str, value: impl Into<serde_json::Value>) { <api::Context<'a>>::figure(this, name, value) } }
released! { fn summarise<'a>(this: &mut api::Context<'a>, summary: impl Into<String>) { <api::Context<'a>>::summarise(this, summary) } }
released! { fn ran_on<'a>(this: &mut api::Context<'a>, device: String) { <api::Context<'a>>::ran_on(this, device) } }
released! { fn status<'a>(this: &api::Context<'a>) -> impl Fn(&str) + Send + Sync + use<> { <api::Context<'a>>::status(this) } }
released! { fn wrote<'a>(this: &mut api::Context<'a>, path: std::path::PathBuf) { <api::Context<'a>>::wrote(this, path) } }
released! { fn write<'a>(this: &mut api::Context<'a>, file: &api::OutputFile, bytes: &[u8]) -> miette::Result<()> { <api::Context<'a>>::write(this, file, bytes) } }

released! { fn exists(_: api::Gathered) {} }
released! { fn field(this: &api::Gathered) -> *const std::collections::BTreeMap<String, String> { &raw const this.variables } }
released! { fn field(this: &api::Gathered) -> *const Vec<std::path::PathBuf> { &raw const this.files } }
released! { fn field(this: &api::Gathered) -> *const Vec<(String, serde_json::Map<String, serde_json::Value>)> { &raw const this.figures } }
released! { fn field(this: &api::Gathered) -> *const Vec<String> { &raw const this.remarks } }
released! { fn implements(this: api::Gathered) -> impl Send + Sync { this } }

released! { fn exists<'a>(_: api::Forecast<'a>) {} }
released! { fn is_finished(this: &api::Forecast<'_>) -> bool { <api::Forecast<'_>>::is_finished(this) } }
released! { fn unfinished(this: &api::Forecast<'_>) -> usize { <api::Forecast<'_>>::unfinished(this) } }
released! { fn shards(this: &api::Forecast<'_>, phase: api::Phase, most: usize) -> (usize, Vec<usize>) { <api::Forecast<'_>>::shards(this, phase, most) } }
released! { fn implements<'a>(this: api::Forecast<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Forecast<'a>) -> impl Sync { this } }
released! { fn implements(this: api::Forecast<'_>) -> impl std::fmt::Display { this } }

released! { fn exists(_: api::Partial) {} }
released! { fn new(path: &std::path::Path) -> std::io::Result<api::Partial> { api::Partial::new(path) } }
released! { fn folder(path: &std::path::Path) -> std::io::Result<api::Partial> { api::Partial::folder(path) } }
released! { fn path<'this>(this: &'this api::Partial) -> &'this std::path::Path { api::Partial::path(this) } }
released! { fn keep(this: api::Partial) -> std::io::Result<()> { api::Partial::keep(this) } }
released! { fn implements(this: api::Partial) -> impl Send + Sync { this } }
released! { fn discard_partials() { api::discard_partials() } }
released! { fn write_whole(path: &std::path::Path, bytes: &[u8]) -> Result<(), api::Problem> { api::write_whole(path, bytes) } }

released! { fn exists(_: api::Plan) {} }
released! { fn forecast<'this>(this: &'this api::Plan, settings: &api::Settings) -> api::Forecast<'this> { api::Plan::forecast(this, settings) } }
released! { fn items(this: &api::Plan) -> usize { api::Plan::items(this) } }
released! { fn check_items(this: &api::Plan) -> Result<(), api::Problems> { api::Plan::check_items(this) } }
released! { fn check_output(this: &api::Plan, path: &std::path::Path) -> Result<std::path::PathBuf, api::Problem> { api::Plan::check_output(this, path) } }
released! { fn run(this: &api::Plan, settings: &api::Settings, host: &(dyn std::any::Any + Sync)) -> api::Report { api::Plan::run(this, settings, host) } }
released! { fn gathers(this: &api::Plan) -> bool { api::Plan::gathers(this) } }
released! { fn implements(this: api::Plan) -> impl Send + Sync { this } }

released! { fn exists(_: api::Anything) {} }
released! { fn exhaustive(this: api::Anything) { match this {  } } }
released! { fn implements(this: api::Anything) -> impl Send + Sync + serde::de::DeserializeOwned + serde::Serialize + api::Artifact { this } }

released! { fn exists<T>(_: api::Each<T>) {} }
released! { fn implements<T>(this: api::Each<T>) -> impl Send { this } }
released! { fn implements<T>(this: api::Each<T>) -> impl Sync { this } }
released! { fn implements<T>(this: api::Each<T>) -> impl serde::de::DeserializeOwned { this } }
released! { fn implements<T: api::Artifact>(this: api::Each<T>) -> impl schemars::JsonSchema { this } }

released! { fn exists(_: api::InputFile) {} }
released! { fn implements(this: api::InputFile) -> impl std::ops::Deref<Target = std::path::Path> { this } }
released! { fn implements(this: api::InputFile) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::InputStream) {} }
released! { fn implements(this: api::InputStream) -> impl std::ops::Deref<Target = std::path::Path> { this } }
released! { fn implements(this: api::InputStream) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists<T>(_: api::Link<T>) {} }
released! { fn implements<T>(this: api::Link<T>) -> impl Send { this } }
released! { fn implements<T>(this: api::Link<T>) -> impl Sync { this } }
released! { fn implements<T>(this: api::Link<T>) -> impl serde::de::DeserializeOwned { this } }
released! { fn implements<T: api::Artifact>(this: api::Link<T>) -> impl schemars::JsonSchema { this } }

released! { fn exists<N>(_: api::NameOrFile<N>) {} }
released! { fn as_str<'this, N: api::Names>(this: &'this api::NameOrFile<N>) -> &'this str { <api::NameOrFile<N>>::as_str(this) } }
released! { fn file<'this, N: api::Names>(this: &'this api::NameOrFile<N>) -> Option<&'this std::path::Path> { <api::NameOrFile<N>>::file(this) } }
released! { fn implements<N>(this: api::NameOrFile<N>) -> impl Send { this } }
released! { fn implements<N>(this: api::NameOrFile<N>) -> impl Sync { this } }
released! { fn implements<N>(this: api::NameOrFile<N>) -> impl serde::de::DeserializeOwned { this } }
released! { fn implements<N>(this: api::NameOrFile<N>) -> impl serde::Serialize { this } }
released! { fn implements<N: api::Names>(this: api::NameOrFile<N>) -> impl Default { this } }
released! { fn implements<N: api::Names>(this: api::NameOrFile<N>) -> impl schemars::JsonSchema { this } }

released! { fn exists(_: api::OutputFile) {} }
released! { fn implements(this: api::OutputFile) -> impl std::ops::Deref<Target = std::path::Path> { this } }
released! { fn implements(this: api::OutputFile) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::OutputStream) {} }
released! { fn implements(this: api::OutputStream) -> impl std::ops::Deref<Target = std::path::Path> { this } }
released! { fn implements(this: api::OutputStream) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::RevisedFile) {} }
released! { fn implements(this: api::RevisedFile) -> impl std::ops::Deref<Target = std::path::Path> { this } }
released! { fn implements(this: api::RevisedFile) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::Problem) {} }
released! { fn new(cause: impl Into<String>, remedy: impl Into<String>) -> api::Problem { api::Problem::new(cause, remedy) } }
released! { fn unknown<'a>(cause: impl Into<String>, given: &str, known: impl IntoIterator<Item = &'a str>) -> api::Problem { api::Problem::unknown(cause, given, known) } }
released! { fn at_line(this: api::Problem, name: &str, text: &str, line: usize) -> api::Problem { api::Problem::at_line(this, name, text, line) } }
released! { fn within(this: api::Problem, place: impl std::fmt::Display) -> api::Problem { api::Problem::within(this, place) } }
released! { fn implements(this: api::Problems) -> impl From<api::Problem> { this } }
released! { fn implements(this: api::Problem) -> impl Send + Sync + Clone + std::fmt::Debug + std::fmt::Display + std::error::Error + miette::Diagnostic { this } }

released! { fn exists(_: api::Problems) {} }
released! { fn implements(this: api::Problems) -> impl From<api::Problem> { this } }
released! { fn implements(this: api::Problems) -> impl Send + Sync + Clone + std::fmt::Debug + std::fmt::Display + std::error::Error + miette::Diagnostic { this } }

released! { fn exists(_: api::Recipe) {} }
released! { fn plan(this: &api::Recipe, catalog: &api::Catalog, out: Option<&std::path::Path>) -> Result<api::Plan, api::Problems> { api::Recipe::plan(this, catalog, out) } }
released! { fn read(path: &std::path::Path) -> Result<api::Recipe, api::Problems> { api::Recipe::read(path) } }
released! { fn built_in(text: &str) -> Result<api::Recipe, api::Problems> { api::Recipe::built_in(text) } }
released! { fn set(this: &mut api::Recipe, setting: &str) -> Result<(), api::Problem> { api::Recipe::set(this, setting) } }
released! { fn implements(this: api::Recipe) -> impl Send + Sync { this } }

released! { fn exists(_: api::Report) {} }
released! { fn succeeded(this: &api::Report) -> bool { api::Report::succeeded(this) } }
released! { fn outputs<'this>(this: &'this api::Report) -> impl Iterator<Item = &'this std::path::Path> { api::Report::outputs(this) } }
released! { fn implements(this: api::Report) -> impl Send + Sync + std::fmt::Debug + serde::Serialize { this } }

released! { fn exists(_: api::Settings) {} }
released! { fn field(this: &api::Settings) -> *const u64 { &raw const this.seed } }
released! { fn field(this: &api::Settings) -> *const Option<api::Cache> { &raw const this.cache } }
released! { fn field(this: &api::Settings) -> *const bool { &raw const this.quiet } }
released! { fn field(this: &api::Settings) -> *const usize { &raw const this.jobs } }
released! { fn field(this: &api::Settings) -> *const Option<u64> { &raw const this.memory } }
released! { fn field(this: &api::Settings) -> *const Option<api::Phase> { &raw const this.phase } }
released! { fn field(this: &api::Settings) -> *const Option<api::Shard> { &raw const this.shard } }
released! { fn implements(this: api::Settings) -> impl Send + Sync + Clone + std::fmt::Debug + Default { this } }
released! { fn schema_of<T: schemars::JsonSchema>() -> serde_json::Value { api::schema_of::<T>() } }

released! { fn exists(_: api::Phase) {} }
released! { fn variant() -> api::Phase { api::Phase::Common } }
released! { fn variant() -> api::Phase { api::Phase::Shared } }
released! { fn variant() -> api::Phase { api::Phase::Items } }
released! { fn variant() -> api::Phase { api::Phase::Gather } }
released! { const _: [(&str, api::Phase); 4] = api::Phase::ALL; }
released! { fn implements(this: api::Phase) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq { this } }

released! { fn exists(_: api::Shard) {} }
released! { fn implements(this: api::Shard) -> impl std::str::FromStr<Err = &'static str> { this } }
released! { fn implements(this: api::Shard) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq { this } }

released! { fn exists(_: api::BadOption) {} }
released! { fn new(option: &'static str, error: impl Into<miette::Report>) -> api::BadOption { api::BadOption::new(option, error) } }
released! { fn implements(this: miette::Report) -> impl From<api::BadOption> { this } }
released! { fn implements(this: api::BadOption) -> impl Send + Sync { this } }

released! { fn exists(_: api::Catalog) {} }
released! { fn list(this: &api::Catalog) -> String { api::Catalog::list(this) } }
released! { fn help(this: &api::Catalog, name: &str) -> Result<String, api::Problem> { api::Catalog::help(this, name) } }
released! { fn reference(this: &api::Catalog) -> String { api::Catalog::reference(this) } }
released! { fn recipe_schema(this: &api::Catalog) -> serde_json::Value { api::Catalog::recipe_schema(this) } }
released! { fn with<S: api::Stage>(this: api::Catalog) -> api::Catalog { api::Catalog::with::<S>(this) } }
released! { fn implements(this: api::Catalog) -> impl Send + Sync + Default { this } }

released! { fn exists(_: api::Row) {} }
released! { fn field(this: &api::Row) -> *const u64 { &raw const this.line } }
released! { fn field(this: &api::Row) -> *const Vec<(String, String)> { &raw const this.cells } }
released! { fn implements(this: api::Row) -> impl Send + Sync { this } }
released! { fn read_table(path: &std::path::Path) -> Result<Vec<api::Row>, api::Problem> { api::read_table(path) } }
released! { fn write_table(rows: impl IntoIterator<Item = Vec<serde_json::Value>>) -> Vec<u8> { api::write_table(rows) } }
released! { fn escape(text: &str) -> String { api::escape(text) } }
released! { fn decode(bytes: &[u8]) -> String { api::decode_text(bytes) } }
released! { fn read(path: &std::path::Path) -> Result<String, api::Problem> { api::read_text(path) } }

released! { #[derive(serde::Deserialize, serde::Serialize)] struct Own; impl api::Artifact for Own { const KIND: &str = "own"; } }
released! { fn implements() -> impl api::Artifact {} }
released! { struct Own; impl api::Names for Own { fn names() -> Vec<&'static str> { Vec::new() } } }
released! { #[derive(serde::Deserialize, schemars::JsonSchema)] struct Own; impl api::Stage for Own { const NAME: &str = "own"; type Output = (); fn run(&self, _: &mut api::Context) -> miette::Result<()> { Ok(()) } } }
released! { fn check<S: api::Stage>(this: &S) -> Result<Vec<std::path::PathBuf>, api::BadOption> { this.check() } }
released! { fn recall<S: api::Stage>(this: &S) -> miette::Result<Vec<u8>> { this.recall() } }
