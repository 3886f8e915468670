#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "cases/case.h"
#include "core/parallel.h"
#include "inverse/fit_state.h"
#include "results/summary.h"

namespace htc3d {

inline constexpr const char* checkpoint_name = "checkpoint.cbor";

/// The file in an output folder from which a stopped fit can go on, and the inputs that it holds for.
/// Without a folder nothing is kept. Reading and writing are collective.
class Checkpoint {
 public:
  Checkpoint(std::span<const Case> cases, const std::vector<InputChecksum>& inputs,
             const std::optional<std::filesystem::path>& output, const Communicator& communicator);

  /// Replaces the file whole, or with a Failure not at all.
  void write(const FitState& state) const;

  /// Nothing if there is no file. One that is damaged, or was made from other inputs, is an InputError.
  /// Only the root reads, since the output folder may be on a disk that the others do not see.
  [[nodiscard]] std::optional<FitState> read() const;

 private:
  [[nodiscard]] FitState read_file() const;

  Communicator communicator_;
  std::filesystem::path file_;  ///< empty without a folder
  std::vector<Case> cases_;     ///< by run
  std::vector<InputChecksum> inputs_;
};

}  // namespace htc3d
