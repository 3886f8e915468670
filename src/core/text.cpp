#include "core/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "core/input/code_pages.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

using namespace std::string_view_literals;

constexpr char32_t replacement_character = 0xFFFD;
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

struct Encoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
};

Encoding detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};

  // UTF-16 without a mark shows by the zero byte beside each ASCII character.
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 2048);
  std::size_t little = 0, big = 0;
  for (std::size_t i = 0; i < pairs; ++i) {
    little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0;
    big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0;
  }
  if (2 * std::max(little, big) > pairs) return {2, big > little};
  return {};
}

void append_utf8(char32_t code, std::string& text) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = replacement_character;
  const int followers = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[followers] | code >> (6 * followers));
  for (int i = followers - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

std::string from_wide(std::string_view bytes, Encoding encoding) {
  const std::size_t size = encoding.unit_bytes, count = bytes.size() / size;
  const auto unit = [&](std::size_t index) {
    char32_t value = 0;
    for (std::size_t i = 0; i < size; ++i)
      value = value << 8 |
              static_cast<unsigned char>(bytes[index * size + (encoding.big_endian ? i : size - 1 - i)]);
    return value;
  };
  std::string text;
  for (std::size_t i = 0; i < count; ++i) {
    char32_t code = unit(i);
    if (code >> 10 == 0xD800 >> 10 && i + 1 < count && unit(i + 1) >> 10 == 0xDC00 >> 10)
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(++i) & 0x3FF);
    append_utf8(code, text);
  }
  return text;
}

/// The length of the well-formed UTF-8 character that starts `bytes`, or 0.
std::size_t utf8_length(std::string_view bytes) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(bytes[i]); };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length) return 0;
  // These bounds exclude overlong forms, surrogates and codes beyond Unicode.
  if (byte(1) < (lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80)) return 0;
  if (byte(1) > (lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF)) return 0;
  for (std::size_t i = 2; i < length; ++i)
    if ((byte(i) & 0xC0) != 0x80) return 0;
  return length;
}

char32_t from_windows_1252(unsigned char byte) {
  // The code page differs from Latin-1 only from 0x80 to 0x9F.
  constexpr std::u32string_view differing = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(differing.size() == 32);
  return byte >= 0x80 && byte < 0xA0 ? differing[byte - 0x80] : byte;
}

/// Other encodings form well-formed characters of UTF-8 only now and then.
bool is_mostly_utf8(std::string_view bytes) {
  std::size_t sound = 0, stray = 0;
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    sound += length > 1 ? length : 0;
    stray += length == 0;
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return sound >= 6 * stray;
}

/// Decides character by character, since a file edited in two programs can hold both encodings.
std::string from_narrow(std::string_view bytes) {
  if (std::optional<std::string> text = is_mostly_utf8(bytes) ? std::nullopt : from_east_asian(bytes))
    return std::move(*text);
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    if (length == 0) append_utf8(from_windows_1252(bytes[0]), text);
    text += bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

/// Also drops the byte-order marks that start lines, as in files joined end to end.
std::string with_plain_line_ends(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    while (text.starts_with(byte_order_mark)) text.remove_prefix(byte_order_mark.size());
    const std::size_t end =
        std::find_if(text.begin(), text.end(), [](char c) { return c == '\r' || c == '\n'; }) - text.begin();
    plain += text.substr(0, end);
    text.remove_prefix(end);
    if (text.empty()) break;
    plain += '\n';
    text.remove_prefix(text.starts_with("\r\r\n") ? 3 : text.starts_with("\r\n") ? 2 : 1);
  }
  return plain;
}

bool is_binary(char c) {
  return static_cast<unsigned char>(c) < ' ' && (c < '\t' || c > '\r') && c != '\x1B';
}

}  // namespace

std::uintmax_t input_file_size(const std::filesystem::path& file) {
  const auto refusal = [&](std::string_view cause) {
    return InputError(fmt::format("{}: {}", file.string(), cause));
  };
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(file, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw refusal("no such file; check its name and folder");
  if (error) throw refusal(error.message() + "; check its name and permissions");
  if (is_directory(status)) throw refusal("this is a folder; name a file in it");
  if (!is_regular_file(status)) throw refusal("this is a device or a pipe; name an ordinary file");
  const std::uintmax_t size = file_size(file, error);
  if (error || !std::ifstream(file)) throw refusal("the file cannot be opened; check its permissions");
  return size;
}

std::string read_first_bytes(const std::filesystem::path& file, std::size_t count) {
  std::string bytes(std::min<std::uintmax_t>(count, input_file_size(file)), '\0');
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
    throw InputError(file.string() +
                     ": reading failed; check the disk, and that nothing is writing the file");
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  const Encoding encoding = detect_encoding(bytes);
  std::string text = encoding.unit_bytes == 1 ? from_narrow(bytes) : from_wide(bytes, encoding);
  // DOS programs end a file with Ctrl-Z, and a logger that loses power leaves zeros.
  text.erase(text.find_last_not_of("\0\x1A"sv) + 1);
  text = with_plain_line_ends(text);

  const auto binary = std::find_if(text.begin(), text.end(), is_binary);
  if (binary != text.end())
    throw InputError(fmt::format("{}:{}: this is binary data, not text; check the name, or save it as text",
                                 name, 1 + std::count(text.begin(), binary, '\n')));
  return text;
}

std::string read_all_bytes(const std::filesystem::path& file, std::uintmax_t largest) {
  const std::uintmax_t size = input_file_size(file);
  if (size > largest)
    throw InputError(fmt::format(
        "{}: the file is too large, {:.4g} MiB where the limit is {:.4g} MiB; check the name, or shorten it",
        file.string(), static_cast<double>(size) / (1 << 20), static_cast<double>(largest) / (1 << 20)));
  return read_first_bytes(file, size);
}

std::string read_text(const std::filesystem::path& file, std::uintmax_t largest) {
  return decode_text(read_all_bytes(file, largest), file.string());
}

std::string_view trimmed(std::string_view text) {
  constexpr std::array blanks{" "sv,      "\t"sv,     "\n"sv,     "\r"sv,     "\f"sv,
                              "\u00A0"sv, "\u2009"sv, "\u200B"sv, "\u202F"sv, "\uFEFF"sv};
  const auto is_visible_ascii = [](char c) { return c > ' ' && c < '\x7F'; };
  while (!text.empty() && !(is_visible_ascii(text.front()) && is_visible_ascii(text.back()))) {
    const std::size_t before = text.size();
    for (const std::string_view blank : blanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
    if (text.size() == before) break;
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool latin_capital = i > 0 && text[i - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if (latin_capital || (byte >= 'A' && byte <= 'Z')) lower[i] = static_cast<char>(byte + 0x20);
  }
  return lower;
}

}  // namespace htc3d
