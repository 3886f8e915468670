target_sources(htc3d_tests PRIVATE
  case_test.cpp
  gas_test.cpp
)
