#include "rigs/propagation.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

namespace htc3d::rigs {
namespace {

/// A model near its nominal inputs.
class Neighbourhood {
 public:
  Neighbourhood(const std::function<Figures()>& model, const std::vector<UncertainInput>& inputs)
      : model_(model), inputs_(inputs) {}

  /// With each input moved by so many of its standard deviations; no figures where that is impossible.
  [[nodiscard]] Figures at(const std::vector<double>& moves) const {
    std::vector<double> nominal(inputs_.size());
    for (std::size_t i = 0; i < inputs_.size(); ++i)
      nominal[i] = std::exchange(*inputs_[i].value, *inputs_[i].value + moves[i] * inputs_[i].sigma);
    Figures figures;
    try {
      figures = model_();
    } catch (const ImpossiblePoint&) {
      figures.all.clear();
    }
    for (std::size_t i = inputs_.size(); i-- > 0;) *inputs_[i].value = nominal[i];
    return figures;
  }

  [[nodiscard]] Figures along(std::size_t input, double move) const {
    std::vector<double> moves(inputs_.size());
    moves[input] = move;
    return at(moves);
  }

  [[nodiscard]] const std::vector<UncertainInput>& inputs() const { return inputs_; }

 private:
  const std::function<Figures()>& model_;
  const std::vector<UncertainInput>& inputs_;
};

/// A central difference, or a one-sided one at the edge of what is possible.
double slope(double below, double nominal, double above, double step) {
  if (std::isnan(below) && std::isnan(above)) return 0;
  if (std::isnan(below)) return (above - nominal) / step;
  if (std::isnan(above)) return (nominal - below) / step;
  return (above - below) / (2 * step);
}

void add_taylor_sums(const Neighbourhood& model, Figures& figures) {
  constexpr double step = 1e-3, rounding = 1e-9;
  std::vector<std::map<std::string, double>> variances(figures.all.size());
  for (std::size_t i = 0; i < model.inputs().size(); ++i) {
    const Figures below = model.along(i, -step), above = model.along(i, step);
    for (std::size_t k = 0; k < figures.all.size(); ++k) {
      const Figure& figure = figures.all[k];
      const double change = slope(below[figure.name], figure.value, above[figure.name], step);
      if (std::abs(change) > rounding * std::abs(figure.value))
        variances[k][model.inputs()[i].name] += change * change;
    }
  }
  for (std::size_t k = 0; k < figures.all.size(); ++k) {
    Figure& figure = figures.all[k];
    double total = 0;
    for (const auto& [name, variance] : variances[k]) total += variance;
    for (const auto& [name, variance] : variances[k]) figure.budget.emplace_back(name, variance / total);
    std::stable_sort(figure.budget.begin(), figure.budget.end(),
                     [](const auto& a, const auto& b) { return a.second > b.second; });
    if (total > 0) figure.sigma = std::sqrt(total);
  }
}

void warn_of_edges(const Neighbourhood& model, Warnings& warnings) {
  for (std::size_t i = 0; i < model.inputs().size(); ++i)
    if (model.along(i, -2).all.empty() || model.along(i, 2).all.empty()) {
      warnings.push_back(fmt::format(
          "an error of two standard deviations in {} would make this point impossible, so its error bars "
          "are rough. Compare uncertainty.method = \"monte_carlo\".",
          model.inputs()[i].name));
      return;
    }
}

void sample(const Neighbourhood& model, const Propagation& settings, Figures& figures, Warnings& warnings) {
  struct Sums {
    double count = 0, first = 0, second = 0;
  };
  std::vector<Sums> sums(figures.all.size());
  std::mt19937_64 random(settings.seed);
  std::normal_distribution<double> normal;
  std::vector<double> moves(model.inputs().size());
  int impossible = 0;
  for (int drawn = 0; drawn < settings.samples; ++drawn) {
    for (double& move : moves) move = normal(random);
    const Figures varied = model.at(moves);
    impossible += varied.all.empty();
    for (std::size_t k = 0; k < sums.size(); ++k)
      if (const double change = varied[figures.all[k].name] - figures.all[k].value; !std::isnan(change))
        sums[k] = {sums[k].count + 1, sums[k].first + change, sums[k].second + change * change};
  }
  for (std::size_t k = 0; k < sums.size(); ++k) {
    const auto [count, first, second] = sums[k];
    const double sigma = std::sqrt((second - first * first / count) / (count - 1));
    const bool moved = count > 1 && sigma > 1e-9 * std::abs(figures.all[k].value);
    figures.all[k].sigma = moved ? std::optional(sigma) : std::nullopt;
  }
  if (100 * impossible > settings.samples)
    warnings.push_back(fmt::format(
        "{:.0f} % of the Monte Carlo samples are impossible points, which the error bars leave out. The "
        "readings are too uncertain for this point.",
        100.0 * impossible / settings.samples));
}

}  // namespace

Figures propagate(const std::function<Figures()>& model, const std::vector<UncertainInput>& inputs,
                  const Propagation& settings, Warnings& warnings) {
  Figures figures = model();
  if (inputs.empty()) return figures;
  const Neighbourhood near(model, inputs);
  add_taylor_sums(near, figures);
  if (settings.method == Propagation::Method::taylor)
    warn_of_edges(near, warnings);
  else
    sample(near, settings, figures, warnings);
  return figures;
}

}  // namespace htc3d::rigs
