# Compiles through ccache where it is installed, unless the caller has chosen a launcher.
if(NOT FLOODLAB_CCACHE OR DEFINED CMAKE_CXX_COMPILER_LAUNCHER OR MSVC)
  return()
endif()
find_program(FLOODLAB_CCACHE_PROGRAM ccache)
if(FLOODLAB_CCACHE_PROGRAM)
  # Without this sloppiness ccache passes over every file that uses a precompiled header. Relative
  # paths let one checkout reuse another's objects.
  set(CMAKE_CXX_COMPILER_LAUNCHER "${CMAKE_COMMAND}" -E env
    "CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime"
    "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" "${FLOODLAB_CCACHE_PROGRAM}")
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    add_compile_options(-fpch-preprocess)
  elseif(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    add_compile_options("SHELL:-Xclang -fno-pch-timestamp")
  endif()
endif()
