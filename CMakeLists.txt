cmake_minimum_required(VERSION 3.20)
project(htc3d VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Heat transfer coefficients from transient infrared films")

option(HTC3D_TESTS "Build the tests" ON)
option(HTC3D_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

# Designated initialisers may leave members at their defaults.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers
                    $<$<BOOL:${HTC3D_WERROR}>:-Werror>)
add_link_options("-Wl,--version-script=${PROJECT_SOURCE_DIR}/src/symbols.map")

add_subdirectory(src)
if(HTC3D_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
