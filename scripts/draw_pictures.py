"""Draws the manual's pictures from htc3d's output. scripts/pictures makes that output, and runs this."""

import csv
import io
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import TriMesh
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageOps
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkPolyDataNormals, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

Array = NDArray[np.float64]
HTC_LABEL = "HTC [W/(m² K)]"
ZERO_CELSIUS = 273.15


@dataclass
class Skin:
    """The outer faces of a VTK grid, with the normals and the arrays of their points."""

    points: Array
    triangles: NDArray[np.int64]
    normals: Array
    arrays: dict[str, Array]


def read_skin(file: Path) -> Skin:
    stage = vtkXMLUnstructuredGridReader()
    stage.SetFileName(str(file))
    for following in (vtkDataSetSurfaceFilter(), vtkTriangleFilter(), vtkPolyDataNormals()):
        following.SetInputConnection(stage.GetOutputPort())
        stage = following
    stage.Update()
    skin = stage.GetOutput()
    values = skin.GetPointData()
    return Skin(vtk_to_numpy(skin.GetPoints().GetData()),
                vtk_to_numpy(skin.GetPolys().GetConnectivityArray()).reshape(-1, 3),
                vtk_to_numpy(values.GetNormals()),
                {values.GetArrayName(k): vtk_to_numpy(values.GetArray(k)) for k in range(values.GetNumberOfArrays())})


class Scene:
    """A view without perspective, from the front, the left and above."""

    def __init__(self, axes: Axes, elevation: float = 35) -> None:
        turn, rise = np.radians(25), np.radians(elevation)
        right = np.array([np.cos(turn), -np.sin(turn), 0])
        towards = np.array([-np.sin(turn) * np.cos(rise), -np.cos(turn) * np.cos(rise), np.sin(rise)])
        self.frame: Array = np.array([right, np.cross(towards, right), towards])
        self.axes = axes
        axes.set_aspect("equal")
        axes.set_axis_off()

    def flat(self, points: ArrayLike) -> Array:
        return np.asarray(np.asarray(points, dtype=float) @ self.frame[:2].T)

    def solid(self, skin: Skin, colours: ArrayLike, shading: float = 0.35) -> None:
        """`colours` is one red, green and blue, or those of each point."""
        light = np.array([-0.3, 0.45, 0.84]) @ self.frame
        lit = np.asarray(colours) * (1 - shading + shading * np.abs(skin.normals @ light))[:, None]
        far_first = np.argsort((skin.points @ self.frame[2])[skin.triangles].mean(axis=1))
        places = self.flat(skin.points)
        mesh = TriMesh(Triangulation(places[:, 0], places[:, 1], skin.triangles[far_first]), facecolors=lit.clip(0, 1))
        self.axes.add_collection(mesh, autolim=False)
        self.axes.update_datalim(places)
        self.axes.autoscale_view()

    def line(self, points: ArrayLike, **style: Any) -> None:
        self.axes.plot(*self.flat(points).T, **{"color": "#222", "linewidth": 1, **style})

    def face(self, points: ArrayLike, **style: Any) -> None:
        self.axes.fill(*self.flat(points).T, **{"edgecolor": "#555", "linewidth": 0.8, **style})

    def arrow(self, start: ArrayLike, end: ArrayLike, colour: str = "#222", width: float = 1.3) -> None:
        self.axes.annotate("", self.flat(end), self.flat(start), annotation_clip=False, arrowprops={
            "arrowstyle": "-|>", "color": colour, "linewidth": width, "shrinkA": 0, "shrinkB": 0})

    def text(self, place: ArrayLike, words: str, **style: Any) -> None:
        self.axes.text(*self.flat(place), words, **{"ha": "center", "va": "center", **style})


def colours_of(values: Array, scale: ScalarMappable) -> Array:
    """Grey where there is no value."""
    return np.where(np.isnan(values)[:, None], 0.8, scale.to_rgba(values)[:, :3])


def save(picture: Image.Image | Figure, file: Path) -> None:
    if isinstance(picture, Figure):
        drawn = io.BytesIO()
        picture.savefig(drawn, dpi=100, bbox_inches="tight")
        picture = Image.open(drawn)
    (picture if picture.mode == "P" else picture.convert("RGB")).save(file, optimize=True)


def reduced(picture: Image.Image) -> Image.Image:
    """With 256 colours, which keeps a picture of many thin lines small."""
    return picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)


