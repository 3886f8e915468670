#include "core/message.h"

#include <stdexcept>

namespace htc3d {

char* Message::make_room(std::size_t count) {
  bytes_.resize(bytes_.size() + count);
  return &bytes_[bytes_.size() - count];
}

std::string_view Message::take_bytes(std::size_t count) {
  if (count > bytes_.size() - taken_) throw std::out_of_range("a message between processes ends early");
  taken_ += count;
  return std::string_view(bytes_).substr(taken_ - count, count);
}

}  // namespace htc3d
