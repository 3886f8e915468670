target_sources(htc3d_tests PRIVATE
  text_test.cpp
)
