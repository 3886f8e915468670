#include "core/files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/evp.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <memory>
#include <vector>

#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

std::error_code last_error() { return {errno, std::generic_category()}; }

std::error_code write_and_close(std::FILE* stream, std::string_view content) {
  const bool written = std::fwrite(content.data(), 1, content.size(), stream) == content.size() &&
                       std::fflush(stream) == 0 && fsync(fileno(stream)) == 0;
  const std::error_code error = written ? std::error_code() : last_error();
  return std::fclose(stream) == 0 || error ? error : last_error();
}

}  // namespace

void write_file(const fs::path& file, std::string_view content) {
  const fs::path draft = file.parent_path() / fmt::format(".{}.{}", file.filename().string(), getpid());
  std::FILE* const stream = std::fopen(draft.c_str(), "wb");
  std::error_code error = stream == nullptr ? last_error() : write_and_close(stream, content);
  if (!error) fs::rename(draft, file, error);
  if (!error) return;
  std::error_code ignored;
  fs::remove(draft, ignored);
  throw Failure(fmt::format("{}: cannot be written ({}); check the folder and the free space", file.string(),
                            error.message()));
}

std::string sha256(const fs::path& file) {
  input_file_size(file);  // refuses folders and devices, which may never end
  const auto check = [&](bool succeeded) {
    if (!succeeded)
      throw Failure(file.string() + ": the checksum cannot be taken; check that it is readable");
  };
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  check(context && EVP_DigestInit_ex(context.get(), EVP_sha256(), nullptr) == 1);
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> block(1 << 18);
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0)
    check(EVP_DigestUpdate(context.get(), block.data(), stream.gcount()) == 1);
  std::array<unsigned char, 32> digest{};
  check(stream.eof() && !stream.bad() && EVP_DigestFinal_ex(context.get(), digest.data(), nullptr) == 1);
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

}  // namespace htc3d
