find_package(Boost REQUIRED COMPONENTS program_options)

add_executable(htc3d
  calibrate.cpp
  case_command.cpp
  check.cpp
  command.cpp
  command_line.cpp
  correlate.cpp
  descriptions.cpp
  direct.cpp
  info.cpp
  init.cpp
  invert.cpp
  main.cpp
  manual.cpp
  mesh.cpp
  ranks.cpp
  reduce.cpp
  roughness.cpp
  study.cpp
  synth.cpp
)
target_link_libraries(htc3d PRIVATE htc3d_library Boost::program_options ${CMAKE_DL_LIBS})
