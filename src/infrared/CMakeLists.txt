find_package(Boost REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)

target_sources(htc3d_library PRIVATE
  calibration.cpp
  conversion.cpp
  detector.cpp
  file_sequence.cpp
  film.cpp
  flash.cpp
  image.cpp
  pixel_histories.cpp
  recording.cpp
  region.cpp
  rejection.cpp
  survey.cpp
  tiff_file.cpp
  tiff_recording.cpp
  tiff_writer.cpp
)
target_link_libraries(htc3d_library PRIVATE Boost::boost PNG::PNG TIFF::TIFF)
