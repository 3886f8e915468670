find_package(Boost REQUIRED COMPONENTS program_options)

add_executable(htc3d
  case_command.cpp
  check.cpp
  command.cpp
  command_line.cpp
  correlate.cpp
  direct.cpp
  init.cpp
  invert.cpp
  main.cpp
  mesh.cpp
  ranks.cpp
  reduce.cpp
  synth.cpp
  roughness.cpp
)
target_link_libraries(htc3d PRIVATE htc3d_library Boost::program_options ${CMAKE_DL_LIBS})
