target_sources(htc3d_library PRIVATE
  document.cpp
  entry.cpp
  field.cpp
  format_case.cpp
  plate_file.cpp
  read_case.cpp
  read_gas.cpp
  schema.cpp
  view_table.cpp
)

pkg_check_modules(TOML REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
target_link_libraries(htc3d_library PRIVATE PkgConfig::TOML)
