# Only one source of the library includes deal.II, so only it gets deal.II's settings. deal_ii_setup_target would impose
# them on the whole library, with deal.II's own standard of C++ and its bundled Boost.
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
option(HTC3D_DEBUG_DEAL_II "Link the debug build of deal.II, which checks its arguments" OFF)
if(HTC3D_DEBUG_DEAL_II OR NOT DEAL_II_BUILD_TYPE MATCHES Release)
  set(flavour DEBUG)
else()
  set(flavour RELEASE)
endif()
include(${DEAL_II_TARGET_CONFIG})
if(NOT TARGET "${DEAL_II_TARGET_${flavour}}")
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} has no ${flavour} build")
endif()

# What compiling such a source needs. The tests have one too.
add_library(htc3d_deal_ii INTERFACE)
target_include_directories(htc3d_deal_ii INTERFACE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(htc3d_deal_ii INTERFACE MPI::MPI_CXX)
if(DEAL_II_VERSION VERSION_LESS 9.5)
  target_include_directories(htc3d_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(htc3d_deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}})
else()
  # The target now carries the folders and the definitions, with those of Kokkos and its other dependencies.
  target_link_libraries(htc3d_deal_ii INTERFACE ${DEAL_II_TARGET_${flavour}})
endif()
# Its headers refuse a compiler that lacks the vector instructions, or the OpenMP, with which it was built.
separate_arguments(deal_ii_flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${flavour}}")
list(FILTER deal_ii_flags INCLUDE REGEX "^-(m|fopenmp)")
target_compile_options(htc3d_deal_ii INTERFACE ${deal_ii_flags})
get_target_property(deal_ii_library ${DEAL_II_TARGET_${flavour}} LOCATION)
# The headers that the tests' source includes call deal.II's own dependencies too.
add_library(htc3d_deal_ii_with_dependencies INTERFACE)
target_link_libraries(htc3d_deal_ii_with_dependencies INTERFACE ${DEAL_II_TARGET_${flavour}})

add_library(htc3d_subdomain OBJECT ${deal_ii_source})
set_target_properties(htc3d_subdomain PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(htc3d_subdomain PRIVATE htc3d_deal_ii)
target_sources(htc3d_library PRIVATE $<TARGET_OBJECTS:htc3d_subdomain>)
target_link_libraries(htc3d_library PRIVATE ${deal_ii_library})
