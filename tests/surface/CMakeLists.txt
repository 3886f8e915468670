target_sources(htc3d_tests PRIVATE
  roughness_test.cpp
)
