target_sources(htc3d_tests PRIVATE
  averages_test.cpp
  figure_test.cpp
  picture_test.cpp
  report_test.cpp
)

find_package(PNG REQUIRED)
target_link_libraries(htc3d_tests PRIVATE ${PNG_LIBRARIES})

find_package(VTK 9.1 REQUIRED COMPONENTS CommonDataModel IOCore IOXML IOXMLParser)
target_link_libraries(htc3d_tests PRIVATE VTK::CommonDataModel VTK::IOCore VTK::IOXML VTK::IOXMLParser)
target_sources(htc3d_tests PRIVATE campaign_test.cpp)
