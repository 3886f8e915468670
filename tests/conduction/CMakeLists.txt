target_sources(htc3d_tests PRIVATE
  petsc_session_test.cpp
)
target_link_libraries(htc3d_tests PRIVATE PkgConfig::PETSC)
