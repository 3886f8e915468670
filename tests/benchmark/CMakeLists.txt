find_package(Eigen3 REQUIRED NO_MODULE)

# The baseline is compiled once, for the probe and the tests, and is optimised as the library is.
add_library(htc3d_plain_sweep OBJECT plain_sweep.cpp)
target_link_libraries(htc3d_plain_sweep PRIVATE htc3d_deal_ii PkgConfig::PETSC)

add_executable(htc3d_probe baseline.cpp messages.cpp optimisers.cpp placing.cpp probe.cpp sweep.cpp tuning.cpp)
target_include_directories(htc3d_probe SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
set_target_properties(htc3d_probe PROPERTIES ENABLE_EXPORTS ON)
target_link_libraries(htc3d_probe PRIVATE htc3d_library PkgConfig::PETSC Eigen3::Eigen ${GMSH_LIBRARY} ${CMAKE_DL_LIBS})

foreach(program htc3d_probe htc3d_tests)
  target_sources(${program} PRIVATE $<TARGET_OBJECTS:htc3d_plain_sweep>)
  target_link_libraries(${program} PRIVATE $<LINK_ONLY:htc3d_deal_ii_with_dependencies>)
endforeach()
