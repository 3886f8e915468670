target_sources(htc3d_tests PRIVATE
  ../support/meshes.cpp
  mesh_test.cpp
)
