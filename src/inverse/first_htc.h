#pragma once

#include <optional>
#include <string>
#include <vector>

#include "conduction/time_grid.h"
#include "inverse/observations/view.h"

namespace htc3d {

/// The even HTC with which the slab best follows the pixels' mean temperature in a few of the fitted frames.
/// A surface that does not move towards the gas temperature is an InputError that starts with `place`.
double first_htc(const SlabTest& slab, const std::vector<View>& views, const std::string& place,
                 const Communicator& communicator);

/// Even fields to begin a fit with.
struct FirstGuess {
  double htc = 0;                  ///< W/(m2 K)
  std::optional<double> recovery;  ///< in `recovery_unit`; none where no run depends on such a field
  double recovery_unit = 1;        ///< 1 for an effectiveness; for an offset, about the K that drive the wall
};

/// One run as `first_htc` takes it.
struct FilmedSlab {
  const SlabTest* slab;
  const std::vector<View>* views;
  std::string place;
};

/// The fields with which the slabs best follow the pixels' means. Collective.
FirstGuess first_guess(const std::vector<FilmedSlab>& runs, const Communicator& communicator);

}  // namespace htc3d
