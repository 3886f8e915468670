target_sources(htc3d_tests PRIVATE
  case_test.cpp
  gas_test.cpp
)
find_package(TIFF REQUIRED)
target_sources(htc3d_tests PRIVATE scan_file_test.cpp)
target_link_libraries(htc3d_tests PRIVATE TIFF::TIFF)