def rendered(rows: list[list[Path]]) -> Image.Image:
    """Rows of htc3d's SVG figures, as a browser shows them."""
    def size(figure: Path) -> list[int]:
        return [int(number) for number in re.findall(r' (?:width|height)="(\d+)"', figure.read_text())[:2]]

    width = max(sum(size(figure)[0] for figure in row) for row in rows)
    height = sum(max(size(figure)[1] for figure in row) for row in rows)
    body = "".join('<div style="display: flex; align-items: end">' + "".join(figure.read_text() for figure in row)
                   + "</div>" for row in rows)
    with tempfile.TemporaryDirectory() as folder:
        page, shot = Path(folder, "page.html"), Path(folder, "page.png")
        page.write_text(f'<!DOCTYPE html><meta charset="utf-8"><body style="margin: 0">{body}')
        subprocess.run(["chromium", "--headless", "--hide-scrollbars", "--disable-lcd-text",
                        "--disable-background-networking", "--disable-component-update",
                        *(["--no-sandbox"] if os.geteuid() == 0 else []), f"--user-data-dir={folder}",
                        f"--window-size={width},{height + 200}", f"--screenshot={shot}", page.as_uri()],
                       check=True, capture_output=True)
        return Image.open(shot).crop((0, 0, width, height))


def demo(results: Path) -> Figure:
    skin = read_skin(results / "surface.vtu")
    scale = ScalarMappable(Normalize(12, 60), colormaps["viridis"])
    figure = Figure(figsize=(11, 2.7), layout="constrained")
    panels = figure.subplots(1, 3)
    for axes, (title, name) in zip(panels, {"Known field": "htc_true", "htc3d": "htc",
                                            "Per-pixel formula": "htc_1d"}.items()):
        Scene(axes).solid(skin, colours_of(skin.arrays[name], scale))
        axes.set_title(title)
    figure.colorbar(scale, ax=panels, label=HTC_LABEL, extend="max", shrink=0.85)
    return figure


def last_temperature(results: Path) -> Skin:
    return read_skin(max((results / "temperature").glob("*.vtu")))


def rig(results: Path) -> Figure:
    """The tutorial's plate in a sketch of a duct. Lengths are in mm, but only the plate is to scale."""
    plate = last_temperature(results)
    length, width, _ = plate.points.max(axis=0)
    middle = np.array([length / 2, width / 2, 0])
    figure = Figure(figsize=(9.5, 6.4))
    scene = Scene(figure.subplots(), elevation=22)
    scene.solid(plate, (1, 0.98, 0.94), shading=0.5)
    scene.text((length + 1.5, 0, -7), "plate: its other faces are adiabatic,\nunless the case says otherwise",
               ha="left")
    scene.line([(length - 2, 2, 0), (length + 5, 1, 0.5)], linewidth=0.7)
    scene.text((length + 5.5, 1, 0.5), "wetted surface, with the HTC h", ha="left")

    for axis, name, reach in zip(np.eye(3), "xyz", (8, 9, 7)):
        scene.arrow((0, 0, 0), reach * axis)
        scene.text(reach * axis + (0, 0, -1.3) if name == "x" else (reach + 1.3) * axis + (-0.6, 0, 0), name,
                   fontsize=13, fontstyle="italic")

    for height in (2, 5, 8):
        scene.arrow((-19, width / 2, height), (-8, width / 2, height), "#d55e00", 2)
    scene.text((-15, width / 2, -3), "hot gas from time 0,\nalong +x", color="#a84a00")
    scene.line([(-22, width / 2, 14), (-22, width / 2, 5)], marker="o", markevery=[1], markersize=4)
    scene.text((-22, width / 2, 16), "gas probe")

    tilt = np.radians(25)
    sight = np.array([np.sin(tilt), 0, np.cos(tilt)])
    lens, side = middle + 29 * sight, np.array([np.cos(tilt), 0, -np.sin(tilt)])
    for corner in ((0, 0, 0), (length, 0, 0), (length, width, 0), (0, width, 0)):
        scene.line([lens, corner], color="#0072b2", linewidth=0.6, linestyle=":")
    scene.face([(4, -1, 15), (length + 6, -1, 15), (length + 6, width + 1, 15), (4, width + 1, 15)],
               facecolor="#56b4e933")
    scene.text((length + 7.5, -1, 15), "window in the duct's wall", ha="left")
    scene.line([middle, middle + (0, 0, 27)], linestyle="--", linewidth=0.8)
    scene.line([middle, lens], color="#0072b2")
    scene.line([middle + 23 * np.array([np.sin(a), 0, np.cos(a)]) for a in np.linspace(0, tilt, 12)], linewidth=0.8)
    scene.text(middle + (4.6, 0, 24.4), "tilt")
    outline = ((-1.4, 0), (1.4, 0), (1, 2), (2.4, 2), (2.4, 8), (-2.4, 8), (-2.4, 2), (-1, 2))
    scene.face([lens + across * side + along * sight for across, along in outline], facecolor="#444")
    scene.text(lens + 5 * sight + (4, 0, 0), "infrared camera: u counts pixels\nto the right, and v downwards",
               ha="left")
    return figure


