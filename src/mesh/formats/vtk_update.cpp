#include "mesh/formats/vtk_update.h"

#include <fmt/format.h>
#include <vtkAlgorithm.h>
#include <vtkLogger.h>
#include <vtkNew.h>
#include <vtkStringOutputWindow.h>

#include <algorithm>

#include "core/input/isolation.h"
#include "mesh/formats/deck.h"

namespace htc3d {

void update_vtk_reader(vtkAlgorithm& reader, const std::string& source, bool only_header) {
  const vtkNew<vtkStringOutputWindow> window;
  vtkOutputWindow::SetInstance(window);
  vtkObject::GlobalWarningDisplayOn();
  vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
  {
    const LibraryCall call;
    only_header ? reader.UpdateInformation() : reader.Update();
  }
  // A report has a line with its place in VTK's sources, and one such as "vtkClass (0x55d0): the cause".
  const std::string reports = window->GetOutput();
  const std::vector<std::string_view> lines = first_lines(reports);
  if (lines.size() < 2) return;
  std::string cause(lines[1].substr(lines[1].starts_with("vtk") ? lines[1].find(':') + 1 : 0));
  std::erase_if(cause, [](char c) { return c < ' ' || c > '~'; });
  cause.erase(0, cause.find_first_not_of(' '));
  throw InputError(fmt::format(
      "{}: VTK's reader reports \"{:.200}\". The file is cut off or damaged: copy or export it again.",
      source, cause));
}

}  // namespace htc3d
