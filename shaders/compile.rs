//! Compiles a WGSL kernel to SPIR-V. The build script of each crate with a kernel includes this.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// Compiles `shaders/NAME.wgsl`, and writes the SPIR-V to `NAME.spv` in the build's output folder.
pub fn compile(name: &str) -> Result<(), Box<dyn Error>> {
    let path = &format!("shaders/{name}.wgsl");
    println!("cargo::rerun-if-changed={path}");
    let source = fs::read_to_string(path)?;
    let module = naga::front::wgsl::parse_str(&source)
        .inspect_err(|error| eprintln!("{}", error.emit_to_string_with_path(&source, path)))?;
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::IMMEDIATES).validate(&module)?;
    let options = spv::Options {
        lang_version: (1, 3),
        bounds_check_policies: BoundsCheckPolicies {
            index: BoundsCheckPolicy::Restrict,
            buffer: BoundsCheckPolicy::Restrict,
            ..Default::default()
        },
        force_loop_bounding: false,
        ..Default::default()
    };
    let words = spv::write_vec(&module, &info, &options, None)?;
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    fs::write(Path::new(&env::var("OUT_DIR")?).join(format!("{name}.spv")), bytes)?;
    Ok(())
}
