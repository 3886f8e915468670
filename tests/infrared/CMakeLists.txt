find_package(PNG REQUIRED)
find_package(TIFF REQUIRED)

target_sources(htc3d_tests PRIVATE
  film_test.cpp
  recording_test.cpp
  survey_test.cpp
)
target_link_libraries(htc3d_tests PRIVATE PNG::PNG TIFF::TIFF)
