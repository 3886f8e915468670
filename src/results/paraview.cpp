#include "results/paraview.h"

#include <fmt/format.h>

#include <string_view>

#include "core/files.h"
#include "meshing/top_view.h"

namespace htc3d {
namespace {

constexpr std::string_view script = R"py("""Shows the htc3d results in this folder.

    paraview --state=view.py        opens them
    pvpython view.py picture.png    saves the view as a picture
"""
import glob
import os
import sys

from paraview import simple

folder = os.path.dirname(os.path.abspath(globals().get("__file__", "view.py")))
if not os.path.exists(os.path.join(folder, "surface.vtu")):
    raise RuntimeError("There is no surface.vtu in " + folder + ". Keep view.py with the results, and open it "
                       "with --state: --script does not tell a script where it is.")
view = simple.GetActiveViewOrCreate("RenderView")
view.UseColorPaletteForBackground = 0
view.Background = [1, 1, 1]
view.OrientationAxesLabelColor = [0, 0, 0]


def colour(source, array, title, preset, limits):
    display = simple.Show(source, view)
    simple.ColorBy(display, ("POINTS", array))
    display.Ambient, display.Diffuse = 0.4, 0.6
    table = simple.GetColorTransferFunction(array)
    table.ApplyPreset(preset, True)
    table.AutomaticRescaleRangeMode = "Never"
    margin = 0.01 * abs(limits[1]) if limits[0] == limits[1] else 0
    table.RescaleTransferFunction(limits[0] - margin, limits[1] + margin)
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(table, view)
    bar.Title, bar.ComponentTitle, bar.RangeLabelFormat = title, "", "%.4g"
    bar.TitleColor = bar.LabelColor = [0, 0, 0]
    bar.ScalarBarLength = 0.5
    return display


def limits_of(source, array, time=0):
    source.UpdatePipeline(time)
    return source.PointData[array].GetRange()


surface = simple.XMLUnstructuredGridReader(
    registrationName="surface", FileName=[os.path.join(folder, "surface.vtu")])
surface.UpdatePipeline()

series = os.path.join(folder, "temperature.pvd")
if glob.glob(os.path.join(glob.escape(folder), "temperature", "[0-9]*.vtu")):
    solid = simple.PVDReader(registrationName="temperature", FileName=series)
    times = list(solid.TimestepValues)
    ends = limits_of(solid, "temperature", times[0]) + limits_of(solid, "temperature", times[-1])
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = times[-1]
    colour(solid, "temperature", "Temperature in K", "Inferno (matplotlib)", (min(ends), max(ends)))
    simple.Hide(solid, view)

shown = surface
if "seen" in surface.PointData.keys():
    least, most = limits_of(surface, "seen")
    if least < 0.5 < most:
        shown, hidden = (
            simple.Threshold(registrationName=name, Input=surface, Scalars=["POINTS", "seen"],
                             LowerThreshold=0.5, UpperThreshold=2, Invert=invert)
            for name, invert in (("seen", 0), ("not seen", 1)))
        grey = simple.Show(hidden, view)
        grey.ColorArrayName = ["POINTS", ""]
        grey.AmbientColor = grey.DiffuseColor = [0.75, 0.75, 0.75]
        grey.Ambient, grey.Diffuse = 0.4, 0.6
colour(shown, "htc", "HTC in W/(m2 K)", "Viridis (matplotlib)", limits_of(shown, "htc"))
simple.UpdateScalarBars(view)
simple.SetActiveSource(shown)

# From above and in front, with the flow from left to right.
picture = sys.argv[-1] if len(sys.argv) > 1 and sys.argv[-1].endswith(".png") else None
if picture:
    view.ViewSize = [1600, 1000]
simple.Render(view)
view.CameraFocalPoint = [0, 0, 0]
view.CameraPosition = {position}
view.CameraViewUp = {up}
view.ResetCamera()
simple.GetActiveCamera().Dolly(1.25)
simple.Render(view)
if picture:
    simple.SaveScreenshot(picture, view)
)py";

}  // namespace

void write_paraview_script(const std::filesystem::path& directory, const Surface& wetted,
                           const Direction& flow) {
  const PlanAxes axes = plan_axes(wetted, flow);
  const auto list = [](const Vector3& v) { return fmt::format("[{:g}, {:g}, {:g}]", v.x, v.y, v.z); };
  write_file(directory / "view.py",
             fmt::format(script, fmt::arg("position", list(axes.up - 0.6 * axes.across)),
                         fmt::arg("up", list(axes.up))));
}

}  // namespace htc3d
