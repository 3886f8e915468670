# The libraries that htc3d_library and the program link, by the first part that needs each.
find_package(PkgConfig REQUIRED)

# core and tables
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(fmt REQUIRED)
find_package(Boost REQUIRED COMPONENTS program_options)
# Asked for a version, Eigen would refuse its next major one.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "htc3d needs Eigen 3.4 or later, and ${Eigen3_DIR} has ${Eigen3_VERSION}")
endif()
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
pkg_check_modules(ZIP REQUIRED IMPORTED_TARGET GLOBAL libzip)
pkg_check_modules(PUGIXML REQUIRED IMPORTED_TARGET GLOBAL pugixml)
target_link_libraries(htc3d_library PUBLIC $<BUILD_INTERFACE:MPI::MPI_CXX> $<BUILD_INTERFACE:fmt::fmt>
                      PRIVATE Boost::boost Eigen3::Eigen nlohmann_json::nlohmann_json OpenSSL::Crypto PkgConfig::ZIP
                              PkgConfig::PUGIXML)

# mesh and meshing
find_package(VTK 9.1 REQUIRED COMPONENTS CommonCore CommonDataModel IOCore IOExodus IOLegacy IOXML)
# These two are linked by their files. Their targets would bring netCDF's serial HDF5 before our parallel one.
get_target_property(VTK_EXODUS_LIBRARY VTK::IOExodus LOCATION)
find_library(NETCDF_C_LIBRARY netcdf REQUIRED)
find_path(GMSH_INCLUDE_DIR gmsh.h REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
target_include_directories(htc3d_library SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(htc3d_library PRIVATE ${VTK_EXODUS_LIBRARY} ${NETCDF_C_LIBRARY} ${GMSH_LIBRARY})

# infrared and camera
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(CHARLS REQUIRED IMPORTED_TARGET GLOBAL charls)
# The flavour that PETSc and deal.II load: two HDF5 libraries in one process would mix their handles.
pkg_search_module(PARALLEL_HDF5 REQUIRED IMPORTED_TARGET GLOBAL hdf5-openmpi hdf5)
find_package(embree REQUIRED)
set_source_files_properties(camera/ray_caster.cpp PROPERTIES COMPILE_DEFINITIONS HTC3D_EMBREE=${embree_VERSION_MAJOR})
target_link_libraries(htc3d_library PRIVATE PNG::PNG TIFF::TIFF ZLIB::ZLIB PkgConfig::CHARLS PkgConfig::PARALLEL_HDF5 embree)

# conduction
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET GLOBAL PETSc)
target_link_libraries(htc3d_library PRIVATE PkgConfig::PETSC)
include(deal_ii.cmake)

# drawing, results, cases and jobs
find_package(Freetype REQUIRED)
set(HTC3D_FONT "" CACHE FILEPATH "A TrueType font for the text in pictures, to try before the system's")
set_source_files_properties(drawing/font_file.cpp PROPERTIES COMPILE_DEFINITIONS HTC3D_FONT="${HTC3D_FONT}")
set_source_files_properties(drawing/picture.cpp PROPERTIES COMPILE_OPTIONS "-isystem${FREETYPE_INCLUDE_DIR_ft2build}")
pkg_check_modules(TOML REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET GLOBAL muparser)
target_link_libraries(htc3d_library PRIVATE VTK::CommonCore VTK::CommonDataModel VTK::IOCore VTK::IOLegacy VTK::IOXML
                                            ${FREETYPE_LIBRARIES} PkgConfig::TOML PkgConfig::MUPARSER)
