target_sources(htc3d_library PRIVATE
  check_job.cpp
  direct_job.cpp
  document.cpp
  entry.cpp
  experiment.cpp
  field.cpp
  format_case.cpp
  plate_file.cpp
  inversion_job.cpp
  job_parts.cpp
  read_case.cpp
  read_gas.cpp
  schema.cpp
  uncertain_inputs.cpp
  view_table.cpp
)

pkg_check_modules(TOML REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
target_link_libraries(htc3d_library PRIVATE PkgConfig::TOML)
