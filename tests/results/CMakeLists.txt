target_sources(htc3d_tests PRIVATE
  picture_test.cpp
)

find_package(PNG REQUIRED)
target_link_libraries(htc3d_tests PRIVATE ${PNG_LIBRARIES})
