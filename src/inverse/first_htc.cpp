#include "inverse/first_htc.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

const double least = std::log(0.01), most = std::log(1e6);  // of the HTC

struct Sample {
  double time, temperature;
};

/// The good pixels' mean in a few frames.
std::vector<Sample> sample_means(const std::vector<View>& views) {
  constexpr std::size_t most_frames = 6;
  std::vector<Sample> samples;
  for (const View& view : views) {
    std::vector<float> image(view.optics.pixel_count());
    const std::size_t count = std::min(most_frames, view.frames.size());
    for (std::size_t k = 1; k <= count; ++k) {
      const std::size_t frame = view.frames[k * view.frames.size() / count - 1];
      view.read(frame, image);
      double sum = 0;
      for (const auto pixel : view.good) sum += image[pixel];
      samples.push_back({view.film.times()[frame], sum / static_cast<double>(view.good.size())});
    }
  }
  return samples;
}

/// The largest distance of what drives the slab from where it starts, up to `end`.
double furthest_drive(const SlabTest& slab, double end) {
  constexpr int instants = 200;
  const double initial = slab.surface(1)(0);
  double furthest = 0;
  for (int k = 1; k <= instants; ++k)
    furthest = std::max(furthest, std::abs(slab.gas(end * k / instants) - initial));
  return furthest;
}

double fit_slab(const SlabTest& slab, const std::vector<View>& views, const std::string& place) {
  const std::vector<Sample> samples = sample_means(views);
  const auto misfit = [&](double log_htc) {
    const PiecewiseLinear surface = slab.surface(std::exp(log_htc));
    double sum = 0;
    for (const Sample& sample : samples) sum += std::pow(surface(sample.time) - sample.temperature, 2);
    return sum;
  };
  const double best = boost::math::tools::brent_find_minima(misfit, least, most, 12).first;

  const Sample& last = samples.back();
  const double initial = slab.surface(1)(0), limit = slab.surface(std::exp(most))(last.time);
  const std::string story =
      fmt::format("in {:g} s the surface goes from {:.2f} K to {:.2f} K, while the gas is at {:.2f} K",
                  last.time, initial, last.temperature, limit);
  if (best < least + 1)
    throw InputError(
        fmt::format("{}: the surface does not move towards the gas temperature: {}. Check the gas "
                    "temperature and its unit, the initial temperature and the start frame.",
                    place, story));
  // The gas may have been further from the start earlier on. The margin spares a plate that has settled at
  // the gas temperature, where sensors disagree a little.
  constexpr double margin = 1.05;
  if (best > most - 1 || std::abs(last.temperature - initial) > margin * furthest_drive(slab, last.time))
    throw InputError(
        fmt::format("{}: no HTC can explain the film, as the surface reaches or passes the gas temperature: "
                    "{}. Check the gas temperature and its unit, and the camera's calibration. If another "
                    "temperature drives the wall, add [recovery].",
                    place, story));
  return std::exp(best);
}

/// Whether the recovery field moves what drives any run by more than a thermocouple's error.
bool depends_on_recovery(const std::vector<FilmedSlab>& runs) {
  constexpr double least_kelvin = 0.3;
  return std::any_of(runs.begin(), runs.end(), [](const FilmedSlab& run) {
    const View& view = run.views->front();
    double squares = 0;
    for (const std::size_t frame : view.frames) {
      const double time = view.film.times()[frame];
      squares += std::pow(run.slab->gas(time, 1) - run.slab->gas(time), 2);
    }
    return squares > least_kelvin * least_kelvin * static_cast<double>(view.frames.size());
  });
}

/// The slab is linear in the recovery field, so its best value for each HTC follows directly. One run hardly
/// tells the two apart, and less than the slab differs from the plate, so the field is also held towards 0.
FirstGuess fit_slabs_with_recovery(const std::vector<FilmedSlab>& runs) {
  constexpr double slab_error = 0.03, usual_recovery = 0.3;  // as shares of the rise, and of the unit
  std::vector<std::vector<Sample>> samples;
  double drive = 0, rises = 0;
  for (const FilmedSlab& run : runs) {
    const double initial = run.slab->surface(1)(0);
    for (const Sample& sample : samples.emplace_back(sample_means(*run.views))) {
      rises += std::pow(sample.temperature - initial, 2);
      drive = std::max(drive, std::abs(sample.temperature - initial));
    }
    drive = std::max(drive, furthest_drive(*run.slab, samples.back().back().time));
  }
  FirstGuess guess{.recovery_unit = runs.front().slab->recovery() == Recovery::offset ? drive : 1};
  const auto misfit = [&](double log_htc) {
    double squares = 0, products = 0, slopes = rises * std::pow(slab_error / usual_recovery, 2);
    for (std::size_t index = 0; index < runs.size(); ++index) {
      const PiecewiseLinear without = runs[index].slab->surface(std::exp(log_htc)),
                            with = runs[index].slab->surface(std::exp(log_htc), guess.recovery_unit);
      for (const auto& [time, temperature] : samples[index]) {
        const double left = temperature - without(time), slope = with(time) - without(time);
        squares += left * left;
        products += left * slope;
        slopes += slope * slope;
      }
    }
    guess.recovery = products / slopes;
    return squares - products * products / slopes;
  };
  const double best = boost::math::tools::brent_find_minima(misfit, least, most, 12).first;
  constexpr double most_left = 0.5, most_recovery = 3;
  if (!(misfit(best) < most_left * rises && std::abs(*guess.recovery) < most_recovery) || best < least + 1 ||
      best > most - 1)
    throw InputError(
        fmt::format("{}: no HTC and recovery temperature can explain the film. Check the gas, coolant and "
                    "initial temperatures and their units, the start frame and the camera's calibration.",
                    runs.front().place));
  guess.htc = std::exp(best);
  return guess;
}

}  // namespace

double first_htc(const SlabTest& slab, const std::vector<View>& views, const std::string& place,
                 const Communicator& communicator) {
  return communicator.agree([&] { return fit_slab(slab, views, place); });
}

FirstGuess first_guess(const std::vector<FilmedSlab>& runs, const Communicator& communicator) {
  if (depends_on_recovery(runs)) return communicator.agree([&] { return fit_slabs_with_recovery(runs); });
  FirstGuess guess;
  for (const auto& [slab, views, place] : runs)
    guess.htc += first_htc(*slab, *views, place, communicator) / static_cast<double>(runs.size());
  return guess;
}

}  // namespace htc3d
