find_package(Eigen3 3.4 REQUIRED NO_MODULE)
target_link_libraries(htc3d_library PRIVATE Eigen3::Eigen)
target_sources(htc3d_library PRIVATE
  camera.cpp
  least_squares.cpp
  marks.cpp
  pose.cpp
  resection.cpp
)
