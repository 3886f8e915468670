target_sources(htc3d_tests PRIVATE
  air_test.cpp
)
