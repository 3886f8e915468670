#include "infrared/formats/stored_array.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

namespace htc3d {

std::uint64_t StoredArray::claimed() const {
  constexpr std::uint64_t most = 1ULL << 60;
  std::uint64_t product = 1;
  for (const std::uint64_t extent : extents)
    product = extent > 0 && product > most / extent ? most : product * extent;
  return product;
}

std::string StoredArray::shape() const {
  return column_major ? fmt::format("{}", fmt::join(extents.rbegin(), extents.rend(), " x "))
                      : fmt::format("{}", fmt::join(extents, " x "));
}

void StoredArray::read_from(const std::shared_ptr<ByteSource>& source, std::uint64_t offset) {
  read = [source, offset, all = extents, sample = type.bytes](const ArraySlab& slab, std::span<char> bytes) {
    const std::uint64_t step =
        std::accumulate(all.begin() + slab.axis + 1, all.end(), std::uint64_t{sample}, std::multiplies());
    const std::uint64_t run = slab.count * step, stride = all[slab.axis] * step, runs = bytes.size() / run;
    const std::uint64_t start = offset + slab.first * step;
    // Where time runs fastest there is a short run for each pixel, and many are fetched at once.
    const std::uint64_t together = std::max<std::uint64_t>(1, (1 << 20) / stride);
    for (std::uint64_t first = 0; first < runs; first += together) {
      const std::uint64_t count = std::min(together, runs - first);
      const std::string piece = source->take(start + first * stride, (count - 1) * stride + run);
      for (std::uint64_t i = 0; i < count; ++i) piece.copy(&bytes[(first + i) * run], run, i * stride);
    }
  };
}

}  // namespace htc3d
