//! Compiles the crate's kernel.

#[path = "shaders/compile.rs"]
mod compile;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    compile::compile("sweep")
}
