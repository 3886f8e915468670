#include "cases/plate_file.h"

#include "cases/document.h"
#include "cases/field.h"

namespace htc3d {

PlateFile read_plate_file(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  const Document document =
      read_document(file, overrides, {.keys = {"size", "element_size", "growth", "roughness.spheres"}});
  const Field top(document.top);
  PlateFile read{.inputs = document.base_files};
  read.inputs.insert(read.inputs.begin(), file);
  const std::vector<Field> size = top["size"].items({"length", "width", "thickness"});
  for (int axis = 0; axis < 3; ++axis)
    read.plate.size[axis] = size[axis].quantity(measure::length, range::positive);
  read.plate.element_size = top["element_size"].quantity(measure::length, range::positive);
  read.plate.growth =
      top["growth"].optional_quantity(measure::number, {0.05, 2, "from 0.05 to 2"}).value_or(default_growth);
  if (const Field spheres = top["roughness"]["spheres"])
    read.plate.spheres = read_spheres(read.inputs.emplace_back(spheres.path()));
  return read;
}

}  // namespace htc3d
