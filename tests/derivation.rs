//! `terrane derivation`, and how corrections survive a new run of `terrane facade`.

use serde_json::Value;

use crate::city::solids::mesh_nodes;
use crate::{TestFolder, gltf_checker, run_expecting};

const FACADE: &str = "facade wall.xyz --no-preview -o out.glb";

impl TestFolder {
    /// Returns a folder with `wall.xyz`, a scan of three rows and four columns of windows, and with
    /// the outputs of `terrane facade` for that scan.
    pub fn with_wall() -> Self {
        let folder = Self::new();
        let is_window = |x: u32, z: u32| (9..21).contains(&(x % 30)) && (9..25).contains(&(z % 30));
        let places = (0..120 * 92).map(|i| (i % 120, i / 120)).filter(|&(x, z)| !is_window(x, z));
        let line =
            |(x, z): (u32, u32)| format!("{} 0 {}\n", f64::from(x) / 10.0, f64::from(z) / 10.0);
        folder.write("wall.xyz", &places.map(line).collect::<String>());
        folder.run(FACADE, 0);
        folder
    }

    /// Returns the x and the height in metres of each opening's lower left corner in a GLB file.
    pub fn opening_corners(&self, name: &str) -> Vec<[f64; 2]> {
        let json = self.gltf(name);
        let origin: glam::DVec3 =
            serde_json::from_value(json["asset"]["extras"]["origin"].clone()).unwrap();
        let mesh = |node: &Value| {
            json["meshes"][node["mesh"].as_u64().unwrap() as usize]["name"].to_string()
        };
        let openings =
            mesh_nodes(&self.bytes(name)).into_iter().filter(|it| mesh(&it.json).contains('×'));
        openings.map(|it| it.transform.translation + origin).map(|at| [at.x, at.z]).collect()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// Creates a text of derivations for a facade of `size`, and applies each of `steps` to it.
    fn new_derivation(&self, name: &str, size: &str, steps: &[&str]) {
        self.run(&format!("derivation new {name} --size {size}"), 0);
        steps.iter().for_each(|step| drop(self.run(&format!("derivation apply {name} {step}"), 0)));
    }

    /// Runs `terrane derivation score`, and returns its rows.
    fn scores(&self, arguments: &str) -> Vec<Value> {
        serde_json::from_str(&self.run(&format!("derivation score --json {arguments}"), 0).stdout)
            .unwrap()
    }
}

#[test]
fn the_facade_of_the_papers_figure_2_is_built_by_commands_alone() {
    let folder = TestFolder::new();
    let steps = [
        "1 symmetry middle=3",
        "1.1 regular-grid columns=1 rows=4 window=1.8x1.6/1.8x1.6/1.8x1.6/2.2x1.8",
        "1.2 regular-identical-grid columns=1 rows=4 window=1x1.6 door=1.2x2.4",
    ];
    folder.new_derivation("house.txt", "11x12", &steps);
    let expected = "\
Facade (size 11.00 x 12.00; number 1)
  SymmetricFacadeSide (axis 5.50; pinned)
    RegularGrid (columns 2.00; tops 11.40 8.40 5.40 2.40)
      | 0
      | 0
      | 0
      | 1
      Window (1.80 x 1.60)
      Window (2.20 x 1.80)
  SymmetricFacadeMiddle (width 3.00; pinned)
    RegularIdenticalGrid (columns 5.50; tops 11.40 8.40 5.40 2.40)
      | 0
      | 0
      | 0
      | 1
      Window (1.00 x 1.60)
      Door (1.20 x 2.40)
";
    assert!(folder.text("house.txt").ends_with(expected), "{}", folder.text("house.txt"));
    folder.run("derivation build house.txt --no-preview -o house.glb", 0);
    let mut lefts: Vec<_> = folder
        .opening_corners("house.glb")
        .iter()
        .map(|at| (at[0] * 100.0).round() as i32)
        .collect();
    lefts.sort_unstable();
    assert_eq!(lefts, [90, 110, 110, 110, 490, 500, 500, 500, 790, 810, 810, 810]);
    run_expecting(gltf_checker().arg(folder.path("house.glb")), 0);

    let rules = |node: &str| {
        let listing = folder.run(&format!("derivation rules house.txt {node}"), 0).stdout;
        listing
            .lines()
            .filter(|it| !it.starts_with(' '))
            .map(|it| it.split(':').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(rules("1.2.1.2"), ["cell", "terminal", "place", "free"]);
    assert!(rules("1").contains(&"unfold".into()) && !rules("1.1").contains(&"unfold".into()));
    for (step, cause) in [
        ("1.2.1.2 symmetry", "`symmetry` does not apply at 1.2.1.2"),
        ("1 symetry", "did you mean `symmetry`"),
        ("1.3 wall", "there is no node 1.3"),
        ("1.1 row tpo=3", "takes no `tpo`"),
        ("1.1 split right=2", "would cut the Window"),
        ("1.2.1.2 terminal size=4x2", "leaves its part"),
    ] {
        folder.run(&format!("derivation apply house.txt {step}"), 2).assert_stderr_has(&[cause]);
    }
    assert!(folder.text("house.txt").ends_with(expected));
}

/// The paper's text gives the first, third, fourth and fifth of its six models. The second and the
/// sixth are those that its rules for complexity put there.
#[test]
fn models_rank_by_complexity_as_in_the_papers_figure_5() {
    let folder = TestFolder::new();
    let (row, upper) = ("1 row top=3", "1.2 regular-identical-grid columns=4 rows=3");
    let models: [&[&str]; 6] = [
        &[],
        &["1 symmetry"],
        &[row],
        &[row, upper, "1.1 regular-identical-grid columns=4"],
        &[row, upper, "1.1 regular-grid columns=4", "1.1 cell column=2 size=2x1.6"],
        &[
            row,
            "1.1 identical-grid columns=4 door=1x2.4",
            "1.2 symmetry middle=4",
            "1.2.1 grid columns=2 rows=3 window=1x1/1x2",
            "1.2.2 regular-grid rows=3 window=2x1/2x2",
        ],
    ];
    (0..)
        .zip(models)
        .for_each(|(index, steps)| folder.new_derivation(&format!("{index}.txt"), "12x12", steps));
    let ranked = folder.scores("3.txt 5.txt 0.txt 4.txt 2.txt 1.txt");
    assert!(
        (0..).zip(&ranked).all(|(index, it)| it["file"] == format!("{index}.txt")),
        "{ranked:?}"
    );
    assert!(
        ranked.is_sorted_by(
            |a, b| a["relative_complexity"].as_f64() < b["relative_complexity"].as_f64()
        )
    );
    assert!(ranked.iter().all(|it| it["score"].is_null()));
    // Only its second kind of window sets the fifth apart from the fourth.
    folder.run("derivation apply 4.txt 1.1 regular-identical-grid", 0);
    assert_eq!(folder.scores("4.txt")[0]["complexity_bits"], ranked[3]["complexity_bits"]);
}

#[test]
fn rivals_are_ranked_on_the_scan_and_completion_keeps_what_is_pinned() {
    let folder = TestFolder::with_wall();
    let found = folder.json("out.facade.json")["facades"][0]["description"].clone();
    assert_eq!(folder.scores("out.facade.json")[0]["score"], found["score"]);
    for (name, step) in [("blank.txt", "1 wall"), ("split.txt", "1 row"), ("pinned.txt", "1 wall")]
    {
        folder.write(name, &folder.text("out.facade.txt"));
        folder.run(&format!("derivation apply {name} {step}"), 0);
    }
    let ranked = folder.scores("blank.txt split.txt out.facade.txt");
    assert!(ranked.iter().map(|it| &it["file"]).eq(["out.facade.txt", "split.txt", "blank.txt"]));
    assert_eq!(ranked[0]["misfit_bits"], ranked[1]["misfit_bits"], "a split keeps the openings");

    folder.run("derivation complete pinned.txt", 0).assert_stderr_has(&["all of it is pinned"]);
    for step in ["1 row top=3", "1.1 element class=shop x=6 size=5x2.5", "1.2 symmetry"] {
        folder.run(&format!("derivation apply pinned.txt {step}"), 0);
    }
    let ground = folder.run("derivation show pinned.txt 1.1", 0).stdout;
    folder.run("derivation complete pinned.txt", 0).assert_stderr_has(&["9 openings"]);
    let after = folder.run("derivation show pinned.txt 1.1", 0).stdout;
    assert!(
        after.split_whitespace().eq(ground.split_whitespace())
            && after.contains("Shop (5.00 x 2.50)")
    );
    assert!(folder.text("pinned.txt").contains("SymmetricFacadeSide"));
    assert!(folder.json("out.facade.json")["facades"][0]["corrected"].is_null());
}

#[test]
fn a_rerun_keeps_an_edit_of_the_text_and_refuses_what_it_cannot_keep() {
    let folder = TestFolder::with_wall();
    let (found, text) = (folder.bytes("out.facade.json"), folder.text("out.facade.txt"));
    let window = text.lines().last().unwrap();
    let edit = |replacement: &str| {
        let text = folder.text("out.facade.txt");
        folder.write("out.facade.txt", &text.replace(text.lines().last().unwrap(), replacement));
    };
    edit("    Window (3.5 x 1)");
    let broken = folder.text("out.facade.txt");
    let line = format!("out.facade.txt:{}: ", text.lines().count());
    folder.run(FACADE, 1).assert_stderr_has(&[&line, "leaves its part"]);
    folder.run("derivation build out.facade.txt -o built.glb", 1).assert_stderr_has(&[&line]);
    assert!(folder.text("out.facade.txt") == broken && folder.bytes("out.facade.json") == found);

    edit("    Shop (0,8 x 1)  # as the plans have it");
    for seed in [0, 5] {
        folder
            .run(&format!("{FACADE} --seed {seed}"), 0)
            .assert_stderr_has(&["corrections kept: 1"]);
        assert!(folder.gltf("out.glb")["meshes"].to_string().contains("Shop 0.80 × 1.00"));
        assert!(folder.text("out.facade.txt").contains("# as the plans have it"));
    }
    folder
        .run("derivation complete out.facade.json", 0)
        .assert_stderr_has(&["all of it is pinned"]);
    // A text editor that still holds the first text saves it with another change.
    folder.write("out.facade.txt", &text.replace(window, "    Shop (0.9 x 1)"));
    folder.run(FACADE, 0);
    let kept = folder.text("out.facade.txt");
    std::fs::remove_file(folder.path("out.facade.json")).unwrap();
    folder.run(FACADE, 1).assert_stderr_has(&["has no facade 1, or is missing"]);
    std::fs::write(folder.path("out.facade.json"), &found).unwrap();
    folder.run(FACADE, 0);
    assert!(folder.text("out.facade.txt") == kept && kept.contains("Shop (0.90 x 1.00)"));

    folder.run("derivation apply out.facade.json 1.1.1 terminal class=door size=0.8x1", 0);
    assert!(folder.text("out.facade.txt").contains("Door"));
    folder.write("out.facade.txt", &kept);
    edit(window);
    folder.run(FACADE, 1).assert_stderr_has(&["changed both here and in its facade file"]);
    std::fs::remove_file(folder.path("out.facade.txt")).unwrap();

    let elsewhere = folder.text("wall.xyz").replace(" 0 ", " 50 ");
    folder.write("far.xyz", &elsewhere);
    folder
        .run("facade far.xyz --no-preview -o out.glb", 0)
        .assert_stderr_has(&["facade 2 is a correction that fits no wall"]);
    folder.run(FACADE, 0);
    assert!(folder.gltf("out.glb")["meshes"].to_string().contains("Door 0.80 × 1.00"));

    folder.run("derivation forget out.facade.json 1", 0);
    folder.run(FACADE, 0);
    assert!(folder.bytes("out.facade.json") == found);
    folder.write("out.facade.json", "{ \"version\": 1, \"facades\": [{ \"corrected\": true,");
    folder.run(FACADE, 1).assert_stderr_has(&["out.facade.json: this is no sound facade file"]);
}

#[test]
fn a_photographs_house_keeps_its_roof_when_a_window_is_corrected() {
    let folder = TestFolder::new();
    let [_, picture] = crate::photo::frontage::Frontage::default().front_view();
    picture.save(folder.path("front.png")).unwrap();
    let call = "facade front.png --rectified --no-preview -o out.glb";
    folder.run(call, 0);
    let (before, file) = (folder.bytes("out.glb"), folder.json("out.facade.json"));
    let all = file["facades"].as_array().unwrap();
    let index = all.iter().position(|it| it["record"]["photo"].is_object()).unwrap();
    let bounds = |file: &Value| {
        let openings = file["facades"][index]["openings"].as_array().unwrap();
        openings
            .iter()
            .map(|it| it["bounds"].to_string())
            .collect::<std::collections::BTreeSet<_>>()
    };
    folder.run(
        &format!("derivation apply out.facade.txt {} element x=0.3 size=0.3x0.3", index + 1),
        0,
    );
    folder.run(call, 0).assert_stderr_has(&["corrections kept: 1"]);
    let after = folder.json("out.facade.json");
    assert!(
        bounds(&after).is_superset(&bounds(&file))
            && bounds(&after).len() == bounds(&file).len() + 1
    );
    let triangles =
        |bytes: &[u8]| mesh_nodes(bytes).iter().map(|it| it.triangles.len()).sum::<usize>();
    assert!(triangles(&folder.bytes("out.glb")) > triangles(&before));

    folder.run("derivation new own.facade.json --size 14x18 --photo front.png", 0);
    folder.run("derivation complete own.facade.json", 0);
    assert!(folder.scores("own.facade.json")[0]["openings"].as_u64() >= Some(12));
}
