//! Programs keep working: all that a release offered is still there.
//!
//! `released/v0_1` lists what version 0.1 offered. Its Rust files name every public item with its
//! signature, so this test stops compiling when one is lost. Its text files list the commands, flags
//! and recipe keys. The folder never changes; a later release gets a folder of its own.

use std::collections::HashSet;
use std::path::Path;

use serde_json::Value;

use crate::TestFolder;

/// Compiles items in a scope of their own, so that their names cannot clash. They are never run.
macro_rules! released {
    ($($item:item)*) => {
        const _: () = { $($item)* };
    };
}

// The lints concern the style of the released signatures, which can no longer change.
#[allow(dead_code, mismatched_lifetime_syntaxes, clippy::all)]
#[rustfmt::skip]
mod v0_1 {
    mod city;
    mod compute;
    mod district;
    mod engine;
    mod forest;
    mod geo;
    mod paint;
    mod panorama;
    mod photo;
    mod samples;
    mod scene;
    mod shape;
    mod terrane;
    mod video;
}

#[test]
fn the_lists_of_version_0_1_have_lost_no_line() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/v0_1");
    let mut files: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    files.sort();
    let mut hasher = blake3::Hasher::new();
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        hasher.update(text.replace('\r', "").as_bytes());
        let module = format!("    mod {};", file.file_stem().unwrap().display());
        assert!(file.extension().unwrap() != "rs" || include_str!("released.rs").contains(&module));
    }
    assert_eq!(
        hasher.finalize().to_hex().as_str(),
        "2f3f54fb9edb84cdaad0d2891bc606019010cf63201294d6b5f0a770d7623186",
        "tests/released/v0_1 must not change: restore it, and keep the old item by a re-export"
    );
}

/// A line is a command, a flag with one `<VALUE>` for each value that it takes, or `--flag=choice`.
#[test]
fn every_command_flag_and_choice_of_version_0_1_is_accepted() {
    let folder = TestFolder::new();
    for line in include_str!("released/v0_1/commands.txt").lines() {
        let (call, values) = (line.replace(" <VALUE>", ""), line.matches("<VALUE>").count());
        if values == 0 {
            // Arguments are checked in order, so help is only printed if all before it are valid.
            folder.run(&format!("{call} --help"), 0);
            continue;
        }
        let complaint = folder.run(&format!("{call}{}", " 1".repeat(values - 1)), 2).stderr;
        let expected = match values {
            1 => "a value is required for".into(),
            _ => format!("{values} values required for"),
        };
        assert!(complaint.contains(&expected), "terrane {line}:\n{complaint}");
    }
}

/// Adds the lines that describe the key `name` and the keys within it.
fn list_keys(schema: &Value, name: &str, lines: &mut HashSet<String>) {
    // The other choices are a text with a variable, and one item in place of a list.
    let schema = schema.pointer("/anyOf/0").unwrap_or(schema);
    lines.extend(schema["type"].as_str().map(|kind| format!("{name} is {kind}")));
    let words = ["enum", "examples"].into_iter().filter_map(|key| schema[key].as_array()).flatten();
    lines.extend(words.filter_map(Value::as_str).map(|word| format!("{name} may be {word}")));
    for (key, suffix) in [("items", "[]"), ("additionalProperties", ".*")] {
        if schema[key].is_object() {
            list_keys(&schema[key], &format!("{name}{suffix}"), lines);
        }
    }
    for (key, inner) in schema["properties"].as_object().into_iter().flatten() {
        list_keys(inner, &format!("{name}.{key}"), lines);
    }
}

#[test]
fn every_recipe_key_of_version_0_1_has_its_type_and_its_choices() {
    let (schema, mut lines) = (terrane::catalog().recipe_schema(), HashSet::new());
    for stage in schema["properties"]["stages"]["additionalProperties"]["oneOf"].as_array().unwrap()
    {
        list_keys(stage, stage["title"].as_str().unwrap(), &mut lines);
    }
    let released = include_str!("released/v0_1/recipe_keys.txt").lines();
    let lost: Vec<_> = released.filter(|line| !lines.contains(*line)).collect();
    assert!(lost.is_empty(), "{lost:#?}");
}