def read_map(file: Path) -> Array:
    return np.genfromtxt(file, delimiter=",", skip_header=1)[:, 1:]


def film_to_field(results: Path) -> Figure:
    figure = Figure(figsize=(12.5, 3.3), layout="constrained")
    frame, histories, solid, field = figure.subplots(1, 4)
    bar = {"orientation": "horizontal", "shrink": 0.8}

    skin = last_temperature(results)
    celsius = skin.arrays["temperature"] - ZERO_CELSIUS
    warmth = ScalarMappable(Normalize(celsius.min(), celsius.max()), colormaps["inferno"])
    frame.imshow(read_map(results / "figures/camera-0.csv"), cmap=warmth.cmap, norm=warmth.norm)
    frame.set_axis_off()
    frame.set_title("1. The camera films the plate")
    figure.colorbar(warmth, ax=frame, label="Temperature [°C]", **bar)

    Scene(solid).solid(skin, colours_of(celsius, warmth))
    solid.set_title("3. The conduction is solved in 3D")
    figure.colorbar(warmth, ax=solid, label="Temperature [°C]", **bar)

    series: dict[str, list[tuple[float, float]]] = {}
    with open(results / "figures/histories.csv") as file:
        for name, time, temperature in list(csv.reader(file))[1:]:
            series.setdefault(name, []).append((float(time), float(temperature)))
    styles = {"gas": "--k", "measured": "o", "fitted": "-"}
    for name, points in series.items():
        kind = name.split()[-1]
        histories.plot(*zip(*points), styles[kind], label=kind if name[0] in "Ag" else None, markersize=4,
                       fillstyle="none", **({} if kind == "gas" else {"color": "#0072b2"}))
    histories.set(xlabel="Time [s]", ylabel="Temperature [°C]", title="2. Each pixel has a history")
    histories.legend(frameon=False, ncols=3, loc="lower right", fontsize=8, columnspacing=0.8, handletextpad=0.4)
    histories.set_ylim(bottom=celsius.min() - 6)

    skin = read_skin(results / "surface.vtu")
    scale = ScalarMappable(Normalize(*np.percentile(skin.arrays["htc"], [0.5, 99.5])), colormaps["viridis"])
    Scene(field).solid(skin, colours_of(skin.arrays["htc"], scale))
    field.set_title("4. The HTC that fits the film")
    figure.colorbar(scale, ax=field, label=HTC_LABEL, **bar)
    for axes in (frame, solid, field):
        axes.set_anchor("N")
    return figure


def film_cooling(results: Path) -> Figure:
    skin = read_skin(results / "surface.vtu")
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    for panels, (name, label) in zip(figure.subplots(2, 2), {"effectiveness": "Effectiveness",
                                                             "htc": HTC_LABEL}.items()):
        known = skin.arrays[name + "_true"]
        scale = ScalarMappable(Normalize(known.min(), known.max()), colormaps["viridis"])
        for axes, title, values in zip(panels, ("Known", "Fitted to two runs"), (known, skin.arrays[name])):
            Scene(axes, elevation=45).solid(skin, colours_of(values, scale))
            axes.set_title(title if name == "effectiveness" else "")
        figure.colorbar(scale, ax=panels, label=label, shrink=0.85)
    return figure


def main(demo_results: Path, work: Path, images: Path) -> None:
    tutorial, study = work / "tutorial", work / "study/results/figures"
    for name, picture in {
        "demo": demo(demo_results),
        "rig": rig(tutorial / "results"),
        "film-to-field": film_to_field(tutorial / "results"),
        "film-cooling": film_cooling(work / "both"),
        "tutorial-overlay": reduced(Image.open(tutorial / "checked/overlay.png")),
        "tutorial-nusselt": rendered([[tutorial / "results/figures/nusselt.svg"]]),
        "study": rendered([[study / "nusselt.svg", study / "profile-rough.svg"], [study / "maps-nusselt.svg"]]),
        "mark": ImageOps.crop(Image.open(work / "mark.png"), (0, 64, 16, 0)),  # without the title and the scroll bar
    }.items():
        save(picture, images / f"{name}.png")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
