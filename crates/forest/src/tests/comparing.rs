//! Tests of custom textures, and of the comparison of trees with their originals.

use ndarray::Array2;
use terrane_base::Warnings;
use terrane_compute::Device;
use terrane_scene::Texture;

use super::amplifying::{amplified, counted, grove};
use super::{assert_near, assert_says};
use crate::{
    Forest, Land, Looks, Options, TextureFiles, Warning, central_group, compare_types,
    comparison_rows,
};

#[test]
fn an_exact_sample_holds_the_central_plants() {
    let plants = grove("oak", 5);
    let forest = Forest::compress(&plants, &Options::default(), &Device::Cpu, 0).unwrap();
    let sample = forest.exact_sample(&Looks::default());
    assert_eq!(sample.objects, central_group(&plants, 3));
    assert_eq!(sample.exact.objects().len(), sample.objects.len());
    assert!(sample.exact.objects().iter().all(|object| object.instances.is_empty()));
}

#[test]
fn new_trees_are_compared_with_the_originals_of_their_type() {
    let plants = [grove("oak", 3), grove("ash", 2)].concat();
    let (originals, new) =
        (Forest::exact(&plants).stand(), amplified(&plants, &counted(60), Land::default()));
    let [ash, oak] = &compare_types(&originals, &new)[..] else { panic!("there are two types") };
    assert_eq!((&*ash.kind, ash.originals.trees, oak.originals.trees), ("ash", 2, 3));
    assert_eq!(ash.new.trees + oak.new.trees, 60);
    assert_near(oak.new.height_m.mean, oak.originals.height_m.mean, 0.15);
    let rows = comparison_rows(&originals, &new, &Looks::default());
    assert_eq!(rows.map(|row| row.objects().len()), [6, 6]);
}

#[test]
fn doubtful_textures_are_warned_of_and_missing_ones_refused() {
    let (plants, folder) = (grove("oak", 1), tempfile::tempdir().unwrap());
    let file = folder.path().join("leaf.jpg");
    let files = [TextureFiles { kind: Some("elm"), bark: None, leaves: Some(&file) }];
    assert_says(
        &Looks::read(&files, &plants, &mut Vec::new()).unwrap_err().in_full(),
        &["leaf.jpg"],
    );

    let opaque = Texture::from_pixels(&Array2::from_elem((8, 8), [40, 90, 30, 255]));
    std::fs::write(&file, opaque.bytes()).unwrap();
    let mut warnings = Warnings::default();
    Looks::read(&files, &plants, &mut warnings).unwrap();
    assert_eq!(
        *warnings,
        [Warning::UnusedTextures { kind: "elm".into() }, Warning::OpaqueLeafTexture { file }]
    );
}
