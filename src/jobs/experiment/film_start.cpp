#include "jobs/experiment/film_start.h"

#include <fmt/format.h>

#include <Eigen/QR>
#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <utility>

#include "htc3d/core/error.h"
#include "infrared/change_image.h"

namespace htc3d {
namespace {

constexpr std::size_t most_samples = 120;  // frames that one fit reads
constexpr std::size_t fewest_after = 8;    // frames after the start that one fit needs

/// The excess itself comes last, since only a coating needs it.
using Terms = Eigen::Array<double, 5, 1>;

/// The gas's excess and its integrals of order 1/2, 1, 3/2 and 2, each but for a constant factor. They are
/// exact for a step followed by straight pieces.
class GasIntegrals {
 public:
  GasIntegrals(const std::function<double(double)>& gas, double initial, double span)
      : step_(gas(0) - initial), piece_(span / pieces) {
    double slope = 0;
    for (int knot = 0; knot < pieces; ++knot) {
      const double next = (gas((knot + 1) * piece_) - gas(knot * piece_)) / piece_;
      bends_.push_back(next - std::exchange(slope, next));
    }
    while (!bends_.empty() && bends_.back() == 0) bends_.pop_back();
  }

  Terms operator()(double time) const {
    if (!(time > 0)) return Terms::Zero();
    const auto powers = [](double t) { return Terms(std::sqrt(t), t, t * std::sqrt(t), t * t, 1); };
    Terms ramps = Terms::Zero();
    for (std::size_t knot = 0; knot < bends_.size(); ++knot)
      if (const double since = time - static_cast<double>(knot) * piece_; since > 0)
        ramps += bends_[knot] * since * powers(since);
    return step_ * powers(time) + ramps / Terms(1.5, 2, 2.5, 3, 1);
  }

