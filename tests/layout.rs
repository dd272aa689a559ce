//! The code keeps the layout that `docs/architecture.md` describes.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use crate::TestFolder;

fn crates_folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Returns the names of the dependencies of each crate.
fn dependencies() -> BTreeMap<String, BTreeSet<String>> {
    let read = |folder: PathBuf| {
        let text = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let manifest: toml_edit::DocumentMut = text.parse().unwrap();
        let names = manifest["dependencies"].as_table().unwrap().iter();
        let names = names.map(|(name, _)| name.into()).collect();
        (folder.file_name().unwrap().display().to_string(), names)
    };
    crates_folder().read_dir().unwrap().map(|entry| read(entry.unwrap().path())).collect()
}

/// Returns the layer of each crate in the table of `docs/architecture.md`.
fn layers() -> BTreeMap<String, u32> {
    let page = std::fs::read_to_string(crates_folder().join("../docs/architecture.md")).unwrap();
    let row = |line: &str| {
        let mut cells = line.strip_prefix('|')?.split('|').map(str::trim);
        let layer = cells.next()?.parse().ok()?;
        Some((cells.next()?.trim_matches('`').into(), layer))
    };
    page.lines().filter_map(row).collect()
}

#[test]
fn a_crate_imports_only_from_the_layers_below_it() {
    let (layers, dependencies) = (layers(), dependencies());
    assert!(layers.keys().eq(dependencies.keys()), "the table must list every crate");
    for (name, imported) in &dependencies {
        for other in imported.iter().filter_map(|it| it.strip_prefix("terrane-")) {
            assert!(layers[other] < layers[name], "{name} imports {other}");
            assert!(other != "engine" || layers[name] >= layers["stages"], "{name} imports engine");
        }
    }
}

#[test]
fn vulkan_and_gdal_stay_in_their_own_crates() {
    let dependencies = dependencies();
    let users = |library: &str| -> Vec<&str> {
        dependencies
            .iter()
            .filter(|(_, all)| all.contains(library))
            .map(|(name, _)| &**name)
            .collect()
    };
    assert_eq!([users("vulkano"), users("gdal"), users("las")], [["compute"], ["geo"], ["geo"]]);

    let mut open = vec!["shape", "photo"];
    while let Some(name) = open.pop() {
        assert_ne!(name, "compute", "shape and photo must build without vulkano");
        open.extend(dependencies[name].iter().filter_map(|it| it.strip_prefix("terrane-")));
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let roots = dependencies().into_keys().map(|name| format!("{name}/src/lib.rs"));
    let roots = roots.chain(["terrane/src/main.rs".into()]).map(|root| crates_folder().join(root));
    let circles: String = roots.flat_map(|root| imports::circles(&root)).collect();
    assert!(circles.is_empty(), "{circles}");
}

#[test]
fn a_circle_is_found_through_reexports_and_macros() {
    let folder = TestFolder::new();
    folder.write("lib.rs", "mod a; mod b; pub use a::A;");
    folder.write("a.rs", "pub struct A; fn f() { vec![crate::b::inner::C]; }");
    folder.write("b.rs", "pub mod inner; use crate::A;");
    folder.write("b/inner.rs", "pub struct C; #[cfg(test)] mod tests { use crate::A; }");
    assert!(imports::circles(&folder.path("lib.rs")).is_empty());

    folder.write("b/inner.rs", "pub struct C(crate::A);");
    let circles = imports::circles(&folder.path("lib.rs"));
    assert!(circles.len() == 1 && circles[0].contains("b/inner.rs -> a.rs"), "{circles:?}");
}
