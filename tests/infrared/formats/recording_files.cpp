#include "infrared/formats/recording_files.h"

#include <charls/charls.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>

namespace htc3d::test {
namespace {

using namespace std::string_literals;

template <class T>
std::string bytes_of(T value, bool big_endian = false) {
  std::string bytes(sizeof value, '\0');
  std::memcpy(bytes.data(), &value, sizeof value);
  if (big_endian) std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

template <class T>
void put(std::string& header, std::size_t offset, T value, bool big_endian = false) {
  header.replace(offset, sizeof value, bytes_of(value, big_endian));
}

std::string sample(double value, const std::string& type) {
  const std::size_t size = type[2] - '0';
  std::string bytes = type[1] != 'f' ? bytes_of(static_cast<std::int64_t>(value)).substr(0, size)
                      : size == 4    ? bytes_of(static_cast<float>(value))
                                     : bytes_of(value);
  if (type[0] == '>') std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

int extent(const Clip& clip, char axis) {
  return axis == 't' ? clip.count : axis == 'u' ? clip.width : clip.height;
}

Clip one_frame(const Clip& clip, int frame) {
  return {clip.width, clip.height, 1, [&clip, frame](int, int u, int v) { return clip.value(frame, u, v); }};
}

std::string deflated(const std::string& bytes) {
  uLongf length = compressBound(bytes.size());
  std::string packed(length, '\0');
  compress2(reinterpret_cast<Bytef*>(packed.data()), &length, reinterpret_cast<const Bytef*>(bytes.data()),
            bytes.size(), 1);
  return packed.substr(0, length);
}

std::string png_chunk(const std::string& content) {
  const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size());
  return bytes_of<std::uint32_t>(content.size() - 4, true) + content +
         bytes_of<std::uint32_t>(checksum, true);
}

std::string flir_pixels(const Clip& frame, const FlirStyle& style) {
  using Pixels = FlirStyle::Pixels;
  std::string plain = samples(frame, style.big_endian_records || style.pixels == Pixels::png ? ">u2" : "<u2");
  if (style.pixels == Pixels::plain) return plain;
  if (style.pixels == Pixels::jpeg_ls) {
    const std::vector<char> packed = charls::jpegls_encoder::encode(
        std::vector(plain.begin(), plain.end()),
        {static_cast<std::uint32_t>(frame.width), static_cast<std::uint32_t>(frame.height), 16, 1});
    return {packed.begin(), packed.end()};
  }
  std::string rows;
  for (int v = 0; v < frame.height; ++v)
    rows.append(1, '\0').append(plain, 2 * v * frame.width, 2 * frame.width);
  return "\x89PNG\r\n\x1A\n" +
         png_chunk("IHDR" + bytes_of(frame.width, true) + bytes_of(frame.height, true) + "\x10\0\0\0\0"s) +
         png_chunk("IDAT" + deflated(rows)) + png_chunk("IEND");
}

std::string flir_block(const Clip& clip, int frame, const FlirStyle& style) {
  const bool big = style.big_endian_records;
  std::string image(32, '\0'), camera(0x470, '\0'), header(64 + 3 * 32, '\0');
  for (std::string* record : {&image, &camera}) {
    put<std::uint16_t>(*record, 0, 2, big);
    put<std::uint16_t>(*record, 2, clip.width, big);
    put<std::uint16_t>(*record, 4, clip.height, big);
  }
  image += flir_pixels(one_frame(clip, frame), style);
  for (const auto& [offset, value] : std::map<int, float>{
           {0x58, 16384}, {0x5C, 1400}, {0x60, 1}, {0x30C, 0.0625}, {0x90, 300}, {0x94, 280}})
    put(camera, offset, value, big);
  put<std::int32_t>(camera, 0x308, -1000, big);
  const long milliseconds = std::lround(1e3 * clip.time(frame));
  put<std::uint32_t>(camera, 0x384, 1'700'000'000 + milliseconds / 1000, big);
  put<std::uint32_t>(camera, 0x388, milliseconds % 1000, big);

  const auto word = [&](std::size_t offset, std::size_t value) {
    put<std::uint32_t>(header, offset, value, style.big_endian_header);
  };
  header.replace(0, 3, "FFF");
  word(20, 100);
  word(24, 64);
  word(28, 3);
  // The entry between the two is unused.
  put<std::uint16_t>(header, 64, 1, style.big_endian_header);
  word(64 + 12, header.size() + camera.size());
  word(64 + 16, image.size());
  put<std::uint16_t>(header, 128, 32, style.big_endian_header);
  word(128 + 12, header.size());
  word(128 + 16, camera.size());
  return header + camera + image + std::string(style.padding, '\0');
}

std::string mat_element(int type, const std::string& content, bool big = false) {
  const int length = static_cast<int>(content.size());
  if (length > 0 && length <= 4)
    return bytes_of(length << 16 | type, big) + content + std::string(4 - length, '\0');
  return bytes_of(type, big) + bytes_of(length, big) + content + std::string(-length & 7, '\0');
}

std::string mat_matrix(int kind, const std::string& name, const std::vector<int>& shape,
                       const std::string& rest, bool big = false) {
  std::string extents;
  for (const int length : shape) extents += bytes_of(length, big);
  return mat_element(14,
                     mat_element(6, bytes_of(kind, big) + bytes_of(0), big) + mat_element(5, extents, big) +
                         mat_element(1, name, big) + rest,
                     big);
}

}  // namespace

std::string samples(const Clip& clip, const std::string& type, const std::string& axes) {
  std::string bytes;
  int index[3] = {};
  const std::size_t t = axes.find('t'), u = axes.find('u'), v = axes.find('v');
  for (index[0] = 0; index[0] < extent(clip, axes[0]); ++index[0])
    for (index[1] = 0; index[1] < extent(clip, axes[1]); ++index[1])
      for (index[2] = 0; index[2] < extent(clip, axes[2]); ++index[2])
        bytes += sample(clip.value(index[t], index[u], index[v]), type);
  return bytes;
}

std::string ptw_file(const Clip& clip) {
  constexpr int frame_header = 320;
  std::string file = "CED\0\0005.60"s;
  file.resize(500);
  put<std::uint32_t>(file, 11, file.size());
  put(file, 15, frame_header);
  put(file, 19, frame_header / 2 + clip.width * clip.height);
  put(file, 23, clip.width * clip.height);
  put(file, 27, clip.count);
  put<std::uint16_t>(file, 377, clip.width);
  put<std::uint16_t>(file, 379, clip.height);
  put(file, 403, 0.01F);
  for (int frame = 0; frame < clip.count; ++frame) {
    const long microseconds = std::lround(1e6 * std::fmod(clip.time(frame), 86400)),
               seconds = microseconds / 1'000'000;
    std::string header(frame_header, '\0');
    put<std::uint8_t>(header, 80, seconds / 60 % 60);
    put<std::uint8_t>(header, 81, seconds / 3600);
    put<std::uint8_t>(header, 82, microseconds / 10'000 % 100);
    put<std::uint8_t>(header, 83, seconds % 60);
    put<std::uint8_t>(header, 160, microseconds / 1000 % 10);
    put<std::uint16_t>(header, 161, microseconds % 1000);
    file.append(header).append(samples(one_frame(clip, frame), "<u2"));
  }
  return file;
}

std::string seq_file(const Clip& clip, const FlirStyle& style) {
  std::string file;
  for (int frame = 0; frame < clip.count; ++frame) file += flir_block(clip, frame, style);
  return file;
}

std::string flir_jpeg(const std::string& block, std::size_t segment_bytes) {
  std::string file = "\xFF\xD8\xFF\xE1\0\x08"s + "Exif\0\0"s;
  const std::size_t last = (block.size() - 1) / segment_bytes;
  for (std::size_t index = 0; index <= last; ++index) {
    const std::string piece = block.substr(index * segment_bytes, segment_bytes);
    file.append("\xFF\xE1").append(bytes_of<std::uint16_t>(piece.size() + 10, true)).append("FLIR\0\1"s);
    file.append({static_cast<char>(index), static_cast<char>(last)}).append(piece);
  }
  return file + "\xFF\xDA";
}

std::string sfmov_file(const Clip& clip, const std::string& name, const std::string& type) {
  return fmt::format(
             "HdSize auto\r\nxPixls {}\r\nyPixls {}\r\nBytOrd {}\r\nDaType {}\r\nKeyWrd IMG\r\nMulti "
             "NoHeaders\r\n"
             "Include C:\\tests\\exported.inc\r\nGroup Data Tags\r\nNumDPs {}\r\nDATA\r\n",
             clip.width, clip.height, type[0] == '>' ? "HL" : "LH", name, clip.count) +
         samples(clip, type);
}

std::string npy_file(const Clip& clip, const std::string& type, const std::string& axes, bool fortran_order) {
  const std::string header = fmt::format(
      "{{'descr': '{}', 'fortran_order': {}, 'shape': ({}, {}, {}), }}  \n", type,
      fortran_order ? "True" : "False", extent(clip, axes[0]), extent(clip, axes[1]), extent(clip, axes[2]));
  return "\x93NUMPY\1\0"s + bytes_of<std::uint16_t>(header.size()) + header +
         samples(clip, type, fortran_order ? std::string(axes.rbegin(), axes.rend()) : axes);
}

std::string mat_header(bool big_endian) {
  return fmt::format("{:124}", "MATLAB 5.0 MAT-file") + (big_endian ? "\1\0MI"s : "\0\1IM"s);
}

std::string mat_array(const std::string& name, const std::vector<int>& shape, const std::string& type,
                      const std::string& numbers) {
  const std::map<std::string, int> types{{"u1", 2}, {"i2", 3}, {"u2", 4}, {"f4", 7}, {"f8", 9}};
  return mat_matrix(6, name, shape, mat_element(types.at(type.substr(1)), numbers, type[0] == '>'),
                    type[0] == '>');
}

std::string mat_frames(const Clip& clip, const std::string& name, const std::string& type) {
  return mat_array(name, {clip.height, clip.width, clip.count}, type, samples(clip, type, "tuv"));
}

std::string mat_container(const std::string& name, const std::string& field,
                          const std::vector<std::string>& members) {
  const std::string names = field.empty() ? ""
                                          : mat_element(5, bytes_of(32)) +
                                                mat_element(1, field + std::string(32 - field.size(), '\0'));
  return mat_matrix(field.empty() ? 1 : 2, name, {1, static_cast<int>(members.size())},
                    fmt::format("{}{}", names, fmt::join(members, "")));
}

std::string mat_compressed(const std::string& element) {
  const std::string packed = deflated(element);
  return bytes_of(15) + bytes_of<std::uint32_t>(packed.size()) + packed;
}

std::string text_frame(const Clip& clip, int frame, char separator, char decimal,
                       const std::string& line_end) {
  std::string text;
  for (int v = 0; v < clip.height; ++v)
    for (int u = 0; u < clip.width; ++u)
      text += fmt::format("{}{}0{}", clip.value(frame, u, v), decimal,
                          u + 1 < clip.width ? std::string(1, separator) : line_end);
  return text;
}

std::string researchir_frame(const Clip& clip, int frame) {
  const double time = clip.time(frame);
  const int minutes = static_cast<int>(time / 60);
  return fmt::format(
             "Filename = C:\\tests\\run 3.ats\r\nUnits = Temperature (C)\r\nTime = "
             "054:{:02}:{:02}:{:09.6f}\r\n"
             "FrameNumber = {}\r\nPreset = 0\r\n\r\n",
             minutes / 60, minutes % 60, std::fmod(time, 60), frame + 1) +
         text_frame(clip, frame, ',', '.', "\r\n");
}

std::vector<ExampleFile> example_recordings(const Clip& clip) {
  using Pixels = FlirStyle::Pixels;
  std::string times, researchir, swedish, blanks;
  std::vector<std::string> cells;
  for (int frame = 0; frame < clip.count; ++frame) {
    times += bytes_of(clip.time(frame));
    researchir += researchir_frame(clip, frame);
    swedish += fmt::format("{}{}", frame > 0 ? ";;;\r\n" : "\xEF\xBB\xBF",
                           text_frame(clip, frame, ';', ',', ";\r\n"));
    blanks += fmt::format("# frame {}\r{}", frame, text_frame(clip, frame, ' ', '.', "\r"));
    cells.push_back(mat_frames(one_frame(clip, frame), ""));
  }
  const std::string stamps = mat_array("time", {1, clip.count}, "<f8", times);
  std::vector<ExampleFile> files{
      {"film.ptw", ptw_file(clip), true},
      {"plain.seq", seq_file(clip), true},
      {"big-header.seq", seq_file(clip, {.big_endian_header = true, .padding = 100}), true},
      {"big.seq", seq_file(clip, {.big_endian_header = true, .big_endian_records = true}), true},
      {"png.seq", seq_file(clip, {Pixels::png}), true},
      {"swapped-png.seq", seq_file(clip, {Pixels::swapped_png}), true},
      {"jpeg-ls.seq", seq_file(clip, {Pixels::jpeg_ls}), true},
      {"plain.npy", npy_file(clip)},
      {"big.npy", npy_file(clip, ">f4")},
      {"fortran.npy", npy_file(clip, "<i8", "tvu", true)},
      {"plain.mat", mat_header() + stamps + mat_frames(clip), true},
      {"big.mat", mat_header(true) + mat_frames(clip, "frames", ">i2")},
      {"packed.mat", mat_header() + mat_compressed(stamps) + mat_compressed(mat_frames(clip, "T", "<u2")),
       true},
      {"struct.mat", mat_header() + mat_compressed(mat_container("film", "frames", {mat_frames(clip, "")}))},
      {"cells.mat", mat_header() + mat_compressed(mat_container("film", "", cells))},
      {"researchir.csv", researchir, true},
      {"swedish.csv", swedish},
      {"blanks.csv", blanks}};
  for (const auto& [name, type] : std::map<std::string, std::string>{{"Int8", "<u1"},
                                                                     {"UInt16", "<u2"},
                                                                     {"Int16", ">i2"},
                                                                     {"Int32", "<i4"},
                                                                     {"UInt32", "<u4"},
                                                                     {"Int64", "<i8"},
                                                                     {"Flt32", "<f4"},
                                                                     {"Flt64", ">f8"}})
    files.push_back({name + ".sfmov", sfmov_file(clip, name, type)});
  return files;
}

}  // namespace htc3d::test
