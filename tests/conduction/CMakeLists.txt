target_sources(htc3d_tests PRIVATE
  adjoint_test.cpp
  closed_form_test.cpp
  manufactured_test.cpp
  petsc_session_test.cpp
)
target_link_libraries(htc3d_tests PRIVATE PkgConfig::PETSC)
