#include "infrared/formats/raw_stack.h"

#include <fmt/format.h>

namespace htc3d {
namespace {

class RawRecording final : public Recording {
 public:
  RawRecording(RawStack stack, Contents found) : stack_(std::move(stack)) { contents_ = std::move(found); }

 private:
  void read_frame(std::size_t frame, std::span<float> values) override {
    samples_.resize(values.size() * stack_.type.bytes);
    stack_.source->read(stack_.start + frame * stack_.frame_bytes() + stack_.frame_header, samples_);
    stack_.type.decode(samples_.data(), values);
  }

  RawStack stack_;
  std::string samples_;
};

}  // namespace

Recording::Contents RawStack::contents() const {
  const std::string& name = source->name();
  check_recording_limits(width, height, count, name);
  const std::uint64_t held = (source->size() - std::min(start, source->size())) / frame_bytes();
  Recording::Contents found{.size = {static_cast<int>(width), static_cast<int>(height)},
                            .count = std::min(held, count),
                            .saturation = type.largest(),
                            .files = {name}};
  if (held < count)
    found.note_damage(
        Damage(name, held, fmt::format("it claims {} frames of {} x {}", count, width, height)));
  if (held > count)
    found.warnings.push_back(
        fmt::format("{}: its header counts {} frames, but the file has room for {}. Only the first {} are "
                    "read; export it again if frames are missing.",
                    name, count, held, count));
  return found;
}

std::unique_ptr<Recording> open_raw_stack(const RawStack& stack, Recording::Contents contents) {
  return std::make_unique<RawRecording>(stack, std::move(contents));
}

}  // namespace htc3d
