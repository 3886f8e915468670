#pragma once

/// \file
/// Published correlations for developed flow in a duct. Friction factors are Darcy's, and a relative
/// roughness is one over the hydraulic diameter. `docs/correlations.md` has each formula with its range.

#include <optional>
#include <string_view>
#include <vector>

namespace htc3d {

/// What a correlation gives.
struct Prediction {
  double value = 0;    ///< NaN where the formula has none.
  bool valid = false;  ///< Whether the inputs lie within the model's published range.
};

/// Darcy's friction factor f.
namespace friction {
/// 64 / Re, in a round pipe.
Prediction laminar(double reynolds);
/// A smooth wall, for Re from 4e3 to 1e5.
Prediction blasius(double reynolds);
/// A smooth wall, for Re from 3e3 to 5e6.
Prediction petukhov(double reynolds);
/// A smooth or rough wall, for Re from 4e3.
Prediction colebrook(double reynolds, double relative_ks);
/// An explicit approximation of colebrook().
Prediction haaland(double reynolds, double relative_ks);
/// Printed round and teardrop channels, in fully rough flow.
Prediction wildgoose(double relative_rq, double skewness);
}  // namespace friction

/// The Nusselt number on the hydraulic diameter, and factors on it.
namespace nusselt {
/// Whether the wall is warmer or colder than the gas.
enum class Wall { hot, cold };
/// A smooth wall, for Re from 1e4.
Prediction dittus_boelter(double reynolds, double prandtl, Wall wall);
/// A smooth wall, for Re from 3e3 to 5e6.
Prediction gnielinski(double reynolds, double prandtl, double friction);
/// The mean Nu over a length from the inlet, in hydraulic diameters, divided by the developed Nu.
double gnielinski_entrance_factor(double relative_length);
/// Nu over its developed value, at that length behind a sharp inlet.
double mills_entrance_factor(double relative_length);
/// Nu / Nu0 of a rough wall, from f / f0. It stops rising at f / f0 = 4, and is flagged beyond.
Prediction norris_ratio(double prandtl, double friction_ratio);
/// Nu / Nu0 of a rough wall, from f / f0, for Re from 1e4 to 7e4.
Prediction stafford_ratio(double reynolds, double friction_ratio);
/// Printed channels, for Pr near 0.7 and a relative ks from 0.07 to 0.5.
Prediction stimpson(double reynolds, double prandtl, double friction);
/// Printed channels, for Pr near 0.7.
Prediction wildgoose(double reynolds, double prandtl, double friction);
}  // namespace nusselt

/// The equivalent sand-grain roughness ks. Each function gives it in the measure of its first argument: a
/// length, or relative to the hydraulic diameter.
namespace sand_grain {
/// In fully rough flow.
Prediction flack_schultz(double rq, double skewness);
/// 18 Ra / Dh - 0.05 for printed channels, and 0 for Ra / Dh below 0.0028.
Prediction stimpson(double relative_ra);
/// 11 Ra / Dh, for printed channels.
Prediction thole(double relative_ra);
/// 25.247 Ra / Dh - 0.0822, for printed channels.
Prediction mazzei(double relative_ra);
/// 5.094 Ra / Dh + 0.0258, for printed channels.
Prediction molitor(double relative_ra);
/// The relative ks for which Colebrook's equation gives a measured friction factor.
Prediction colebrook(double friction, double reynolds);
}  // namespace sand_grain

/// What is known of a duct and its flow. Lengths are in metres.
struct Duct {
  std::optional<double> reynolds;            ///< On the hydraulic diameter.
  std::optional<double> prandtl;             ///< Of the gas.
  std::optional<double> friction;            ///< A measured friction factor.
  std::optional<double> ks;                  ///< The equivalent sand-grain roughness.
  std::optional<double> ra;                  ///< The mean distance of the surface from its mean plane.
  std::optional<double> rq;                  ///< The RMS of that distance.
  std::optional<double> rz;                  ///< The height from valley to peak.
  std::optional<double> skewness;            ///< Of the heights: Rsk.
  std::optional<double> hydraulic_diameter;  ///< Four times the cross-section over its perimeter.
  std::optional<double> length;              ///< From the inlet.
};

/// One row of what `htc3d correlate` prints.
struct ModelResult {
  std::string_view name;    ///< Such as "flack_schultz".
  Prediction prediction;    ///< For the duct.
  std::string_view source;  ///< Its authors.
  std::string_view range;   ///< The published one, in words.
};

/// Every model of the friction factor that has its inputs.
std::vector<ModelResult> friction_models(const Duct& duct);
/// Every model of Nu that has its inputs. Each takes the given friction factor, or else the one that the
/// roughness predicts.
std::vector<ModelResult> nusselt_models(const Duct& duct);
/// Every model of ks that has its inputs. The values are in metres.
std::vector<ModelResult> sand_grain_models(const Duct& duct);

}  // namespace htc3d
