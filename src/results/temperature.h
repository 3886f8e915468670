#pragma once

#include <filesystem>

#include "conduction/conduction.h"
#include "results/instants.h"

namespace htc3d {

/// Writes some `instants` of a sweep as `temperature.pvd` and the folder `temperature`. The root gathers one
/// instant at a time, so the files do not depend on the number of ranks; only it needs `mesh` and
/// `directory`.
void write_temperature(const std::filesystem::path& directory, const Mesh* mesh, double unit,
                       const Conduction& conduction, const Sweep& sweep, Instants instants);

}  // namespace htc3d
