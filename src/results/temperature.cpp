#include "results/temperature.h"

#include <optional>

#include "results/temperature_series.h"

namespace htc3d {

void write_temperature(const std::filesystem::path& directory, const Mesh* mesh, double unit,
                       const Conduction& conduction, const Sweep& sweep, Instants instants) {
  const Communicator& communicator = conduction.discretisation().communicator;
  std::optional<TemperatureSeries> series;
  communicator.on_root(
      [&] { series.emplace(directory, *mesh, unit, conduction.discretisation().space().degree); });

  for (const std::size_t step : chosen_steps(instants, conduction.times().size() - 1)) {
    const std::vector<double> kelvin =
        conduction.gather_temperature(sweep.temperatures[step], mesh != nullptr ? mesh->nodes.size() : 0);
    communicator.on_root([&] { series->add(conduction.times()[step], kelvin); });
  }
}

}  // namespace htc3d
