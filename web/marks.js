// The table of marks, the camera that they give, and what to say about it.

import { fewestMarks, fitCamera, isMirrored, project, towardsCamera } from "htc3d/camera";
import { element } from "htc3d/content";

/** @typedef {import("htc3d/camera").Pixel} Pixel */

/**
 * What the camera is fitted with.
 * @typedef {object} Setting
 * @property {import("htc3d/camera").Lens} lens
 * @property {boolean | null} mirrored  Whether the light passes a mirror, if the case says.
 * @property {number[]} outwards  The mean normal of the wetted surface, or zero for one that is seen from all round.
 * @property {boolean} flat  Whether that surface is a plane.
 * @property {number} tolerance  The error of a mark, in pixels, beyond which htc3d warns.
 */

const columns = ["x", "y", "z", "u", "v"];
const fewestWithoutFocalLength = 6;

/** A row of the table. Its fields hold the mark, so that what is typed counts like what is clicked. */
class Row {
  /** @param {THREE.Vector3} origin  Of the scene. */
  constructor(origin) {
    this.origin = origin;
    this.element = document.createElement("tr");
    this.choice = Object.assign(document.createElement("input"), { type: "radio", name: "mark" });
    this.name = new Text();
    const label = document.createElement("label");
    label.append(this.choice, this.name);
    this.fields = columns.map((name) =>
      Object.assign(document.createElement("input"), { type: "number", step: "any", name, ariaLabel: name }),
    );
    this.error = document.createElement("output");
    this.remover = Object.assign(document.createElement("button"), { textContent: "Remove" });
    for (const part of [label, ...this.fields, this.error, this.remover])
      this.element.insertCell().append(part);
  }

  get values() {
    return this.fields.map((field) => field.valueAsNumber);
  }

  get point() {
    const values = this.values.slice(0, 3);
    return values.every(Number.isFinite) ? new THREE.Vector3().fromArray(values).sub(this.origin) : undefined;
  }

  get pixel() {
    const [u, v] = this.values.slice(3);
    return Number.isFinite(u + v) ? { u, v } : undefined;
  }

  get isComplete() {
    return this.values.every(Number.isFinite);
  }

  /**
   * @param {number} first  The column of the first value.
   * @param {number[]} values
   */
  fill(first, values) {
    values.forEach((value, i) => (this.fields[first + i].value = String(value)));
  }
}

export class Marks {
  /**
   * @param {number[][]} given  x, y, z, u and v of the marks that the case has.
   * @param {THREE.Vector3} origin  Of the scene.
   * @param {Setting} setting
   * @param {() => void} changed
   */
  constructor(given, origin, setting, changed) {
    this.origin = origin;
    this.setting = setting;
    this.changed = changed;
    /** @type {Row[]} */
    this.rows = [];
    /** @type {import("htc3d/camera").Camera | undefined} */
    this.camera = undefined;
    for (const values of given) this.addRow().fill(0, values);
  }

  addRow() {
    const row = new Row(this.origin);
    for (const field of row.fields) field.onchange = () => this.update();
    row.choice.onchange = this.changed;
    row.remover.onclick = () => {
      row.element.remove();
      this.rows = this.rows.filter((other) => other !== row);
      this.update();
    };
    this.rows.push(row);
    element("marks", HTMLTableSectionElement).append(row.element);
    return row;
  }

  /** The row that the next click fills. */
  get current() {
    return this.rows.find((row) => row.choice.checked) ?? this.addRow();
  }

  /** @param {number[]} coordinates */
  setPoint(coordinates) {
    this.current.fill(0, coordinates);
    this.update();
  }

  /** @param {Pixel} pixel */
  setPixel({ u, v }) {
    this.current.fill(3, [Number(u.toFixed(2)), Number(v.toFixed(2))]);
    this.update();
  }

  get complete() {
    return this.rows.flatMap(({ point, pixel }) => (point && pixel ? [{ point, pixel }] : []));
  }

  /** Moves on to the next open row, fits the camera, and shows the errors. */
  update() {
    const open = this.rows.find((row) => !row.isComplete) ?? this.addRow();
    if (!this.rows.some((row) => row.choice.checked && !row.isComplete)) open.choice.checked = true;
    const { lens, outwards, mirrored, tolerance } = this.setting;
    this.camera = fitCamera(this.complete, lens, new THREE.Vector3().fromArray(outwards), mirrored);
    this.rows.forEach((row, index) => {
      const error = this.errorOf(row);
      row.name.data = String(index + 1);
      row.error.value = error?.toFixed(2) ?? "";
      row.error.classList.toggle("doubt", (error ?? 0) > tolerance);
    });
    element("fit", HTMLElement).textContent = this.describeFit();
    element("doubts", HTMLElement).textContent = this.doubts().join(" ");
    this.changed();
  }

  /**
   * The distance in pixels from where the camera puts a mark.
   * @param {{point?: THREE.Vector3, pixel?: Pixel}} mark
   */
  errorOf({ point, pixel }) {
    if (!this.camera || !point || !pixel) return undefined;
    const { u, v } = project(this.camera, point);
    return Math.hypot(u - pixel.u, v - pixel.v);
  }

  describeFit() {
    const { complete, camera } = this;
    if (!camera)
      return complete.length < fewestMarks
        ? `Marks so far: ${complete.length}. From ${fewestMarks} on, the mesh is drawn over the frame.`
        : "No camera fits these marks. Look for one that is repeated or paired wrongly, and check the case's `mirrored`.";
    const rms = Math.hypot(...complete.map((mark) => this.errorOf(mark) ?? 0)) / Math.sqrt(complete.length);
    const outwards = new THREE.Vector3().fromArray(this.setting.outwards);
    const tilt = THREE.Math.radToDeg(Math.acos(Math.min(towardsCamera(camera).dot(outwards), 1)));
    const angle =
      outwards.length() > 0 ? ` The camera stands ${tilt.toFixed(0)}° from the plate's normal.` : "";
    return `${complete.length} marks, off by ${rms.toFixed(2)} pixels RMS.${angle} The mesh must lie on the plate everywhere.`;
  }

  doubts() {
    const { complete, camera, setting } = this;
    if (!camera) return [];
    const doubts = [];
    const errors = this.rows.map((row) => this.errorOf(row) ?? 0);
    const worst = Math.max(...errors);
    if (worst > setting.tolerance)
      doubts.push(`Mark ${errors.indexOf(worst) + 1} fits worst; check it first.`);
    if (isMirrored(camera) && !setting.mirrored)
      doubts.push(
        "The marks show the plate mirrored. Unless the light passes a mirror, they are paired wrongly.",
      );
    const heights = complete.map(({ point }) => point.dot(new THREE.Vector3().fromArray(setting.outwards)));
    const isLevel =
      setting.outwards.some(Boolean) &&
      (Math.max(...heights) - Math.min(...heights)) * camera.scale < camera.radius;
    if (!setting.lens.focalLength && !setting.flat && (complete.length < fewestWithoutFocalLength || isLevel))
      doubts.push("The case has no focal_length, so give at least six marks, at several heights.");
    return doubts;
  }

  csv() {
    const rows = this.rows.filter((row) => row.isComplete).map((row) => row.values);
    return [columns, ...rows].map((cells) => cells.join(",") + "\n").join("");
  }
}
