use glam::{DQuat, DVec3, Mat4, Quat, Vec2, Vec3};
use ndarray::Array2;
use serde_json::{Value, json};

use crate::*;

/// Returns an upright square of 1 m that faces south, made of `cells` × `cells` quads.
fn wall(cells: u32) -> Geometry {
    let mut wall = Geometry::default();
    for index in 0..(cells + 1).pow(2) {
        let uv =
            Vec2::new((index % (cells + 1)) as f32, (index / (cells + 1)) as f32) / cells as f32;
        let last = wall.vertex(DVec3::new(uv.x.into(), 0.0, (1.0 - uv.y).into()), -Vec3::Y, uv);
        if uv.min_element() > 0.0 {
            wall.triangle([last - 1, last, last - cells - 1]);
            wall.triangle([last - 1, last - cells - 1, last - cells - 2]);
        }
    }
    wall
}

/// Returns a red texture whose upper half is transparent.
fn half_clear() -> Texture {
    Texture::from_pixels(&Array2::from_shape_fn((8, 8), |(row, _)| {
        [255, 0, 0, if row < 4 { 0 } else { 255 }]
    }))
}

/// Returns a scene with one object: a [`wall`], and `copies` instances of the same mesh.
fn scene(material: Material, cells: u32, copies: u32) -> Scene {
    let mut scene = Scene::new(DVec3::new(500_000.0, 5_700_000.0, 80.0));
    let part = (scene.add_geometry(wall(cells)), scene.add_material(material));
    let mesh = scene.add_mesh(Mesh::new("wall", vec![part], 0.001));
    let instance = |number: u32| Instance {
        mesh,
        translation: DVec3::new(1.0, 2.0, 3.0) * f64::from(number),
        rotation: DQuat::from_scaled_axis(DVec3::new(0.3, 0.5, 1.0) * f64::from(number)),
        scale: 0.5 * f64::from(number),
    };
    let instances = (1..=copies).map(instance).collect();
    scene.add_object(Object::new("thing", DVec3::new(100.0, -20.0, 5.0), Some(mesh), instances));
    scene
}

/// Returns the elements of an accessor, decompressed as the extensions prescribe.
fn numbers(json: &Value, binary: &[u8], accessor: &Value) -> Vec<Vec<f32>> {
    let at = |value: &Value, key: &str| value[key].as_u64().unwrap_or(0) as usize;
    let accessor = &json["accessors"][accessor.as_u64().unwrap() as usize];
    let view = &json["bufferViews"][at(accessor, "bufferView")];
    let packed = &view["extensions"]["EXT_meshopt_compression"];
    let source = if packed.is_null() { view } else { packed };
    let (bytes, count) =
        (&binary[at(source, "byteOffset")..][..at(source, "byteLength")], at(packed, "count"));
    fn unpack<T: bytemuck::Pod + Default>(
        bytes: &[u8],
        count: usize,
        filter: fn(&mut [T]),
    ) -> Vec<u8> {
        assert_eq!(bytes[0], 0xa0, "version 0 of the codec");
        let mut elements = meshopt::decode_vertex_buffer(bytes, count).unwrap();
        filter(&mut elements);
        bytemuck::pod_collect_to_vec(&elements)
    }
    let data = match (packed["mode"].as_str(), packed["filter"].as_str(), at(packed, "byteStride"))
    {
        (None, ..) => bytes.to_vec(),
        (Some("TRIANGLES"), _, 2) => bytemuck::pod_collect_to_vec(
            &meshopt::decode_index_buffer::<u16>(bytes, count).unwrap(),
        ),
        (Some("TRIANGLES"), ..) => bytemuck::pod_collect_to_vec(
            &meshopt::decode_index_buffer::<u32>(bytes, count).unwrap(),
        ),
        (_, Some("QUATERNION"), _) => unpack(bytes, count, meshopt::decode_filter_quat),
        (_, Some("OCTAHEDRAL"), _) => unpack(bytes, count, meshopt::decode_filter_oct::<i8>),
        (_, Some("EXPONENTIAL"), 8) => unpack(bytes, count, meshopt::decode_filter_exp::<2>),
        (_, Some("EXPONENTIAL"), _) => unpack(bytes, count, meshopt::decode_filter_exp::<3>),
        _ => unpack::<[u8; 8]>(bytes, count, |_| {}),
    };
    let (size, read): (usize, fn(&[u8]) -> f32) = match at(accessor, "componentType") {
        5120 => (1, |b| f32::from(b[0] as i8)),
        5122 => (2, |b| bytemuck::pod_read_unaligned::<i16>(b).into()),
        5123 => (2, |b| bytemuck::pod_read_unaligned::<u16>(b).into()),
        5125 => (4, |b| bytemuck::pod_read_unaligned::<u32>(b) as f32),
        _ => (4, bytemuck::pod_read_unaligned),
    };
    let width = accessor["type"].as_str().unwrap()[3..].parse().unwrap_or(1);
    let elements =
        data[at(accessor, "byteOffset")..].chunks(at(view, "byteStride").max(size * width));
    elements
        .take(at(accessor, "count"))
        .map(|e| e.chunks(size).take(width).map(read).collect())
        .collect()
}

