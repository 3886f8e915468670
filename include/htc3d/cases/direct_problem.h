#pragma once

/// \file
/// The direct problem: from a heat transfer coefficient to the temperature of the surface.

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "htc3d/cases/fields.h"
#include "htc3d/cases/options.h"

namespace htc3d {

/// A case that is read once, and then solved as by `htc3d direct` for any number of fields. It needs no
/// camera if it gives `time.end` and `initial.temperature`.
///
/// All of its Ranks must construct it, call solve() and destroy it. It can be moved, but not copied.
class DirectProblem {
 public:
  /// Reads the case and its files.
  ///
  /// \throws InputError for a fault in them.
  explicit DirectProblem(const std::filesystem::path& case_file, const CaseOptions& options = {});
  /// Leaves `other` fit only to be assigned to or destroyed.
  DirectProblem(DirectProblem&& other) noexcept;
  /// Leaves `other` fit only to be assigned to or destroyed.
  DirectProblem& operator=(DirectProblem&& other) noexcept;
  ~DirectProblem();

  /// Where the fields and the temperatures have their values. It is twice as fine as the mesh, and so may be
  /// finer than the surface of an Inversion. CostFunction::temperatures() solves on that one.
  [[nodiscard]] const SurfaceMesh& surface() const;
  /// The doubts about the case.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// Solves the conduction in the solid from the start of the test to its end.
  ///
  /// \param fields The HTC may be 0, but not negative.
  /// \param times In s, within the test. Without any, the result has the solver's own steps, which are chosen
  /// for the mean HTC.
  /// \return The temperature of each point of surface() at those times.
  /// \throws InputError for fields of the wrong size, out of range or unequal on the ranks, or for a time
  /// outside the test. The object can then still be used.
  /// \throws Failure if the work cannot be done.
  SurfaceTemperatures solve(const WallFields& fields, const std::vector<double>& times = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace htc3d
