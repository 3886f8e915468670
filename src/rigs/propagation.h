#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/diagnostics.h"
#include "rigs/figures.h"

namespace htc3d::rigs {

/// An input of a model, with a normal error that is independent of all others.
struct UncertainInput {
  std::string name;  ///< inputs of one name share a line of the budget
  double* value = nullptr;
  double sigma = 0;
};

struct Propagation {
  enum class Method { taylor, monte_carlo };
  Method method = Method::taylor;
  int samples = 10'000;
  int seed = 1;
};

/// The figures of `model`, each with its standard deviation and budget if any of `inputs` moves it.
/// The model reads the inputs where they lie; they are varied there, and put back.
///
/// Taylor: sigma^2 = sum (dY/dX_i sigma_i)^2, after Kline and McClintock. Monte Carlo: the spread of Y over
/// samples of all inputs. The budget is that of the Taylor sum in both.
Figures propagate(const std::function<Figures()>& model, const std::vector<UncertainInput>& inputs,
                  const Propagation& settings, Warnings& warnings);

}  // namespace htc3d::rigs
