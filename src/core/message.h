#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

namespace htc3d {

/// Values on their way between two processes. They are taken in the order in which they were put.
class Message {
 public:
  Message() = default;
  explicit Message(std::string bytes) : bytes_(std::move(bytes)) {}

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

  /// Each value is plain, or is a string or a vector.
  template <class... Values>
  Message& put(const Values&... values) {
    (put_one(values), ...);
    return *this;
  }

  template <class... Values>
  void take(Values&... values) {
    (take_one(values), ...);
  }

  /// Appends bytes for the caller to fill, which `take_bytes` gives back.
  char* make_room(std::size_t count);
  std::string_view take_bytes(std::size_t count);

 private:
  template <class Value>
  static constexpr bool is_plain_array =
      std::is_trivially_copyable_v<typename Value::value_type>&& requires(Value value) {
    value.data();
  };

  template <class Value>
  void put_one(const Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      std::memcpy(make_room(sizeof value), &value, sizeof value);
    } else {
      put_one(value.size());
      if constexpr (is_plain_array<Value>)
        bytes_.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof value[0]);
      else
        for (const auto& item : value) put_one(item);
    }
  }

  template <class Value>
  void take_one(Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      std::memcpy(&value, take_bytes(sizeof value).data(), sizeof value);
    } else {
      std::size_t count = 0;
      take_one(count);
      if constexpr (is_plain_array<Value>) {
        // The bound keeps the product from overflowing, and still asks for too much.
        const std::string_view bytes = take_bytes(std::min(count, bytes_.size()) * sizeof value[0]);
        value.resize(count);
        bytes.copy(reinterpret_cast<char*>(value.data()), bytes.size());
      } else {
        for (value.clear(); count > 0; --count) {
          value.push_back({});
          take_one(value.back());
        }
      }
    }
  }

  std::string bytes_;
  std::size_t taken_ = 0;
};

}  // namespace htc3d
