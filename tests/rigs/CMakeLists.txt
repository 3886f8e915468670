target_sources(htc3d_tests PRIVATE
  formulas_test.cpp
  slices_test.cpp
)