/// A triangle as a reader of the file sees it, with Z up. The normal and UV are those at its
/// middle.
struct DrawnTriangle {
    middle: Vec3,
    normal: Vec3,
    uv: Vec2,
}

/// Returns the JSON of a `.glb` file, and every triangle that the file draws.
fn drawn(bytes: &[u8]) -> (Value, Vec<DrawnTriangle>) {
    let glb = ::gltf::Glb::from_slice(bytes).unwrap();
    let json: Value = serde_json::from_slice(&glb.json).unwrap();
    let read = |accessor: &Value| numbers(&json, glb.bin.as_ref().unwrap(), accessor);
    let matrix = |[t, r, s]: [&[f32]; 3]| {
        Mat4::from_scale_rotation_translation(
            Vec3::from_slice(s),
            Quat::from_slice(r).normalize(),
            Vec3::from_slice(t),
        )
    };
    let children = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let z_up = Mat4::from_rotation_x(std::f32::consts::FRAC_PI_2);
    let mut open: Vec<_> =
        children(&json["scenes"][0]["nodes"]).into_iter().map(|node| (node, z_up)).collect();
    let mut triangles = Vec::new();
    while let Some((index, parent)) = open.pop() {
        let node = &json["nodes"][index.as_u64().unwrap() as usize];
        let own = |key: &str, rest: &[f32]| {
            serde_json::from_value(node[key].clone()).unwrap_or(rest.to_vec())
        };
        let world = parent
            * matrix([
                &own("translation", &[0.0; 3]),
                &own("rotation", &[0.0, 0.0, 0.0, 1.0]),
                &own("scale", &[1.0; 3]),
            ]);
        open.extend(children(&node["children"]).into_iter().map(|child| (child, world)));
        let mut places = vec![world];
        if let Some(given) = node["extensions"]["EXT_mesh_gpu_instancing"].get("attributes") {
            let [t, r, s] = ["TRANSLATION", "ROTATION", "SCALE"].map(|key| read(&given[key]));
            places = (0..t.len()).map(|i| world * matrix([&t[i], &r[i], &s[i]])).collect();
        }
        let primitive = &json["meshes"][node["mesh"].as_u64().unwrap() as usize]["primitives"][0];
        let vertices =
            ["POSITION", "NORMAL", "TEXCOORD_0"].map(|key| read(&primitive["attributes"][key]));
        for corners in read(&primitive["indices"]).concat().chunks(3) {
            let mean = |of: &[Vec<f32>], axis: usize| {
                corners.iter().map(|&i| of[i as usize][axis] / 3.0).sum()
            };
            let [at, normal] =
                [0, 1].map(|kind| Vec3::from([0, 1, 2].map(|axis| mean(&vertices[kind], axis))));
            let uv = Vec2::new(mean(&vertices[2], 0), mean(&vertices[2], 1));
            triangles.extend(places.iter().map(|m| DrawnTriangle {
                middle: m.transform_point3(at),
                normal: m.transform_vector3(normal).normalize(),
                uv,
            }));
        }
    }
    (json, triangles)
}

#[test]
fn every_profile_holds_the_same_surfaces() {
    let scene = scene(Material::cut_out("leaf", half_clear()), 3, 3);
    let profiles = [
        (Profile::Portable, Value::Null, 4, 1e-4),
        (Profile::Instanced, json!(["EXT_mesh_gpu_instancing"]), 2, 1e-4),
        (
            Profile::Web,
            json!(["EXT_mesh_gpu_instancing", "KHR_mesh_quantization", "EXT_meshopt_compression"]),
            2,
            4e-3,
        ),
    ];
    for (profile, required, draw_calls, tolerance) in profiles {
        let glb = to_glb(&scene, profile).unwrap();
        let (json, triangles) = drawn(&glb.bytes);
        assert_eq!((&json["extensionsRequired"], glb.draw_calls), (&required, draw_calls));
        assert_eq!(json["asset"]["extras"]["origin"], json!([500_000.0, 5_700_000.0, 80.0]));
        assert_eq!(json["materials"][0]["alphaMode"], "MASK");
        assert!(json["materials"][0]["alphaCutoff"].as_f64().unwrap() < half_clear().coverage());
        assert_eq!(triangles.len(), scene.triangle_counts()[1]);
        for (geometry, _, transform) in scene.draws(&scene.objects()[0]) {
            for [a, b, c] in geometry.triangles() {
                let local = (a + b + c) / 3.0;
                let at = transform.transform_point3(local).as_vec3();
                let DrawnTriangle { normal, uv, .. } =
                    triangles.iter().find(|t| t.middle.distance(at) < tolerance).unwrap();
                assert!(
                    normal.dot(transform.transform_vector3(-DVec3::Y).normalize().as_vec3())
                        > 0.999
                );
                assert!(uv.distance(Vec2::new(local.x as f32, 1.0 - local.z as f32)) < tolerance);
            }
        }
    }
}

