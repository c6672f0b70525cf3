include(${PROJECT_SOURCE_DIR}/packaging/requirements.cmake)
require_libraries(host_libraries inih=libinih-dev jansson=libjansson-dev libmnl=libmnl-dev libxml-2.0=libxml2-dev
                  yaml-0.1=libyaml-dev)

# It is loaded into other people's programs, which have no sanitizers.
file(GLOB preload_sources CONFIGURE_DEPENDS preload/*.c)
add_library(drive402-can MODULE ${preload_sources})
target_compile_definitions(drive402-can PRIVATE _GNU_SOURCE)
target_compile_options(drive402-can PRIVATE -fno-sanitize=all -fvisibility=hidden -U_FORTIFY_SOURCE -g0)
target_link_options(drive402-can PRIVATE -fno-sanitize=all LINKER:--no-undefined)
target_link_libraries(drive402-can PRIVATE ${CMAKE_DL_LIBS} pthread)
set(preload_library ${CMAKE_CURRENT_BINARY_DIR}/libdrive402-can.so)
set_source_files_properties(can/library.c PROPERTIES COMPILE_DEFINITIONS PRELOAD_LIBRARY="${preload_library}"
                                                     OBJECT_DEPENDS ${preload_library})

file(GLOB_RECURSE host_sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM host_sources ${CMAKE_CURRENT_SOURCE_DIR}/main.c ${preload_sources})
add_library(host STATIC ${host_sources})
add_dependencies(host drive402-can)
target_compile_definitions(host PRIVATE _GNU_SOURCE DRIVE402_VERSION="${PROJECT_VERSION}")
target_link_libraries(host PUBLIC sim PkgConfig::host_libraries)
include(web/web.cmake)

add_executable(drive402 main.c)
target_link_libraries(drive402 PRIVATE host)
set_target_properties(drive402 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
