# List the tasks
default:
    @just --list

# Make every demo and a page of them, out/demo/index.html
demo:
    cargo run --locked --release -- demo --out out/demo

# Check formatting and lints, and run every test, the Vulkan ones under the validation layer
test:
    cargo fmt --all --check
    cargo fmt --check --manifest-path tests/cjval/Cargo.toml
    shellcheck bootstrap .ci/run tests/cluster tests/install packaging/deb benches/accuracy
    npm ci --prefix tests/viewer --no-audit --no-fund --ignore-scripts
    tests/viewer/node_modules/.bin/eslint --config tests/viewer/eslint.config.js tests/viewer crates/terrane/src
    tests/viewer/node_modules/.bin/tsc --project tests/viewer
    cargo clippy --locked --workspace --all-targets -- --deny warnings
    # This builds the CityJSON validator and runs clippy on it in one pass.
    RUSTC_WORKSPACE_WRAPPER=clippy-driver RUSTFLAGS='--deny warnings' cargo build --locked --manifest-path tests/cjval/Cargo.toml --target-dir target/cjval --examples
    # With the examples, the dependencies have the features that clippy has just checked them with.
    RUSTDOCFLAGS='--deny warnings' cargo doc --locked --workspace --no-deps --lib --examples
    TERRANE_VULKAN_VALIDATE=1 cargo test --locked --workspace
    just test-slurm

# Start a Slurm of two nodes on loopback, test against it, and stop it
test-slurm:
    tests/cluster cargo test --locked --workspace --test command -- --ignored slurm::

# Feed each parser, or only one, damaged files for so many seconds
fuzz seconds="180" parser="":
    TERRANE_FUZZ={{ quote(seconds + " " + parser) }} cargo test --locked --workspace --test command -- --ignored --nocapture parsers::fuzz

# Build a Debian package, in target/dist
dist:
    cargo build --locked --release
    packaging/deb target/release/terrane target/dist

# Run the demo from the package and from `cargo install`, also without Vulkan and without AVX2
test-install: dist
    tests/install target/dist/terrane_*.deb

# Rewrite the schemas, and the references of stages and commands
generate:
    TERRANE_REGENERATE=1 cargo test --workspace --bins --test command _current

# Rewrite the tests' reference pictures; look at them before committing
snapshots:
    TERRANE_REGENERATE=1 cargo test --workspace --test command snapshots::

# Rewrite the README's pictures of the demos
picture:
    cargo run --release -- demo panorama --out out/demo --set "view.size=[1200, 750]" --set save.file=docs/panorama.jpg
    cargo run --release -- demo facade --out out/demo --set preview.width=1200 --set preview.elevation=8 --set preview.file=docs/street.jpg
    cargo run --release -- demo forest --out out/demo --set preview.width=1200 --set preview.file=docs/forest.jpg
    cargo run --release -- demo landscape --out out/demo --set preview.width=1200 --set preview.file=docs/landscape.jpg

# Paint the gallery, from a folder with the DEMs and paintings that its recipe names
gallery data="../shared/data":
    cargo run --release -- run pipeline/mountains.toml --out out/gallery --set mountains.landmarks=landmarks.geojson
    cargo run --release -- style {{ quote(data) }}/paint/hodler_mountains_cutout.png {{ quote(data) }}/paint/hodler_lake_cutout.png {{ quote(data) }}/paint/hodler_sky.jpg \
        --scribbles docs/gallery/mountains.scribbles.png --scribbles docs/gallery/lake.scribbles.png --scribbles docs/gallery/sky.scribbles.png \
        --exclude - --exclude docs/gallery/lake.exclude.png --exclude - -o out/gallery/hodler
    cargo run --release -- run docs/gallery/gallery.toml --set variables.data={{ quote(absolute_path(data)) }}

# Measure every figure of docs/benchmarks.md, in about three quarters of an hour
bench: bench-transfer bench-print bench-stylize bench-facade bench-photo bench-roofs bench-city bench-forest bench-amplify bench-batch bench-accuracy

# Score results against true labels: `all`, or only `scans`, `photos`, `trained`, `video`, `flights` or `forests`
bench-accuracy part="all" data="../shared/data" scorers="../shared/measure":
    # This builds the program with the other benchmarks' features, and so not a second time.
    cargo bench --locked --no-run --bench batch
    benches/accuracy target/release/terrane {{ quote(data) }} {{ quote(scorers) }} {{ quote(part) }}

# Time texture transfer beside its peer
bench-transfer job="../shared/data/guided/hodler_on_rofental":
    test -x target/peer/bin/texture-synthesis || cargo install --locked --root target/peer texture-synthesis-cli --version 0.8.3
    cargo bench --locked --bench speed -- {{ quote(absolute_path("target/peer/bin/texture-synthesis")) }} {{ quote(absolute_path(job)) }}

# Measure panoramas for print: `all`, or only `points`, `texture` or `posters`
bench-print part="all" dem="../shared/data/dem/zion_srtm.tif" painting="../shared/data/paint/hodler_mountains_cutout.png":
    cargo bench --locked --bench print -- {{ quote(absolute_path(dem)) }} {{ quote(absolute_path(painting)) }} {{ quote(part) }}

# Time forest compression beside the plain reference, the paper and gltfpack
bench-forest plants="../shared/data/plants/generated":
    cargo bench --locked --bench forest -- {{ quote(absolute_path(plants)) }}

# Measure synthetic trees: `all`, or only `likeness`, `levels`, `speed` or `planting`
bench-amplify part="all" data="../shared/data":
    cargo bench --locked --bench amplify -- {{ quote(absolute_path(data)) }} {{ quote(part) }}

# Time facade reconstruction beside mere decoding, and on ever longer streets
bench-facade scan="../shared/data/scans/tls_house.laz":
    cargo bench --locked --bench facade -- {{ quote(absolute_path(scan)) }}

# Score and time city models: `all`, or only `delft` beside 3dfier's result, or `scale`
bench-city part="all" data="../shared/data/airborne":
    cargo bench --locked --bench city -- {{ quote(absolute_path(data)) }} {{ quote(part) }}

# Time a rerun of a finished batch beside its first run, and the planning of ever larger ones
bench-batch:
    cargo bench --locked --bench batch

# Check and time the roofs on the polygons of a GeoJSON file in metres
bench-roofs footprints="../shared/data/airborne/3dfier_footprints.geojson":
    cargo bench --locked --bench roofs -- {{ quote(absolute_path(footprints)) }}

# Time the MRFs beside the direct evaluation of their terms, and a large photograph beside a small one
bench-photo rectified="../shared/data/photos/ecp/monge_10.jpg" street="../shared/data/photos/street/sceaux_7100.jpg":
    cargo bench --locked --bench photo -- {{ quote(absolute_path(rectified)) }} {{ quote(absolute_path(street)) }}

# Time stylising beside its sequential baselines, and score flow and saliency
bench-stylize video="../shared/data/video/bigbuckbunny_720p.mp4" painting="../shared/data/paint/vangogh_starry_night.jpg" flows="../shared/data/flow" subjects="../shared/data/saliency":
    cargo bench --locked --bench stylize -- {{ quote(absolute_path(video)) }} {{ quote(absolute_path(painting)) }} {{ quote(absolute_path(flows)) }} {{ quote(absolute_path(subjects)) }}