#[test]
fn a_mesh_of_over_65535_vertices_keeps_its_indices() {
    let scene = scene(Material::opaque("wall", half_clear()), 256, 0);
    for profile in [Profile::Portable, Profile::Web] {
        let (_, triangles) = drawn(&to_glb(&scene, profile).unwrap().bytes);
        let lowest =
            triangles.iter().filter(|triangle| triangle.middle.z < 5.0 + 1.0 / 256.0).count();
        assert_eq!((triangles.len(), lowest), (2 * 256 * 256, 2 * 256));
    }
}

#[test]
fn an_empty_scene_has_no_empty_list() {
    let glb = to_glb(&Scene::new(DVec3::ZERO), Profile::Web).unwrap();
    let (json, triangles) = drawn(&glb.bytes);
    assert!(
        triangles.is_empty() && json.as_object().unwrap().values().all(|value| *value != json!([]))
    );
}

fn picture(material: Material, azimuth: f64) -> Array2<[u8; 3]> {
    let scene = scene(material, 7, 0);
    let studio = Studio::new(&scene, &[0], 195.0);
    studio.render(&studio.camera(azimuth, 0.0, [108, 108]))
}

#[test]
fn the_renderer_cuts_out_and_culls() {
    let red = |picture: Array2<[u8; 3]>| picture.mapv(|[r, g, _]| usize::from(r > 100 && g < 30));
    let (opaque, cut_out) =
        (Material::opaque("a", half_clear()), Material::cut_out("b", half_clear()));
    // The camera leaves a margin of 4 pixels.
    assert_eq!(red(picture(opaque.clone(), 180.0)).sum(), 100 * 100);
    assert_eq!(red(picture(opaque, 0.0)).sum(), 0);
    for azimuth in [0.0, 180.0] {
        let shown = red(picture(cut_out.clone(), azimuth));
        assert_eq!((shown.sum(), shown[[30, 54]], shown[[80, 54]]), (100 * 50, 0, 1));
    }
}

#[test]
fn shadows_fall_away_from_the_sun() {
    let scene = scene(Material::opaque("wall", half_clear()), 1, 0);
    let studio = Studio::new(&scene, &[0], 195.0);
    let from_above = studio.render(&studio.camera(180.0, 90.0, [100, 100]));
    let [north, south] = [from_above[[35, 70]], from_above[[65, 70]]];
    assert!(north[1] + 30 < south[1], "{north:?} {south:?}");
}

#[test]
fn scores_grow_with_the_difference() {
    let stripes = |depth: usize| {
        Array2::from_shape_fn((64, 64), |(_, x)| [(100 + x / 4 % 2 * depth) as u8; 3])
    };
    let [same, near, far] = [0, 10, 100].map(|depth| difference(&stripes(0), &stripes(depth)));
    assert_eq!((same.ssim, same.flip), (1.0, 0.0));
    assert!(far.ssim < near.ssim && near.ssim < 1.0 && 0.0 < near.flip && near.flip < far.flip);
}

#[test]
fn an_appended_scene_keeps_its_place_through_a_turned_coordinate_system() {
    let corners = |scene: &Scene, object: usize| -> Vec<DVec3> {
        let draws = scene.draws(&scene.objects()[object]);
        let placed = draws.flat_map(|(geometry, _, place)| {
            geometry.triangles().flatten().map(move |at| place.transform_point3(at))
        });
        placed.map(|at| at + scene.origin).collect()
    };
    let convert = |at: DVec3| DQuat::from_rotation_z(0.3) * at + DVec3::X * 77.0;
    let other = scene(Material::cut_out("leaf", half_clear()), 2, 2);
    let mut whole = scene(Material::opaque("wall", half_clear()), 1, 0);
    let all = |points: &mut [[f64; 3]]| {
        points.iter_mut().for_each(|at| *at = convert((*at).into()).into());
        Ok::<_, ()>(())
    };
    whole.append(other.clone(), all).unwrap();
    let (found, wanted) = (corners(&whole, 1), corners(&other, 0));
    assert!(
        found.len() == 72
            && found.iter().zip(wanted).all(|(at, own)| at.distance(convert(own)) < 1e-6)
    );
    assert!(whole.draws(&whole.objects()[1]).all(|draw| whole.materials[draw.1.0].name == "leaf"));
}

