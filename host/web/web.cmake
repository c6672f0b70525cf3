# Adds the web server's library and the page to the target `host`.

# Debian's civetweb has no pkg-config file.
find_library(civetweb_library civetweb)
find_path(civetweb_includes civetweb.h)
if(NOT civetweb_library OR NOT civetweb_includes)
  message(FATAL_ERROR "drive402 needs civetweb. On Debian or Ubuntu:\n    sudo apt-get install libcivetweb-dev")
endif()
find_package(Threads REQUIRED)
target_include_directories(host SYSTEM PRIVATE ${civetweb_includes})
target_link_libraries(host PUBLIC ${civetweb_library} Threads::Threads)

set(bundle ${CMAKE_CURRENT_BINARY_DIR}/bundle.c)
add_custom_target(page BYPRODUCTS ${bundle} COMMENT "Looking for changes to the web page" VERBATIM
                  COMMAND ${CMAKE_COMMAND} -DSTUDIO=${PROJECT_SOURCE_DIR}/studio -DOUTPUT=${bundle}
                          -P ${CMAKE_CURRENT_LIST_DIR}/bundle.cmake)
target_sources(host PRIVATE ${bundle})
add_dependencies(host page)
