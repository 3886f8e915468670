// The camera that explains the marks: a pinhole with square pixels and the case's distortion, as in
// src/camera/camera.h. It only guides the eye; htc3d fits the saved marks again.

import { minimiseSquares } from "htc3d/least_squares";

/** @typedef {{u: number, v: number}} Pixel  From 0 at the centre of the top-left pixel. */
/** @typedef {{point: THREE.Vector3, pixel: Pixel}} Mark */

/**
 * @typedef {object} Lens
 * @property {number | null} focalLength  In pixels.
 * @property {Pixel} principalPoint
 * @property {number[]} distortion  k1 and k2.
 */

/**
 * With p = axes (point - centre) / radius, a point shows at the offset
 * (shift + p.xy) scale / (1 + perspective p.z) from the principal point, before distortion. Unlike a position and
 * a focal length, these stay independent for a distant camera.
 * @typedef {object} Camera
 * @property {THREE.Vector3} centre  Of the marks.
 * @property {number} radius  Of the marks.
 * @property {THREE.Matrix3} axes  Its rows point towards rising u, rising v, and the scene.
 * @property {THREE.Vector2} shift
 * @property {number} scale
 * @property {number} perspective  The radius over the distance. The focal length is scale / perspective.
 * @property {Lens} lens
 */

export const fewestMarks = 4;
const firstViews = 32; // some 35 degrees apart
const leastPerspective = 1e-3;

/**
 * @param {Camera} camera
 * @param {THREE.Vector3} point
 * @returns {Pixel} Not finite for a point behind the camera.
 */
export function project({ centre, radius, axes, shift, scale, perspective, lens }, point) {
  const p = point.clone().sub(centre).divideScalar(radius).applyMatrix3(axes);
  const depth = Math.max(1 + perspective * p.z, 0);
  const [x, y] = [(shift.x + p.x) / depth, (shift.y + p.y) / depth];
  const squared = perspective ** 2 * (x * x + y * y);
  const stretch = scale * (1 + squared * (lens.distortion[0] + squared * lens.distortion[1]));
  return { u: lens.principalPoint.u + stretch * x, v: lens.principalPoint.v + stretch * y };
}

/**
 * The unit direction from the marks to the camera.
 * @param {Camera} camera
 */
export function towardsCamera({ axes, shift, perspective }) {
  return new THREE.Vector3(-shift.x, -shift.y, -1 / perspective)
    .applyMatrix3(axes.clone().transpose())
    .normalize();
}

/** @param {Camera} camera */
export function isMirrored(camera) {
  return camera.axes.determinant() < 0;
}

/**
 * The centre of some points, and their RMS distance from it.
 * @param {THREE.Vector3[]} points
 */
function spreadOf(points) {
  const centre = points
    .reduce((sum, point) => sum.add(point), new THREE.Vector3())
    .divideScalar(points.length);
  const squares = points.reduce((sum, point) => sum + point.distanceToSquared(centre), 0);
  return { centre, radius: Math.sqrt(squares / points.length) };
}

/**
 * Axes that look along one of `firstViews` directions on Fibonacci's spiral, rolled to fit the marks best.
 * @param {Mark[]} marks
 * @param {number} view
 * @param {boolean} mirrored
 */
function firstAxes(marks, view, mirrored) {
  const polar = Math.acos(1 - (2 * view + 1) / firstViews);
  const sight = new THREE.Vector3().setFromSphericalCoords(1, polar, Math.PI * (1 + Math.sqrt(5)) * view);
  const right = new THREE.Vector3(0, 1, 0).cross(sight).normalize();
  const down = sight
    .clone()
    .cross(right)
    .multiplyScalar(mirrored ? -1 : 1);
  const { centre } = spreadOf(marks.map(({ point }) => point));
  let [cosine, sine] = [0, 0];
  for (const { point, pixel } of marks) {
    const [x, y] = [right, down].map((axis) => point.clone().sub(centre).dot(axis));
    cosine += x * pixel.u + y * pixel.v;
    sine += x * pixel.v - y * pixel.u;
  }
  const basis = new THREE.Matrix4().makeBasis(right, down, sight).transpose();
  return basis.premultiply(new THREE.Matrix4().makeRotationZ(Math.atan2(sine, cosine)));
}

/**
 * The best camera near the given axes, and the sum of its squared errors.
 * @param {Mark[]} marks
 * @param {Lens} lens
 * @param {THREE.Matrix4} axes
 */
function refine(marks, lens, axes) {
  const points = spreadOf(marks.map(({ point }) => point));
  const { u, v } = lens.principalPoint;
  const pixels = spreadOf(marks.map(({ pixel }) => new THREE.Vector3(pixel.u - u, pixel.v - v, 0)));
  /** @type {(parameters: number[]) => Camera} */
  const cameraOf = ([a, b, c, x, y, growth, perspective]) => {
    const scale = pixels.radius * Math.exp(growth);
    const turned = new THREE.Matrix4().makeRotationFromEuler(new THREE.Euler(a, b, c)).multiply(axes);
    return {
      ...points,
      axes: new THREE.Matrix3().setFromMatrix4(turned),
      shift: new THREE.Vector2(pixels.centre.x / scale + x, pixels.centre.y / scale + y),
      scale,
      perspective: lens.focalLength ? scale / lens.focalLength : Math.hypot(perspective, leastPerspective),
      lens,
    };
  };
  const { parameters, cost } = minimiseSquares(
    (tried) => {
      const camera = cameraOf(tried);
      return marks.flatMap(({ point, pixel }) => {
        const found = project(camera, point);
        return [found.u - pixel.u, found.v - pixel.v];
      });
    },
    [0, 0, 0, 0, 0, 0, ...(lens.focalLength ? [] : [0.15])],
  );
  return { camera: cameraOf(parameters), cost };
}

/**
 * The camera that fits the marks best from the outer side of the surface. As in htc3d, an image that is not
 * known to be mirrored is taken so only if that fits clearly better.
 * @param {Mark[]} marks
 * @param {Lens} lens
 * @param {THREE.Vector3} outwards  The surface's mean normal, or zero for one that is seen from all round.
 * @param {boolean | null} knownMirrored
 * @returns {Camera | undefined}
 */
export function fitCamera(marks, lens, outwards, knownMirrored) {
  if (marks.length < fewestMarks) return undefined;
  /** @param {boolean} mirrored */
  const search = (mirrored) =>
    Array.from({ length: firstViews }, (_, view) => refine(marks, lens, firstAxes(marks, view, mirrored)))
      .filter(({ camera, cost }) => Number.isFinite(cost) && towardsCamera(camera).dot(outwards) >= 0)
      .sort((a, b) => a.cost - b.cost)
      .at(0);
  if (knownMirrored !== null) return search(knownMirrored)?.camera;
  const direct = search(false);
  if (direct && direct.cost < marks.length) return direct.camera;
  const mirrored = search(true);
  return (mirrored && 4 * mirrored.cost < (direct?.cost ?? Infinity) ? mirrored : direct)?.camera;
}
