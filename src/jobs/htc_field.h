#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cases/case.h"
#include "mesh/field_space.h"
#include "results/vtk_files.h"

namespace htc3d {

/// The files that the descriptions of the two fields name, where they are not numbers or formulas.
std::vector<std::filesystem::path> field_files(const std::string& htc, const std::string& recovery);

/// A wall that exchanges no heat can be solved, but an error cannot be measured against it.
enum class ZeroHtc { refused, allowed };

/// An InputError that starts with `place` unless each corner's value is one that the field can have.
void check_htc(const std::vector<double>& htc, const Surface& wetted, double unit, ZeroHtc zero,
               std::string_view place);
void check_recovery(const std::vector<double>& values, const Surface& wetted, double unit, Recovery kind,
                    std::string_view place);

/// The HTC in W/(m2 K) at the space's corners, from a number, the name of a `.vtu` file, or a formula in
/// x, y, z and the outward normal's nx, ny, nz. `unit` is the unit of x, y and z in metres. A field that is
/// negative or not finite anywhere is an InputError.
std::vector<double> htc_field(const std::string& description, const FieldSpace& space, double unit,
                              ZeroHtc zero = ZeroHtc::refused);

/// The name of a recovery field in the results; empty for none.
std::string recovery_name(Recovery kind);

/// The case's recovery field, from such a description for --recovery. Without one it is that of the file
/// which `htc` names, or else 0, with a warning. It has no values if the case has no [recovery].
CornerArray recovery_field(const std::string& description, const std::string& htc, const Case& a_case,
                           const FieldSpace& space, Warnings& warnings);

/// A temperature in K at the corners, from such a formula for --initial.
std::vector<double> initial_field(const std::string& formula, const Surface& wetted, double unit);

}  // namespace htc3d
