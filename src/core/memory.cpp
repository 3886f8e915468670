#include "core/memory.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

namespace htc3d {
namespace {

namespace fs = std::filesystem;

/// The number after `label` in a file of labelled lines, or at its start for no label.
double read_number(const fs::path& file, const std::string& label, double otherwise) {
  std::ifstream stream(file);
  for (std::string word; !label.empty() && stream >> word && word != label;)
    stream.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  double number = 0;
  return stream >> number ? number : otherwise;
}

/// Slurm and containers set their limits on this process's control group or on one above it.
double left_in_control_groups() {
  double left = INFINITY;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const fs::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (fs::path group = fs::path(line.substr(line.rfind(':') + 1)).relative_path();;
         group = group.parent_path()) {
      const double limit =
          read_number(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"), "", INFINITY);
      left = std::min(left,
                      limit - read_number(root / group / "memory.stat", unified ? "anon" : "total_rss", 0));
      if (group.empty()) break;
    }
  }
  return left;
}

}  // namespace

double free_memory(const Communicator& communicator) {
  MPI_Comm machine = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split_type(communicator.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  const int neighbours = Communicator(machine).size();
  check_mpi(MPI_Comm_free(&machine));
  return std::min(1024 * read_number("/proc/meminfo", "MemAvailable:", INFINITY), left_in_control_groups()) /
         neighbours;
}

}  // namespace htc3d
