target_sources(htc3d_library PRIVATE
  petsc_session.cpp
)

pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET GLOBAL PETSc)
target_link_libraries(htc3d_library PRIVATE PkgConfig::PETSC)
