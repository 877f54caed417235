# AddressSanitizer and UBSan, with the programs that .ci/sanitize runs under them.
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_compile_options(floodlab_options INTERFACE ${sanitizers} -g1)
target_link_options(floodlab_options INTERFACE ${sanitizers})
# Forced inlining would more than double the time to compile instrumented code.
target_compile_definitions(floodlab_options INTERFACE XSIMD_INLINE_HPP XSIMD_INLINE=inline)

add_executable(floodlab_properties tests/sanitizers/properties.cpp)
add_executable(floodlab_example examples/floods.cpp)
target_link_libraries(floodlab_properties PRIVATE floodlab floodlab_options)
target_link_libraries(floodlab_example PRIVATE floodlab floodlab_options)
