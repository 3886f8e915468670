#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cases/case.h"
#include "inverse/observations/view.h"

namespace htc3d {

/// Gives a view its pose and its optics: by the case's marks, or without them by the plate's roughness, and
/// then with marks that stand for that pose. What cannot be placed for sure is an InputError. Collective.
void place_view(View& view, const CameraSettings& settings, double unit, const RayCaster& caster,
                const Communicator& communicator, Warnings& warnings);

/// The same by the marks of an earlier view of the same film, under settings that differ only in values.
void place_again(View& view, const View& earlier, const CameraSettings& settings, const Surface& wetted);

/// Compares a view that the case's marks placed with the plate's roughness, and warns if that surely puts the
/// camera elsewhere. Collective.
void judge_marks(View& view, const CameraSettings& settings, const RayCaster& caster,
                 const Communicator& communicator, Warnings& warnings);

/// The file that gets the marks of a camera for which the case gives none.
std::string found_marks_name(std::size_t camera);
/// The names of a job's output, and those of all such files.
std::vector<std::string> with_found_marks(std::vector<std::string> names, std::span<const Case> runs);
void write_found_marks(const std::filesystem::path& folder, const std::vector<View>& views, double unit,
                       std::size_t first_camera = 0);

}  // namespace htc3d
