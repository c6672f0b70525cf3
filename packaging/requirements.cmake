# The system's libraries. Whoever builds with pip sees only this message, so it names all that is missing at once.

# require_libraries(TARGET MODULE=DEBIAN_PACKAGE...) makes PkgConfig::TARGET.
function(require_libraries target)
  find_package(PkgConfig)
  if(NOT PKG_CONFIG_FOUND)
    set(missing pkg-config)
  endif()
  foreach(pair ${ARGN})
    string(REGEX MATCH "(.*)=(.*)" pair ${pair})
    list(APPEND modules ${CMAKE_MATCH_1})
    set(package ${CMAKE_MATCH_2})
    if(PKG_CONFIG_FOUND)
      pkg_check_modules(${package} QUIET ${CMAKE_MATCH_1})
    endif()
    if(NOT ${package}_FOUND)
      list(APPEND missing ${package})
    endif()
  endforeach()
  if(missing)
    list(JOIN missing " " missing)
    message(FATAL_ERROR "drive402 needs system packages that this machine lacks. On Debian or Ubuntu:\n"
                        "    sudo apt-get install ${missing}\n"
                        "Elsewhere, install the development packages of the same libraries.")
  endif()
  pkg_check_modules(${target} REQUIRED IMPORTED_TARGET ${modules})
endfunction()