 private:
  static constexpr int pieces = 300;
  double step_, piece_;
  std::vector<double> bends_;  ///< the change of slope at each knot
};

/// Those that change clearly, but for the very brightest, which may be a lamp's.
std::vector<std::uint32_t> changing_pixels(const Film& film) {
  const std::vector<float> change = change_image(film, 0, film.times().back());
  std::vector<float> known = change;
  std::erase_if(known, [](float value) { return std::isnan(value); });
  const float largest = quantile(std::move(known), 0.99);
  std::vector<std::uint32_t> pixels;
  for (std::uint32_t pixel = 0; pixel < change.size(); ++pixel)
    if (change[pixel] > 0.25F * largest && change[pixel] <= largest) pixels.push_back(pixel);
  return pixels;
}

/// When a history has come half way to its furthest. Nothing if that is within its noise.
std::optional<double> half_way(const MeanHistory& history) {
  std::vector<float> gone, steps;
  for (const double kelvin : history.temperatures) {
    gone.push_back(static_cast<float>(std::abs(kelvin - history.temperatures[0])));
    if (const std::size_t k = gone.size(); k > 3)
      steps.push_back(std::abs(gone[k - 1] - 2 * gone[k - 2] + gone[k - 3]));
  }
  if (gone.size() <= fewest_after) return {};
  // The first frame chose the pixels, so its noise alone looks like a change.
  const auto [least, most] = std::minmax_element(gone.begin() + 1, gone.end());
  if (!(*most - *least > 20 * quantile(steps, 0.5))) return {};
  const float half = *most / 2;
  return history
      .times[std::find_if(gone.begin(), gone.end(), [&](float way) { return way > half; }) - gone.begin()];
}

}  // namespace

MeanHistory mean_history(const Film& film, const std::vector<std::uint32_t>& pixels, double from, double to,
                         std::size_t most) {
  const std::vector<double>& times = film.times();
  const std::size_t first = std::lower_bound(times.begin(), times.end(), from) - times.begin(),
                    frames = std::upper_bound(times.begin(), times.end(), to) - times.begin() - first,
                    stride = (frames + most - 1) / most;
  MeanHistory history;
  std::vector<float> image(FrameSize{film.width(), film.height()}.pixels());
  for (std::size_t frame = first; frame < first + frames; frame += stride) {
    film.read(frame, image);
    double sum = 0, known = 0;
    for (const std::uint32_t pixel : pixels)
      if (std::isfinite(image[pixel])) {
        sum += image[pixel];
        known += 1;
      }
    if (known == 0) continue;
    history.times.push_back(times[frame]);
    history.temperatures.push_back(sum / known);
  }
  return history;
}

FittedStart fit_start(const MeanHistory& history, const std::function<double(double)>& gas, bool coated) {
  const std::vector<double>& times = history.times;
  const Eigen::Index count = std::ssize(times), unknowns = coated ? 6 : 5;
  const double span = times.back() - times.front();
  const GasIntegrals integrals(gas, history.temperatures[0], span);
  const Eigen::VectorXd rises =
      Eigen::Map<const Eigen::ArrayXd>(history.temperatures.data(), count) - history.temperatures[0];
  const auto misfit = [&](double start) {
    Eigen::MatrixXd terms = Eigen::MatrixXd::Ones(count, unknowns);
    for (Eigen::Index k = 0; k < count; ++k)
      terms.row(k).tail(unknowns - 1) = integrals(times[k] - start).head(unknowns - 1);
    return (terms * terms.colPivHouseholderQr().solve(rises) - rises).squaredNorm();
  };

  // The misfit has a kink at each frame, so each interval is searched by itself.
  std::vector<double> at_frames(times.size());
  std::transform(times.begin(), times.end(), at_frames.begin(), misfit);
  const Eigen::Index nearest = std::min_element(at_frames.begin(), at_frames.end()) - at_frames.begin();
  double start = times[nearest], least = at_frames[nearest];
  for (Eigen::Index k = std::max<Eigen::Index>(nearest - 2, 0); k < std::min(nearest + 2, count - 1); ++k) {
    const auto [offset, value] = boost::math::tools::brent_find_minima(
        [&](double share) { return misfit(std::lerp(times[k], times[k + 1], share)); }, 0.0, 1.0, 16);
    if (value < least) std::tie(start, least) = std::pair(std::lerp(times[k], times[k + 1], offset), value);
  }

  // Two standard deviations away, the misfit has risen by four variances.
  const double limit = least * (1 + 4 / std::max(1.0, static_cast<double>(count - unknowns - 1)));
  double reach = 1e-4 * span;
  while (reach < span && std::min(misfit(start - reach), misfit(start + reach)) < limit) reach *= 1.2;
  return {start, reach / 2};
}

FilmStart find_film_start(const FilmSettings& settings, const Case& a_case, const Surface& wetted,
                          Warnings& warnings) {
  const auto refusal = [&](const std::string& cause) {
    return InputError(fmt::format("{}: missing, and {} does not show it: {}. Give start = {{ frame = N }}.",
                                  settings.origin.of("start"), settings.frames.string(), cause));
  };
  Warnings repeated;
  const Film film(settings, repeated);
  const std::vector<double>& times = film.times();
  const std::vector<std::uint32_t> pixels = changing_pixels(film);
  const std::optional<double> half = half_way(mean_history(film, pixels, 0, times.back(), most_samples));
  if (!half) throw refusal("it has too few frames, or no part of them warms or cools clearly");

  // The frames within `reach` of a time, or as many more as give `after` of them after it.
  const auto around = [&](double time, double reach, std::size_t after) {
    const std::size_t next = std::upper_bound(times.begin(), times.end(), time) - times.begin();
    reach = std::max(reach, times[std::min(next + after, times.size()) - 1] - time);
    MeanHistory history = mean_history(film, pixels, time - reach, (time + reach) * (1 + 1e-9), most_samples);
    if (next + fewest_after > times.size() || history.times.size() <= fewest_after)
      throw refusal("too few frames follow the first change");
    return history;
  };
  const bool coated = a_case.wall.coating_resistance > 0;
  // How much of the log to read follows from a first fit, for which any step will do.
  const MeanHistory early = around(*half / 2, *half / 2, fewest_after);
  const double rough = fit_start(
                           early, [](double) { return 0.0; }, coated)
                           .time;

  const double length = a_case.time.end.value_or(0.9 * (times.back() - rough));
  const Gas gas = read_gas(a_case.gas, length, repeated);
  const double middle = middle_along_flow(wetted, gas), reach = std::min(*half - rough, length);
  const auto gas_at = [&](double time) {
    return std::lerp(early.temperatures[0], gas.typical_drive(middle, time), gas.htc_factor(time));
  };
  // A log's time 0 may lie well before its gas changes, so this fit reaches back to the first frame.
  const double first = fit_start(early, gas_at, coated).time;
  const double wider =
      fit_start(around(first, std::max(rough - first, 0.0) + reach, 2 * fewest_after), gas_at, coated).time;
  const FittedStart start =
      fit_start(around(wider, std::max(rough - wider, 0.0) + reach / 2, fewest_after), gas_at, coated);
  if (start.time < 0.75 * times[1])
    throw refusal(a_case.gas.temperature || rough < times[1]
                      ? "the plate changes from the first frame on"
                      : "the gas log's time 0 falls before the first frame, so check gas.start");

  const auto frame = std::min_element(times.begin(), times.end(), [&](double a, double b) {
    return std::abs(a - start.time) < std::abs(b - start.time);
  });
  // The series holds less well over the longer span, so the two fits' difference stands for its error.
  const double doubt = std::hypot(start.doubt, start.time - wider);
  if (doubt > 0.01 * length)
    warnings.push_back(
        fmt::format("{}: missing, and the film shows it only to {:.2g} s, as the plate does not follow the "
                    "gas closely at first. "
                    "Look at start.svg of htc3d check, and give the start if you know it better.",
                    settings.origin.of("start"), doubt));
  return {static_cast<int>(frame - times.begin()), *frame - start.time, doubt};
}

double middle_along_flow(const Surface& wetted, const Gas& gas) {
  double sum = 0;
  for (const Vector3& node : wetted.nodes) sum += gas.direction.of(node);
  return sum / static_cast<double>(wetted.nodes.size());
}

}  // namespace htc3d
