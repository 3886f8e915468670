#pragma once

/// \file
/// The cost that an inversion minimises, and its gradient, for an optimiser or a sampler of your own.

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "htc3d/cases/fields.h"
#include "htc3d/cases/options.h"

namespace htc3d {

/// The two terms of the cost, which is their sum. They have no unit.
struct Cost {
  /// Half the weighted sum, over the pixels, of the mean square difference between the model and the film.
  double misfit = 0;
  /// The prior's term, which grows with the curvature of ln h and of the recovery field. Leave it out to use
  /// a prior of your own.
  double penalty = 0;
};

/// The derivatives of the two terms by each value of the fields. Those by ln h are h times those by h.
struct CostGradient {
  WallFields misfit;   ///< Of Cost::misfit.
  WallFields penalty;  ///< Of Cost::penalty.
};

/// The cost of a case as a fixed function of the fields.
///
/// An inversion learns the pixels' weights, the prior's strength and the cameras' poses from the film while
/// it fits. So the constructor runs that fit once, and then holds all three. The cost is thus the one that
/// invert() ends on, and fitted() is htc3d's own answer to compare yours with.
///
/// All of its Ranks must construct it, make each call that is not `const`, and destroy it. It can be moved,
/// but not copied.
///
/// Fields that have the wrong size, are out of range or are unequal on the ranks are an InputError, after
/// which the object can still be used. The HTC must be above 0 and at most 1e9 W/(m2 K), an effectiveness
/// from -1 to 2, and an offset within 1000 K.
class CostFunction {
 public:
  /// Reads the case and its files, and fits it.
  ///
  /// \throws InputError for a fault in them.
  /// \throws Failure if the work cannot be done.
  explicit CostFunction(const std::filesystem::path& case_file, const CaseOptions& options = {});
  /// Leaves `other` fit only to be assigned to or destroyed.
  CostFunction(CostFunction&& other) noexcept;
  /// Leaves `other` fit only to be assigned to or destroyed.
  CostFunction& operator=(CostFunction&& other) noexcept;
  ~CostFunction();

  /// Where the fields have their values. It is the surface of the same case's Inversion.
  [[nodiscard]] const SurfaceMesh& surface() const;
  /// As Inversion::seen.
  [[nodiscard]] const std::vector<double>& seen() const;
  /// The doubts about the case and about the fit.
  [[nodiscard]] const std::vector<std::string>& warnings() const;
  /// The even fields from which htc3d's fit starts. They also show whether the cost takes a recovery field.
  [[nodiscard]] const WallFields& first_guess() const;
  /// The fields at which htc3d's fit ends.
  [[nodiscard]] const WallFields& fitted() const;

  /// The cost of `fields`, from one direct solve. The last solve is kept, so the calls below do not repeat it
  /// for the same fields.
  Cost value(const WallFields& fields);

  /// The gradient at `fields`, from one adjoint solve. It is that of the discrete equations, and so exact but
  /// for the tolerance of their solver.
  CostGradient gradient(const WallFields& fields);

  /// The temperatures from which the cost of `fields` is made.
  ///
  /// \param fields As for value().
  /// \param times In s, within the test. Without any, the result has the solver's own steps.
  /// \return The temperature of each point of surface() at those times.
  SurfaceTemperatures temperatures(const WallFields& fields, const std::vector<double>& times = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace htc3d
