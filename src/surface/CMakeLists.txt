target_sources(htc3d_library PRIVATE
  autocorrelation.cpp
  base_plane.cpp
  form.cpp
  height_map.cpp
  peaks.cpp
  roughness.cpp
  spheres.cpp
)

find_package(Eigen3 REQUIRED NO_MODULE)
target_link_libraries(htc3d_library PRIVATE Eigen3::Eigen)
