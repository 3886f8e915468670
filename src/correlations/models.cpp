#include "htc3d/correlations/duct_flow.h"

namespace htc3d {
namespace {

constexpr std::string_view stimpson_2016 = "Stimpson et al. 2016", wildgoose_2023 = "Wildgoose 2023";

std::optional<double> relative(std::optional<double> length, const Duct& duct) {
  if (!length || !duct.hydraulic_diameter) return {};
  return *length / *duct.hydraulic_diameter;
}

Prediction only_if(bool condition, Prediction prediction) {
  return {prediction.value, prediction.valid && condition};
}

Prediction times(double factor, Prediction prediction) {
  return {factor * prediction.value, prediction.valid};
}

std::optional<Prediction> wildgoose_friction(const Duct& duct) {
  const std::optional<double> rq = relative(duct.rq, duct);
  if (!rq || !duct.skewness) return {};
  return only_if(!duct.reynolds || *duct.reynolds > 2300, friction::wildgoose(*rq, *duct.skewness));
}

/// The friction factor of a rough wall: as given, or from ks, or from Rq and Rsk, or from Ra. Stimpson's
/// Nusselt number was published with his own ks from Ra, which then comes before Rq.
std::optional<Prediction> rough_friction(const Duct& duct, bool for_stimpson) {
  if (duct.friction) return Prediction{*duct.friction, true};
  if (const std::optional<double> ks = relative(duct.ks, duct))
    return friction::colebrook(*duct.reynolds, *ks);
  const std::optional<double> ra = relative(duct.ra, duct);
  const std::optional<Prediction> from_rq = wildgoose_friction(duct);
  if (!ra || (from_rq && !for_stimpson)) return from_rq;
  const Prediction ks = for_stimpson ? sand_grain::stimpson(*ra) : sand_grain::thole(*ra);
  return only_if(ks.valid, friction::colebrook(*duct.reynolds, ks.value));
}

void add_rough_wall_models(std::vector<ModelResult>& models, const Duct& duct, Prediction f) {
  const double re = *duct.reynolds, pr = *duct.prandtl, ratio = f.value / friction::colebrook(re, 0).value;
  const Prediction smooth = only_if(f.valid, nusselt::dittus_boelter(re, pr, nusselt::Wall::hot));
  const auto raised = [&](Prediction gain) { return only_if(gain.valid, times(gain.value, smooth)); };
  const Prediction own = *rough_friction(duct, true);
  models.insert(models.end(), {{"norris", raised(nusselt::norris_ratio(pr, ratio)), "Norris 1971",
                                "f/f0 up to 4, Re from 1e4, Pr 0.7 to 160"},
                               {"stafford", raised(nusselt::stafford_ratio(re, ratio)),
                                "Stafford et al. 2021", "Re 1e4 to 7e4, Pr 0.7 to 160"},
                               {"stimpson", only_if(own.valid, nusselt::stimpson(re, pr, own.value)),
                                stimpson_2016, "Re above 2300, ks/Dh 0.07 to 0.5, Pr near 0.7"},
                               {"wildgoose", only_if(f.valid, nusselt::wildgoose(re, pr, f.value)),
                                wildgoose_2023, "Re above 2300, Pr near 0.7"}});
}

}  // namespace

std::vector<ModelResult> friction_models(const Duct& duct) {
  std::vector<ModelResult> models;
  if (const std::optional<double> re = duct.reynolds) {
    models = {{"laminar", friction::laminar(*re), "Hagen and Poiseuille", "Re below 2300"},
              {"blasius", friction::blasius(*re), "Blasius", "Re 4e3 to 1e5"},
              {"petukhov", friction::petukhov(*re), "Petukhov", "Re 3e3 to 5e6"}};
    const bool rough = duct.ks > 0;
    if (const std::optional<double> ks = rough ? relative(duct.ks, duct) : 0.0)
      models.insert(models.end(), {{"colebrook", friction::colebrook(*re, *ks),
                                    rough ? "Colebrook" : "Colebrook, smooth wall", "Re from 4e3"},
                                   {"haaland", friction::haaland(*re, *ks),
                                    rough ? "Haaland" : "Haaland, smooth wall", "Re from 4e3"}});
  }
  if (const std::optional<Prediction> f = wildgoose_friction(duct))
    models.push_back({"wildgoose", *f, wildgoose_2023, "Rq/Dh 0.01 to 0.072, Rsk from -1, Re above 2300"});
  return models;
}

std::vector<ModelResult> nusselt_models(const Duct& duct) {
  if (!duct.reynolds || !duct.prandtl) return {};
  const double re = *duct.reynolds, pr = *duct.prandtl;
  const std::optional<double> length = relative(duct.length, duct);
  const auto dittus_boelter = [&](nusselt::Wall wall) {
    return only_if(!length || *length > 10 - 1e-11, nusselt::dittus_boelter(re, pr, wall));
  };
  const std::optional<Prediction> rough = rough_friction(duct, false);
  const double smooth = friction::colebrook(re, 0).value;
  const Prediction f = rough.value_or(Prediction{smooth, true});
  const Prediction developed = only_if(f.valid, nusselt::gnielinski(re, pr, f.value));

  constexpr std::string_view long_duct = "Re from 1e4, Pr 0.7 to 160, L/Dh from 10",
                             turbulent = "Re 3e3 to 5e6, Pr 0.5 to 2000";
  std::vector<ModelResult> models{
      {"dittus_boelter", dittus_boelter(nusselt::Wall::hot), "Dittus and Boelter", long_duct},
      {"dittus_boelter_cold_wall", dittus_boelter(nusselt::Wall::cold), "Dittus and Boelter", long_duct},
      {"gnielinski", developed,
       rough ? "Gnielinski, with this wall's f; too high if it is rough" : "Gnielinski", turbulent}};
  if (rough)
    models.push_back(
        {"gnielinski_smooth", nusselt::gnielinski(re, pr, smooth), "Gnielinski, smooth wall", turbulent});
  if (length)
    models.insert(
        models.end(),
        {{"gnielinski_entrance", times(nusselt::gnielinski_entrance_factor(*length), developed), "Gnielinski",
          turbulent},
         {"mills", times(nusselt::mills_entrance_factor(*length), developed), "Mills 1962", turbulent}});
  if (rough) add_rough_wall_models(models, duct, *rough);
  return models;
}

std::vector<ModelResult> sand_grain_models(const Duct& duct) {
  std::vector<ModelResult> models;
  const double dh = duct.hydraulic_diameter.value_or(0);
  if (duct.rq && duct.skewness)
    models.push_back({"flack_schultz", sand_grain::flack_schultz(*duct.rq, *duct.skewness),
                      "Flack and Schultz 2010", "Rsk above -1"});
  if (const std::optional<double> ra = relative(duct.ra, duct)) {
    constexpr std::string_view tried = "Ra/Dh 0.007 to 0.035";
    models.insert(models.end(), {{"stimpson", times(dh, sand_grain::stimpson(*ra)), stimpson_2016, tried},
                                 {"thole", times(dh, sand_grain::thole(*ra)), "Thole et al. 2021", tried},
                                 {"mazzei", times(dh, sand_grain::mazzei(*ra)), "Mazzei et al. 2022", tried},
                                 {"molitor", times(dh, sand_grain::molitor(*ra)), "Molitor 2018", tried}});
  }
  if (duct.rz) models.push_back({"rule_of_thumb", {*duct.rz, true}, "ks = Rz, in Gissi 2025", "any"});
  if (duct.friction && duct.reynolds && duct.hydraulic_diameter)
    models.push_back({"colebrook", times(dh, sand_grain::colebrook(*duct.friction, *duct.reynolds)),
                      "Colebrook, from f", "Re from 4e3, f above the smooth wall's"});
  return models;
}

}  // namespace htc3d
