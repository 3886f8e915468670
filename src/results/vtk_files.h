#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "mesh/surface.h"

namespace htc3d {

/// Values at the corners of a surface.
struct CornerArray {
  std::string name;
  std::string unit;
  std::vector<double> values;
};

/// Writes each curved triangle as four flat ones, which every viewer draws. `unit` is the length of the
/// file's unit in metres. The first array is the active one.
void write_surface(const std::filesystem::path& file, const Surface& surface, double unit,
                   const std::vector<CornerArray>& arrays);

/// The text of that file.
std::string encode_surface(const Surface& surface, double unit, const std::vector<CornerArray>& arrays);

/// As `write_surface`, for flat triangles, with arrays that have a value for each of the points.
void write_triangles(const std::filesystem::path& file, const std::vector<Vector3>& points,
                     const std::vector<std::array<NodeIndex, 3>>& triangles, double unit,
                     const std::vector<CornerArray>& arrays);

struct SurfaceFile {
  Surface surface;                          ///< without its `mesh_nodes`
  std::vector<std::vector<double>> arrays;  ///< at the corners
};

/// The inverse of `write_surface`, for the arrays of these names.
SurfaceFile read_surface(const std::filesystem::path& file, double unit,
                         const std::vector<std::string>& names);

bool has_surface_array(const std::filesystem::path& file, const std::string& name);

/// The point array `name` of a VTK surface file, at its nearest place to each of `points`, which are in
/// metres. A file that lacks the array or lies somewhere else is an InputError.
std::vector<double> sample_surface(const std::filesystem::path& file, const std::string& name, double unit,
                                   const std::vector<Vector3>& points);

}  // namespace htc3d
