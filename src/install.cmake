include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Paths relative to the program let the installed tree be moved. Those of dependencies outside the system's
# folders, as on a cluster, are kept.
file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(htc3d PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}" INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(htc3d_library PROPERTIES EXPORT_NAME htc3d INSTALL_RPATH_USE_LINK_PATH ON)
# The headers stay compatible from one release to the next, but the layout of their structs need not.
set_target_properties(htc3d_library PROPERTIES SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS htc3d)
install(TARGETS htc3d_library EXPORT htc3d INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/htc3d)
install(EXPORT htc3d NAMESPACE htc3d:: FILE htc3d-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(htc3d-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/htc3d-config-version.cmake DESTINATION ${package_folder})

install(DIRECTORY ${PROJECT_SOURCE_DIR}/cases ${PROJECT_SOURCE_DIR}/meshes
        DESTINATION ${CMAKE_INSTALL_DATADIR}/htc3d USE_SOURCE_PERMISSIONS)
# For cases/reynolds-study/run.
install(FILES ${PROJECT_SOURCE_DIR}/scripts/common.sh DESTINATION ${CMAKE_INSTALL_DATADIR}/htc3d/scripts)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)

set(manual ${CMAKE_CURRENT_BINARY_DIR}/htc3d.1)
set(completion ${CMAKE_CURRENT_BINARY_DIR}/htc3d.bash)
# They are removed first, since an earlier installation under sudo leaves them to root.
install(CODE "
  file(REMOVE \"${manual}\" \"${completion}\")
  execute_process(COMMAND \"$<TARGET_FILE:htc3d>\" --manual OUTPUT_FILE \"${manual}\" COMMAND_ERROR_IS_FATAL ANY)
  execute_process(COMMAND \"$<TARGET_FILE:htc3d>\" --completion OUTPUT_FILE \"${completion}\"
                  COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME htc3d)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The htc3d maintainers" CACHE STRING "The Maintainer field of the Debian package")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Fits a parallel 3D conduction model to an infrared film of a rough plate,\nand writes the local coefficient with its error bars for ParaView.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS paraview)
include(CPack)
