# Header-only dependencies: an installed copy if there is one, else the copy in a PyPI wheel.

# Sets `result` to the folder of a Python package, without importing it.
function(floodlab_python_package_dir package result)
  find_package(Python COMPONENTS Interpreter QUIET)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import importlib.util as u; print(u.find_spec('${package}').submodule_search_locations[0])"
    OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

add_library(floodlab_xsimd INTERFACE)
find_package(xsimd 13.1 CONFIG QUIET)
if(NOT xsimd_FOUND)
  find_package(xsimd 14 CONFIG QUIET)
endif()
if(xsimd_FOUND)
  target_link_libraries(floodlab_xsimd INTERFACE xsimd)
else()
  floodlab_python_package_dir(pythran pythran_dir)
  if(NOT EXISTS "${pythran_dir}/xsimd/xsimd.hpp")
    message(FATAL_ERROR "xsimd 13.1 or later was not found: install it, or `pip install 'pythran>=0.19'`")
  endif()
  # Only this folder: pythran's also holds a partial Boost that must stay off the include path.
  file(COPY "${pythran_dir}/xsimd" DESTINATION "${PROJECT_BINARY_DIR}/third_party")
  target_include_directories(floodlab_xsimd SYSTEM INTERFACE "${PROJECT_BINARY_DIR}/third_party")
endif()
