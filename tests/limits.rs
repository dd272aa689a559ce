//! Input that exceeds a limit, or whose header promises more than it holds, is refused without
//! allocating much memory.

use std::process::Command;

use crate::{TestFolder, run_expecting};

/// The address space that the command may use. The shared libraries alone take about a third of it.
const MAX_ADDRESS_SPACE_KIB: u32 = 1_500_000;

impl TestFolder {
    /// Runs `call` with little memory. It must exit with `code` and print `cause`, and must not
    /// panic.
    #[track_caller]
    fn assert_refused(&self, call: &str, code: i32, cause: &str) {
        let mut command = Command::new("sh");
        let line = format!(
            "ulimit -v {MAX_ADDRESS_SPACE_KIB}; exec \"$0\" {call} --threads 1 --device cpu --no-cache"
        );
        command.args(["-c", &line, env!("CARGO_BIN_EXE_terrane")]).env("OPENBLAS_NUM_THREADS", "1");
        let outcome = run_expecting(command.current_dir(self.path("")), code);
        assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
        outcome.assert_stderr_has(&[cause]);
    }

    /// Writes a copy of a file with new bytes at some offsets, and returns the copy's name.
    fn patched_copy(&self, name: &str, changes: &[(usize, &[u8])]) -> String {
        let mut bytes = self.bytes(name);
        changes.iter().for_each(|&(at, new)| bytes[at..at + new.len()].copy_from_slice(new));
        std::fs::write(self.path(&format!("bad-{name}")), bytes).unwrap();
        format!("bad-{name}")
    }

    /// Returns the offset of the first occurrence of `part` in a file.
    fn offset_of(&self, name: &str, part: &[u8]) -> usize {
        self.bytes(name).windows(part.len()).position(|it| it == part).unwrap()
    }
}

#[test]
fn headers_that_promise_more_than_the_file_holds_are_refused() {
    let (folder, huge) = (TestFolder::with_fixtures("foreign"), &[0xf0, 0xff, 0xff, 0x7f][..]);
    let info = |name: String| folder.assert_refused(&format!("info {name}"), 1, &name);
    info(folder.patched_copy("keys.las", &[(107, huge)]));
    info(folder.patched_copy("keys.las", &[(100, huge)]));
    info(folder.patched_copy("wkt.laz", &[(247, huge)]));
    // This is the size of a layer in the file's first chunk.
    info(folder.patched_copy("wkt.laz", &[(622, huge)]));
    info(folder.patched_copy("qsm.mat", &[(132, huge)]));
    for (name, old, new) in [
        ("points.ply", "vertex 3", "vertex 4000000000"),
        ("skeleton.ply", "element edge", "element none 9000000000000000000\nelement edge"),
        ("skeleton.ply", "edge 2", "edge 4000000000"),
        ("skeleton.ply", "\n2 0 1", "\n4000000000 0 1"),
        ("points.pts", "3\n", "4000000000\n"),
    ] {
        let (bytes, at) = (folder.bytes(name), folder.offset_of(name, old.as_bytes()));
        std::fs::write(
            folder.path(&format!("bad-{name}")),
            [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat(),
        )
        .unwrap();
        info(format!("bad-{name}"));
    }
    let side = [0xfd, 0xe8, 0xfd, 0xe8];
    let jpeg = folder
        .patched_copy("cmyk.jpg", &[(folder.offset_of("cmyk.jpg", &[0xff, 0xc0]) + 5, &side)]);
    let sides = [0, 1]
        .map(|tag| (folder.offset_of("palette.tif", &[tag, 1, 3, 0, 1, 0, 0, 0]) + 8, &side[..2]));
    let at = folder.offset_of("cmyk.jpg", &[0xff, 0xc0]) + 5;
    folder.assert_refused(
        &format!("stylize painting.png --style {jpeg} -o out.png"),
        1,
        "cut short",
    );
    for name in [
        folder.patched_copy("cmyk.jpg", &[(at, &[8, 0, 8, 0])]),
        folder.patched_copy("palette.tif", &sides),
    ] {
        folder.assert_refused(&format!("stylize painting.png --style {name} -o out.png"), 1, &name);
    }
    folder.write(
        "bad.asc",
        "ncols 2000000000\nnrows 2000000000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n",
    );
    folder.assert_refused("panorama bad.asc -o out.png", 1, "bad.asc");
}

#[test]
fn sizes_counts_and_nesting_past_their_limits_are_refused() {
    let folder = TestFolder::with_fixtures("v1");
    folder.assert_refused("panorama dem.tif --size 30000x30000 -o out.png", 2, "512");
    folder.assert_refused("forest plants.json --amplify 4000000 -o out.glb", 2, "3000000");
    let list = format!("{:?}", (0..200).collect::<Vec<_>>());
    folder.write("many.toml", &format!("version = 1\nbatch = {{ a = {list}, b = {list}, c = {list} }}\nstages.a = {{ type = 'grow' }}"));
    folder.assert_refused("check many.toml", 2, "over 1000000 items");

    let tenfold = |at: u32| format!("v{} = '{}'\n", at + 1, format!("${{v{at}}}").repeat(10));
    let variables: String = (0..12).map(tenfold).collect();
    folder.write(
        "long.toml",
        &format!("version = 1\nstages.a.type = 'grow'\n[variables]\nv0 = 'x'\n{variables}"),
    );
    folder.assert_refused("check long.toml", 2, "over 65536 bytes");

    let deep = "[".repeat(100_000);
    folder.write("deep.toml", &format!("version = 1\nstages = {deep}"));
    folder.assert_refused("check deep.toml", 2, "deep.toml:2");
    folder.write("deep.json", &format!("{{\"version\": 1, \"plants\": [], \"facades\": {deep}"));
    folder.assert_refused("info deep.json", 1, "deep.json");
    folder.assert_refused("derivation show deep.json", 1, "deep.json");
    folder.write("deep.rules", &format!("version 1\nlot 9, 9\nA -> {deep}"));
    folder.assert_refused("derive deep.rules -o out.glb", 2, "deep.rules:3");
    folder.write(
        "deep.txt",
        &(0..200).map(|depth| format!("{}Facade\n", " ".repeat(depth))).collect::<String>(),
    );
    folder.assert_refused("derivation show deep.txt", 1, "deep.txt:66");
}
