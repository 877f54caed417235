cmake_minimum_required(VERSION 3.22...4.1)
file(STRINGS python/floodlab/_version.py version_line REGEX "^__version__")
string(REGEX MATCH "[0-9][^\"]*" full_version "${version_line}")
string(REGEX MATCH "[0-9]+(\\.[0-9]+)*" release "${full_version}")
project(floodlab VERSION ${release} LANGUAGES CXX)

option(FLOODLAB_SANITIZE "Build with AddressSanitizer and UBSan, and build their driver" OFF)
option(FLOODLAB_CCACHE "Compile through ccache if it is installed" ON)
option(FLOODLAB_UNITY "Compile the kernels a folder at a time, which is much faster" ON)
option(FLOODLAB_WERROR "Treat compiler warnings as errors" OFF)
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" OR CMAKE_OSX_ARCHITECTURES MATCHES arm64)
  set(default_levels baseline)
elseif(MSVC)
  set(default_levels avx2 baseline)  # all that dispatch.cpp can detect there
else()
  set(default_levels avx512 avx2 baseline)
endif()
set(FLOODLAB_LEVELS "${default_levels}" CACHE STRING "CPU levels to build")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(cmake/CompilerCache.cmake)
include(cmake/Dependencies.cmake)

add_library(floodlab_options INTERFACE)
target_include_directories(floodlab_options INTERFACE cpp/include cpp/src)
if(MSVC)
  target_compile_options(floodlab_options INTERFACE /W3 /fp:precise /utf-8 /bigobj)
  set(flags_avx2 /arch:AVX2)
else()
  # Without contraction a formula rounds alike wherever it is inlined. Fused steps are explicit.
  target_compile_options(floodlab_options INTERFACE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -ffp-contract=off -fno-math-errno
    $<$<CONFIG:Release>:-O2> $<$<BOOL:${FLOODLAB_WERROR}>:-Werror>)
  set(flags_avx2 -mavx2 -mfma)
  # GCC 12's own AVX-512 intrinsics initialise their unused operands from themselves.
  set(flags_avx512 -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl -mfma -Wno-init-self)
  # Else GCC copies a struct of vectors in 16-byte pieces, and the next whole load stalls.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    list(APPEND flags_avx2 -mmove-max=256 -mstore-max=256)
    list(APPEND flags_avx512 -mmove-max=512 -mstore-max=512)
  endif()
endif()

# The library: picks a level at run time, spreads work over threads, and has the C interface.
file(GLOB library_sources CONFIGURE_DEPENDS cpp/src/engine/*.cpp cpp/src/c/*.cpp)
add_library(floodlab SHARED ${library_sources})
add_library(floodlab::floodlab ALIAS floodlab)
set_target_properties(floodlab PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(floodlab INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>")
target_link_libraries(floodlab PRIVATE floodlab_options ${CMAKE_DL_LIBS})
target_compile_definitions(floodlab PRIVATE
  FLOODLAB_VERSION="${full_version}"
  FLOODLAB_MODULE_PREFIX="${CMAKE_SHARED_MODULE_PREFIX}floodlab_"
  FLOODLAB_MODULE_SUFFIX="${CMAKE_SHARED_MODULE_SUFFIX}")
find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  target_link_libraries(floodlab PRIVATE OpenMP::OpenMP_CXX)
else()
  message(NOTICE "floodlab: this compiler has no OpenMP, so the library will use one thread")
endif()

if(SKBUILD)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE floodlab floodlab_options)
  # pybind11 is slow to compile.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    # The wheel's own library, even if LD_LIBRARY_PATH leads to one of another version.
    target_link_options(_core PRIVATE "LINKER:--disable-new-dtags")
  endif()
endif()

# The kernels, once for each CPU level. Each level is a module of its own that exports a single
# symbol, so that no linker or loader can hand an AVX copy of an inline function to an older CPU.
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS
  cpp/src/math/*.cpp cpp/src/samples/*.cpp cpp/src/distributions/*.cpp cpp/src/likelihood/*.cpp
  cpp/src/estimators/*.cpp cpp/src/posterior/*.cpp cpp/src/kernels/*.cpp)
# Half of a small file's time goes on its headers. The files of these folders are compiled as one,
# so their private names must differ. Those of the estimators repeat.
foreach(folder IN ITEMS math samples distributions likelihood posterior kernels)
  set(folder_sources ${kernel_sources})
  list(FILTER folder_sources INCLUDE REGEX "/cpp/src/${folder}/[^/]*$")
  set_source_files_properties(${folder_sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
foreach(level IN LISTS FLOODLAB_LEVELS)
  set(target floodlab_${level})
  add_library(${target} MODULE ${kernel_sources})
  target_compile_options(${target} PRIVATE ${flags_${level}})
  target_link_libraries(${target} PRIVATE floodlab_options floodlab_xsimd)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${FLOODLAB_UNITY} UNITY_BUILD_MODE GROUP)
  target_precompile_headers(${target} PRIVATE [["distributions/family.hpp"]])
  if(APPLE)
    target_link_options(${target} PRIVATE "LINKER:-exported_symbol,_floodlab_kernels")
  elseif(UNIX)
    target_link_options(${target} PRIVATE
      "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/kernels.map" "LINKER:--no-undefined")
  endif()
  list(APPEND kernel_targets ${target})
endforeach()
# A wheel builds every target. Free of this order, its two slow unity files start first, not last.
if(NOT SKBUILD)
  add_dependencies(floodlab ${kernel_targets})
endif()

if(FLOODLAB_SANITIZE)
  include(cmake/Sanitizers.cmake)
endif()
include(cmake/Install.cmake)
