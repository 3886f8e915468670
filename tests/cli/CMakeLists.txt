target_sources(htc3d_tests PRIVATE
  program_test.cpp
)
