find_package(GTest REQUIRED)

# One binary for all tests, since linking is slow. Suites named Parallel* also run on several ranks.
add_executable(htc3d_tests support/main.cpp support/scratch.cpp)
target_include_directories(htc3d_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(htc3d_tests PRIVATE -O1)
set_source_files_properties(support/scratch.cpp PROPERTIES
                            COMPILE_DEFINITIONS HTC3D_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(htc3d_tests PRIVATE htc3d_library GTest::gtest)

foreach(part core correlations mesh infrared camera conduction inverse results cases cli)
  add_subdirectory(${part})
endforeach()

add_test(NAME one_rank COMMAND htc3d_tests)