#[test]
fn batched_objects_stay_features_with_their_attributes() {
    let mut scene = scene(Material::opaque("wall", half_clear()), 1, 0);
    scene.add_object(scene.objects()[0].clone());
    scene.objects[0].attributes =
        Some(r#"{"2nd name": "Mühle", "height": 7.5, "listed": false}"#.into());
    scene.objects[1].attributes = Some(r#"{"2nd name": 12, "empty": "", "listed": true}"#.into());
    let glb = to_glb(&scene.batched("tile", DVec3::X), Profile::Portable).unwrap();
    let file = ::gltf::Glb::from_slice(&glb.bytes).unwrap();
    let (json, binary): (Value, _) =
        (serde_json::from_slice(&file.json).unwrap(), file.bin.unwrap());
    let view = |index: &Value| {
        let view = &json["bufferViews"][index.as_u64().unwrap() as usize];
        let [start, length] =
            ["byteOffset", "byteLength"].map(|key| view[key].as_u64().unwrap() as usize);
        (start % 8, &binary[start..][..length])
    };
    assert_eq!([glb.bytes.len() % 8, binary.len() % 8], [0, 0]);
    let columns = &json["extensions"]["EXT_structural_metadata"]["propertyTables"][0]["properties"];
    assert_eq!((glb.draw_calls, columns.as_object().unwrap().len()), (1, 3));
    assert_eq!(view(&columns["listed"]["values"]), (0, &[0b10][..]));
    assert_eq!(view(&columns["height"]["values"]), (0, bytemuck::cast_slice(&[7.5, -1e38_f64])));
    assert_eq!(view(&columns["_2nd_name"]["values"]), (0, "Mühle12".as_bytes()));
    assert_eq!(
        view(&columns["_2nd_name"]["stringOffsets"]),
        (0, bytemuck::cast_slice(&[0_u32, 6, 8]))
    );
    let ids = &json["meshes"][0]["primitives"][0]["attributes"]["_FEATURE_ID_0"];
    let ids = view(&json["accessors"][ids.as_u64().unwrap() as usize]["bufferView"]).1;
    assert_eq!(
        bytemuck::pod_collect_to_vec::<_, f32>(ids),
        [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]
    );
}

#[test]
fn the_origin_keeps_every_digit() {
    let mut scene = Scene::new(DVec3::new(8.123_456_789_25, 5_700_000.062_5, 80.0));
    scene.set_units_per_metre([0.5, 0.25]);
    let (json, _) = drawn(&to_glb(&scene, Profile::Portable).unwrap().bytes);
    let origin = [8.123_456_789_25, 5_700_000.062_5, 80.0];
    let extras = json!({ "origin": origin, "crs": null, "units_per_metre": [0.5, 0.25] });
    assert_eq!((&json["asset"]["extras"], &json["asset"]["version"]), (&extras, &json!("2.0")));
}

#[test]
fn only_a_portable_file_warns_of_its_many_nodes() {
    let scene = scene(Material::opaque("wall", half_clear()), 1, 200_000);
    let warning = |profile| to_glb(&scene, profile).unwrap().warning("a.glb".as_ref());
    let many = Warning::TooManyNodes { path: "a.glb".into(), draw_calls: 200_001 };
    assert_eq!([Profile::Portable, Profile::Instanced].map(warning), [Some(many), None]);
}

#[test]
fn combining_warns_of_a_scene_without_a_crs() {
    let unplaced = scene(Material::opaque("wall", half_clear()), 1, 0);
    let mut placed = unplaced.clone();
    placed.set_crs("EPSG:25832");
    let mut warnings = terrane_base::Warnings::default();
    let whole = placed.combined(&[&placed, &unplaced], |_, _, _| Ok::<_, ()>(()), &mut warnings);
    assert_eq!(whole.unwrap().objects().len(), 3);
    assert_eq!(*warnings, [Warning::CrsAssumed { number: 3 }]);
}

#[test]
fn a_preview_stacks_its_parts_and_scores_the_comparison() {
    let scene = scene(Material::cut_out("leaf", half_clear()), 1, 0);
    let mut preview = Preview { width: 161, ..Preview::new(&scene, Some(180.0)) };
    let plain = preview.render();
    assert_eq!((plain.picture.dim(), plain.differences), ((80, 160), None));

    let rows = [scene.clone(), scene.clone()];
    preview.rows = Some(&rows);
    preview.comparison = Some(Comparison { exact: &scene, approximate: &scene, objects: &[0] });
    let RenderedPreview { picture, differences } = preview.render();
    assert_eq!(picture.dim(), (80 + 2 * 36 + 70, 160));
    assert_eq!(Difference::mean(&differences.unwrap()), Difference { ssim: 1.0, flip: 0.0 });
}
