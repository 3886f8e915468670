#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "mesh/mesh.h"

namespace htc3d {

/// Writes `temperature.pvd` and its folder `temperature`, one instant at a time. Both exist from the start,
/// so that even a series without instants replaces an earlier one.
///
/// Each instant is a whole VTK file, which repeats the mesh. VTK's own writer would compress the mesh anew
/// for each, while all other ranks wait; here that is done once.
class TemperatureSeries {
 public:
  /// Keeps a reference to `mesh`. `unit` is the length of the files' unit in metres. With `degree` 1 only the
  /// corners are written.
  TemperatureSeries(std::filesystem::path directory, const Mesh& mesh, double unit, int degree);

  /// `kelvin` has a value for each of the mesh's nodes.
  void add(double time, const std::vector<double>& kelvin);

 private:
  void encode_mesh();
  void write_collection() const;

  std::filesystem::path directory_;
  const Mesh* mesh_;
  double unit_;
  int degree_;
  std::vector<NodeIndex> nodes_;  ///< the mesh's node at each point of the files
  std::string start_;             ///< of every file: all that comes before the temperatures' bytes
  std::vector<double> times_;
};

}  // namespace htc3d
