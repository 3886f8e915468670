#include "core/input/byte_source.h"

#include <fmt/format.h>

#include <fstream>

#include "core/text.h"

namespace htc3d {
namespace {

class FileBytes final : public ByteSource {
 public:
  explicit FileBytes(const std::filesystem::path& file)
      : ByteSource(file.string(), input_file_size(file)), stream_(file, std::ios::binary) {}

 private:
  void fetch(std::uint64_t offset, std::span<char> bytes) override {
    stream_.clear();
    if (!stream_.seekg(static_cast<std::streamoff>(offset)).read(bytes.data(), std::ssize(bytes)))
      throw Damage(name(), fmt::format("byte {} cannot be read", offset));
  }

  std::ifstream stream_;
};

class MemoryBytes final : public ByteSource {
 public:
  MemoryBytes(std::string bytes, const std::string& name)
      : ByteSource(name, bytes.size()), bytes_(std::move(bytes)) {}

 private:
  void fetch(std::uint64_t offset, std::span<char> bytes) override {
    bytes_.copy(bytes.data(), bytes.size(), offset);
  }

  std::string bytes_;
};

}  // namespace

Damage::Damage(const std::string& name, std::string_view cause)
    : InputError(
          fmt::format("{}: the file is cut off or damaged ({}); copy or export it again", name, cause)) {}

Damage::Damage(const std::string& name, std::size_t frame, std::string_view cause)
    : InputError(fmt::format("{}: the file is cut off or damaged at frame {} ({}); copy or export it again",
                             name, frame, cause)) {}

void ByteSource::require(std::uint64_t offset, std::uint64_t count) const {
  if (!holds(offset, count))
    throw Damage(name_, fmt::format("it claims {} bytes at byte {}, and ends at {}", count, offset, size_));
}

void ByteSource::read(std::uint64_t offset, std::span<char> bytes) {
  require(offset, bytes.size());
  if (!bytes.empty()) fetch(offset, bytes);
}

std::string ByteSource::take(std::uint64_t offset, std::uint64_t count) {
  require(offset, count);
  std::string bytes(count, '\0');
  read(offset, bytes);
  return bytes;
}

std::shared_ptr<ByteSource> file_bytes(const std::filesystem::path& file) {
  return std::make_shared<FileBytes>(file);
}

std::shared_ptr<ByteSource> memory_bytes(std::string bytes, const std::string& name) {
  return std::make_shared<MemoryBytes>(std::move(bytes), name);
}

std::string HeaderBytes::text(std::size_t offset, std::size_t length) const {
  const std::string field = bytes.substr(std::min(offset, bytes.size()), length);
  return {field.begin(), std::find_if(field.begin(), field.end(), [](char c) { return c < ' ' || c > '~'; })};
}

}  // namespace htc3d
