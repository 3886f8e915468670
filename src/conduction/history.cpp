#include "conduction/history.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

constexpr std::size_t window = 4;  // BDF2 needs three

}  // namespace

History::History(std::size_t steps, const State& everywhere, const Storage& storage)
    : size_(everywhere.size()), folder_(storage.folder), states_(steps), edited_(steps) {
  if (static_cast<double>(steps * size_ * sizeof(double)) <= storage.bytes || size_ == 0) {
    states_.assign(steps, everywhere);
    return;
  }
  std::error_code ignored;
  std::filesystem::create_directories(folder_, ignored);
  std::string name = folder_ / ".htc3d-history-XXXXXX";
  const int descriptor = mkstemp(name.data());
  check(descriptor >= 0);
  unlink(name.c_str());  // so that even a kill leaves nothing behind
  file_.reset(fdopen(descriptor, "w+b"));
  check(file_ != nullptr);
  // Written in full now, so that a full disk shows before the solve.
  for (std::size_t step = 0; step < steps; ++step)
    check(std::fwrite(everywhere.data(), sizeof(double), size_, file_.get()) == size_);
  check(std::fflush(file_.get()) == 0);
}

void History::check(bool succeeded) const {
  if (!succeeded)
    throw Failure(
        fmt::format("{}: the temperatures do not fit in memory, and cannot be kept here either ({}); "
                    "free some space, or use more machines",
                    folder_.string(), std::strerror(errno)));
}

State& History::edit(std::size_t step) {
  edited_[step] = true;
  return fetch(step);
}

void History::put_away(std::size_t step) const {
  if (edited_[step])
    check(fseeko(file_.get(), static_cast<off_t>(step * size_ * sizeof(double)), SEEK_SET) == 0 &&
          std::fwrite(states_[step].data(), sizeof(double), size_, file_.get()) == size_);
  edited_[step] = false;
  states_[step] = State();
}

State& History::fetch(std::size_t step) const {
  State& state = states_[step];
  if (!file_) return state;
  std::erase(recent_, step);
  recent_.push_front(step);
  if (recent_.size() > window) {
    put_away(recent_.back());
    recent_.pop_back();
  }
  if (!state.empty()) return state;
  state.resize(size_);
  check(fseeko(file_.get(), static_cast<off_t>(step * size_ * sizeof(double)), SEEK_SET) == 0 &&
        std::fread(state.data(), sizeof(double), size_, file_.get()) == size_);
  return state;
}

}  // namespace htc3d
