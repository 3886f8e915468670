target_sources(htc3d_tests PRIVATE
  output_test.cpp
  table_test.cpp
  text_test.cpp
  units_test.cpp
)
