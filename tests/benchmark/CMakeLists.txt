add_executable(htc3d_probe probe.cpp)
set_target_properties(htc3d_probe PROPERTIES ENABLE_EXPORTS ON)
target_link_libraries(htc3d_probe PRIVATE htc3d_library ${CMAKE_DL_LIBS})
