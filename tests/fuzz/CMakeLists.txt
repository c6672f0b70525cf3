# Each fuzz_NAME.c is one libFuzzer program. The other sources here are what they share.
file(GLOB targets CONFIGURE_DEPENDS fuzz_*.c)
file(GLOB shared_sources CONFIGURE_DEPENDS *.c)
list(FILTER shared_sources EXCLUDE REGEX "/fuzz_[^/]*$")
add_library(fuzz_support STATIC ${shared_sources} ../../drive/base/crc.c)
target_compile_definitions(fuzz_support PUBLIC _GNU_SOURCE PRIVATE FUZZ_DEVICES="${CMAKE_CURRENT_SOURCE_DIR}/devices")
target_link_libraries(fuzz_support PUBLIC host)

add_custom_target(fuzzers)
foreach(source ${targets})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${name} PRIVATE fuzz_support)
  add_dependencies(fuzzers ${name})
endforeach()

# Tracing each comparison of the edit distance would take much of a run, and leads nowhere.
set_source_files_properties(${PROJECT_SOURCE_DIR}/host/base/suggest.c TARGET_DIRECTORY host
                            PROPERTIES COMPILE_OPTIONS -fno-sanitize=fuzzer-no-link)
