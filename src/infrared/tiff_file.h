#pragma once

#include <tiffio.h>

#include <filesystem>
#include <string>

namespace htc3d {

/// An open libtiff handle that keeps its complaints instead of printing them.
class TiffFile {
 public:
  /// `mode` is that of TIFFOpen. The handle is null if opening failed.
  TiffFile(const std::filesystem::path& file, const char* mode);
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;
  ~TiffFile();

  [[nodiscard]] TIFF* handle() const { return handle_; }
  /// The last error that libtiff gave.
  [[nodiscard]] const std::string& complaint() const { return complaint_; }

  /// A tag of the current page, or its default. `T` must be the type that libtiff documents for the tag.
  template <class T>
  [[nodiscard]] T tag(ttag_t name) const {
    T value{};
    return TIFFGetFieldDefaulted(handle_, name, &value) == 1 ? value : T{};
  }

 private:
  std::string complaint_ = "no reason given";
  TIFF* handle_ = nullptr;
};

}  // namespace htc3d
