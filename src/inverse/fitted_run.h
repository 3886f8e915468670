#pragma once

#include <optional>
#include <span>

#include "inverse/fit_state.h"
#include "inverse/fitted_cameras.h"
#include "inverse/tuning.h"

namespace htc3d {

/// One run within a fit: its prediction for the fit's fields, and what is learnt of it alone, which is its
/// cameras, their starts and the pixels' weights. All is collective.
class FittedRun {
 public:
  /// `even` is the prediction for even fields. Keeps a reference to `run`.
  FittedRun(Run& run, RunPrediction even, bool refine_start, const FitTuning& tuning);

  /// Solves for other fields, starting from the last.
  void predict(const Fields& fields, double accuracy);

  /// Moves the cameras and their starts, and learns the weights. Returns the starts' change.
  double learn_misfit(int iteration);
  /// The longest move that the misfit still asks of a camera, in pixels.
  [[nodiscard]] double camera_move() const;

  [[nodiscard]] std::vector<FitState::RefinedCamera> state() const;
  /// Places the cameras as they were stored. Returns whether their weights are for this run's pixels.
  bool resume_cameras(std::span<const FitState::RefinedCamera> stored);
  /// Takes up the misfit of that iteration, with the stored weights or, without any, with new ones.
  void resume_misfit(std::span<const FitState::RefinedCamera> stored, int iteration);

  [[nodiscard]] Run& run() const { return *run_; }
  [[nodiscard]] const RunPrediction& prediction() const { return prediction_; }
  [[nodiscard]] const Misfit& misfit() const { return *misfit_; }
  [[nodiscard]] const FittedCameras& cameras() const { return cameras_; }
  /// The share around each corner that its cameras saw as they were first placed.
  [[nodiscard]] const CornerField& first_seen() const { return first_seen_; }

 private:
  [[nodiscard]] PixelValues learnt_weights() const;
  void set_misfit(PixelValues weights, int iteration);

  Run* run_;
  WeightTuning tuning_;
  bool refine_start_;
  CornerField first_seen_;
  double pixels_per_corner_;
  RunPrediction prediction_;
  FittedCameras cameras_;
  std::optional<Misfit> misfit_;  ///< none before the first iteration
  std::vector<bool> holds_blur_;
};

}  // namespace htc3d
