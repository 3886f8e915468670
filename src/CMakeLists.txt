# Every folder but cli is one library. Its public headers are those under include/.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.cpp)
file(GLOB program_sources CONFIGURE_DEPENDS cli/*.cpp)
set(deal_ii_source ${CMAKE_CURRENT_SOURCE_DIR}/conduction/elements/subdomain.cpp)
list(REMOVE_ITEM library_sources ${program_sources} ${deal_ii_source})

add_library(htc3d_library SHARED ${library_sources})
set_target_properties(htc3d_library PROPERTIES OUTPUT_NAME htc3d)
target_compile_options(htc3d_library PRIVATE -fno-semantic-interposition)
target_include_directories(htc3d_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>)
target_compile_features(htc3d_library INTERFACE cxx_std_20)
include(dependencies.cmake)
include(web.cmake)

set_source_files_properties(core/version.cpp PROPERTIES COMPILE_DEFINITIONS HTC3D_VERSION="${PROJECT_VERSION}")
# The kernels pass vectors only to functions that are inlined, so the warning about their ABI does not apply.
set_source_files_properties(conduction/elements/kernels.cpp conduction/linear_solver/step_kernels.cpp
                            PROPERTIES COMPILE_OPTIONS "-ffp-contract=fast;-Wno-psabi")
set_source_files_properties(conduction/elements/assembly.cpp conduction/elements/faces.cpp
                            conduction/elements/field_basis.cpp inverse/optimiser/panels.cpp
                            PROPERTIES COMPILE_OPTIONS "-O3;-ffp-contract=fast;-Wno-psabi")
set_source_files_properties(conduction/conduction.cpp conduction/equations.cpp conduction/response.cpp
                            conduction/linear_solver/cycle.cpp conduction/linear_solver/step_matrix.cpp
                            infrared/conversion.cpp infrared/formats/sample_type.cpp
                            inverse/observations/observation.cpp inverse/observations/residuals.cpp
                            PROPERTIES COMPILE_OPTIONS "-O3;-fno-math-errno")

set_source_files_properties(infrared/screening/pixel_histories.cpp PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math;-Wno-psabi")

add_executable(htc3d ${program_sources})
target_link_libraries(htc3d PRIVATE htc3d_library Boost::program_options ${CMAKE_DL_LIBS})

include(install.cmake)
include(reference.cmake)
