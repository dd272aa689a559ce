// The page's side of check.js.

import * as THREE from "three";
import { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

const renderer = new THREE.WebGLRenderer({ antialias: true, preserveDrawingBuffer: true });
renderer.setSize(960, 720);
document.body.append(renderer.domElement);
let camera;

function frame(model) {
  const box = new THREE.Box3().setFromObject(model);
  const { center, radius } = box.getBoundingSphere(new THREE.Sphere());
  const fitted = new THREE.PerspectiveCamera(35, 4 / 3, radius / 10, radius * 10);
  fitted.position.set(0.3, 0.25, 1).setLength(2.5 * radius).add(center);
  fitted.lookAt(center);
  return fitted;
}

globalThis.show = async (url) => {
  const { scene: model } = await new GLTFLoader().setMeshoptDecoder(MeshoptDecoder).loadAsync(url);
  camera ??= frame(model);
  const sun = new THREE.DirectionalLight("white", 2.5);
  sun.position.set(-1, 2, 1.5);
  const scene = new THREE.Scene().add(model, sun, new THREE.HemisphereLight("white", "gray", 1.5));
  scene.background = new THREE.Color("white");
  model.traverse((object) => (object.frustumCulled = false));
  renderer.render(scene, camera);
  const { calls, triangles } = renderer.info.render;
  return { calls, triangles };
};
