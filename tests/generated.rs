//! Holds the schemas and the stage reference to the code. `just generate` rewrites them.

use std::path::Path;

use terrane_base::toml::schema_of;
use terrane_panorama::Legend;

#[test]
fn generated_files_are_current() {
    let json = |schema: serde_json::Value| format!("{schema:#}\n");
    let catalog = terrane::catalog();
    let heading = "# Stages\n\nGenerated from the code by `just generate`. `terrane stages NAME` prints the same.\n";
    let files = [
        ("schemas/recipe.schema.json", json(catalog.recipe_schema())),
        ("schemas/legend.schema.json", json(schema_of::<Legend>())),
        ("schemas/style.schema.json", json(schema_of::<terrane_panorama::StyleFile>())),
        ("schemas/path.schema.json", json(schema_of::<terrane_panorama::PathFile>())),
        ("schemas/plants.schema.json", json(schema_of::<terrane_forest::PlantFile>())),
        ("schemas/facade.schema.json", json(schema_of::<terrane_facade::FacadeFile>())),
        ("schemas/model.schema.json", json(schema_of::<terrane_photo::ModelFile>())),
        ("docs/stages.md", format!("{heading}{}", catalog.reference())),
    ];
    for (name, text) in files {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name);
        if std::env::var_os("TERRANE_REGENERATE").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert!(
            std::fs::read_to_string(&path).is_ok_and(|kept| kept == text),
            "{name} is stale: run `just generate`"
        );
    }
}
