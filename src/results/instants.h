#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace htc3d {

/// How many of a sweep's temperature fields are written. Each file repeats the mesh, so they are large.
/// `many` is what `direct` writes unless the case chooses one of the others.
enum class Instants { none, few, all, many };

/// The words of `output.temperatures`, in the order of `Instants`.
inline std::vector<std::string> instants_names() { return {"none", "few", "all"}; }

/// Which of the steps 0 to `last` to write, in rising order. Both ends are among them, unless there are none.
std::vector<std::size_t> chosen_steps(Instants instants, std::size_t last);

}  // namespace htc3d
