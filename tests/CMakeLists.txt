find_package(GTest REQUIRED)

# One binary for all tests, since linking is slow. Suites named Parallel* also run on several ranks.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER test_sources EXCLUDE REGEX "/tests/(benchmark|fuzz|host)/[^/]*$")
add_executable(htc3d_tests ${test_sources})
add_dependencies(htc3d_tests htc3d)
target_include_directories(htc3d_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(htc3d_tests PRIVATE -O1)
set_source_files_properties(support/scratch.cpp PROPERTIES
                            COMPILE_DEFINITIONS HTC3D_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
set_source_files_properties(support/program.cpp PROPERTIES COMPILE_DEFINITIONS
                            "HTC3D_PROGRAM=\"$<TARGET_FILE:htc3d>\";HTC3D_MPIRUN=\"${MPIEXEC_EXECUTABLE}\"")

# The libraries themselves write and read the files that our readers and writers are checked against.
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(PNG REQUIRED)
find_package(TIFF REQUIRED)
find_package(ZLIB REQUIRED)
find_package(VTK 9.1 REQUIRED COMPONENTS CommonDataModel IOCore IOLegacy IOXML IOXMLParser)
target_include_directories(htc3d_tests SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(htc3d_tests PRIVATE
  htc3d_library GTest::gtest Eigen3::Eigen PNG::PNG TIFF::TIFF ZLIB::ZLIB PkgConfig::CHARLS PkgConfig::PARALLEL_HDF5
  PkgConfig::PETSC PkgConfig::ZIP ${GMSH_LIBRARY} ${NETCDF_C_LIBRARY} VTK::CommonDataModel VTK::IOCore VTK::IOLegacy
  VTK::IOXML VTK::IOXMLParser)

add_executable(htc3d_host_tests host/host_test.cpp)
target_compile_definitions(htc3d_host_tests PRIVATE HTC3D_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(htc3d_host_tests PRIVATE htc3d_library GTest::gtest PkgConfig::PETSC)
add_dependencies(htc3d_tests htc3d_host_tests)
add_test(NAME Host COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_PREFLAGS} ${MPIEXEC_NUMPROC_FLAG} 2
                           $<TARGET_FILE:htc3d_host_tests> --gtest_brief=1)
set_tests_properties(Host PROPERTIES PROCESSORS 2 TIMEOUT 600 ENVIRONMENT OMP_NUM_THREADS=1)

# scripts/check-install builds and runs the examples. This only tells clang-tidy how they are compiled.
file(GLOB example_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/example/*.cpp)
add_library(htc3d_examples OBJECT EXCLUDE_FROM_ALL ${example_sources})
target_link_libraries(htc3d_examples PRIVATE htc3d_library)

add_subdirectory(fuzz)

add_subdirectory(benchmark)

# CTest asks the program for its suites each time it starts.
file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/list_suites.cmake CONTENT "
set(program [[$<TARGET_FILE:htc3d_tests>]])
set(launcher [[${MPIEXEC_EXECUTABLE};${MPIEXEC_PREFLAGS};${MPIEXEC_NUMPROC_FLAG}]])
include([[${CMAKE_CURRENT_SOURCE_DIR}/suites.cmake]])")
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/list_suites.cmake)

add_test(NAME docs COMMAND ${CMAKE_COMMAND} -E env HTC3D=$<TARGET_FILE:htc3d> ${PROJECT_SOURCE_DIR}/scripts/check-docs)
set_tests_properties(docs PROPERTIES PROCESSORS 2 TIMEOUT 1800 ENVIRONMENT OMP_NUM_THREADS=1)

# The pages are tested in headless Chromium. Debian's Python comes first, since it has Debian's Selenium.
find_program(HTC3D_PYTHON python3 HINTS /usr/bin DOC "A Python with Selenium, for the tests of the pages")
foreach(page mark report)
  add_test(NAME ${page}_page COMMAND ${HTC3D_PYTHON} -B -m unittest -v test_${page}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/pages)
  set_tests_properties(${page}_page PROPERTIES TIMEOUT 1800 ENVIRONMENT
    "OMP_NUM_THREADS=1;HTC3D=$<TARGET_FILE:htc3d>;HTC3D_SCREENSHOTS=${PROJECT_BINARY_DIR}/screenshots")
endforeach()
