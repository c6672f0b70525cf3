find_package(PkgConfig REQUIRED)
pkg_check_modules(host_libraries REQUIRED IMPORTED_TARGET jansson libmnl libxml-2.0)

file(GLOB_RECURSE host_sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM host_sources ${CMAKE_CURRENT_SOURCE_DIR}/main.c)
add_library(host STATIC ${host_sources})
target_compile_definitions(host PRIVATE _GNU_SOURCE DRIVE402_VERSION="${PROJECT_VERSION}")
target_link_libraries(host PUBLIC sim PkgConfig::host_libraries)

add_executable(drive402 main.c)
target_link_libraries(drive402 PRIVATE host)
set_target_properties(drive402 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
