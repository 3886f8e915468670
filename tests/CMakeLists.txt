find_package(GTest REQUIRED)

# One binary for all tests, since linking is slow. Suites named Parallel* also run on several ranks.
add_executable(htc3d_tests support/main.cpp support/program.cpp support/scratch.cpp)
add_dependencies(htc3d_tests htc3d)
target_include_directories(htc3d_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(htc3d_tests PRIVATE -O1)
set_source_files_properties(support/scratch.cpp PROPERTIES
                            COMPILE_DEFINITIONS HTC3D_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
set_source_files_properties(support/program.cpp PROPERTIES COMPILE_DEFINITIONS
                            "HTC3D_PROGRAM=\"$<TARGET_FILE:htc3d>\";HTC3D_MPIRUN=\"${MPIEXEC_EXECUTABLE}\"")
target_link_libraries(htc3d_tests PRIVATE htc3d_library GTest::gtest)

foreach(part core correlations surface mesh infrared camera conduction inverse results rigs cases cli)
  add_subdirectory(${part})
endforeach()
add_subdirectory(fuzz)

add_subdirectory(benchmark)

# Brief output still shows every failure, and every skip with its reason.
add_test(NAME one_rank COMMAND htc3d_tests --gtest_brief=1)
foreach(ranks 2 3)
  add_test(NAME ${ranks}_ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
                                       $<TARGET_FILE:htc3d_tests> --gtest_brief=1 --gtest_filter=Parallel*:*/Parallel*)
  set_tests_properties(${ranks}_ranks PROPERTIES PROCESSORS ${ranks})
endforeach()
add_test(NAME docs COMMAND ${CMAKE_COMMAND} -E env HTC3D=$<TARGET_FILE:htc3d> ${PROJECT_SOURCE_DIR}/scripts/check-docs)
set_tests_properties(docs PROPERTIES PROCESSORS 2)
set_tests_properties(one_rank 2_ranks 3_ranks docs PROPERTIES TIMEOUT 1800 ENVIRONMENT OMP_NUM_THREADS=1)
