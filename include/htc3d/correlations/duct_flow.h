#pragma once

#include <optional>
#include <string_view>
#include <vector>

/// Published correlations for developed flow in a duct. Friction factors are Darcy's, and a relative
/// roughness is one over the hydraulic diameter.
namespace htc3d {

struct Prediction {
  double value = 0;    ///< NaN where the formula has none
  bool valid = false;  ///< the inputs lie within the model's published range
};

namespace friction {
/// 64 / Re, in a round pipe.
Prediction laminar(double reynolds);
Prediction blasius(double reynolds);
Prediction petukhov(double reynolds);
Prediction colebrook(double reynolds, double relative_ks);
Prediction haaland(double reynolds, double relative_ks);
/// Printed round and teardrop channels, in fully rough flow.
Prediction wildgoose(double relative_rq, double skewness);
}  // namespace friction

namespace nusselt {
enum class Wall { hot, cold };
Prediction dittus_boelter(double reynolds, double prandtl, Wall wall);
Prediction gnielinski(double reynolds, double prandtl, double friction);
/// Nu over its developed value, for a length from the inlet in hydraulic diameters: Gnielinski's mean over
/// that length, and Mills's behind a sharp inlet.
double gnielinski_entrance_factor(double relative_length);
double mills_entrance_factor(double relative_length);
/// Nu / Nu0 of a rough wall, from f / f0. Norris's stops rising at f / f0 = 4, and is flagged beyond.
Prediction norris_ratio(double prandtl, double friction_ratio);
Prediction stafford_ratio(double reynolds, double friction_ratio);
/// Printed channels, for Pr near 0.7.
Prediction stimpson(double reynolds, double prandtl, double friction);
Prediction wildgoose(double reynolds, double prandtl, double friction);
}  // namespace nusselt

/// Each gives ks in the measure of its first argument: a length, or relative to the hydraulic diameter.
namespace sand_grain {
/// In fully rough flow.
Prediction flack_schultz(double rq, double skewness);
Prediction stimpson(double relative_ra);
Prediction thole(double relative_ra);
Prediction mazzei(double relative_ra);
Prediction molitor(double relative_ra);
/// The relative ks for which Colebrook's equation gives a measured friction factor.
Prediction colebrook(double friction, double reynolds);
}  // namespace sand_grain

/// What is known of a duct and its flow. Lengths are in metres.
struct Duct {
  std::optional<double> reynolds, prandtl, friction;
  std::optional<double> ks, ra, rq, rz, skewness;
  std::optional<double> hydraulic_diameter, length;
};

struct ModelResult {
  std::string_view name;  ///< "flack_schultz"
  Prediction prediction;
  std::string_view source, range;
};

/// Every model that has its inputs. Sand-grain values are in metres. A Nusselt model takes the given
/// friction factor, or else the one that the roughness predicts.
std::vector<ModelResult> friction_models(const Duct& duct);
std::vector<ModelResult> nusselt_models(const Duct& duct);
std::vector<ModelResult> sand_grain_models(const Duct& duct);

}  // namespace htc3d
