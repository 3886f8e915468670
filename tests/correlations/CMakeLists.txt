target_sources(htc3d_tests PRIVATE
  air_test.cpp
  duct_flow_test.cpp
)
