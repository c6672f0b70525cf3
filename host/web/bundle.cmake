# Builds the page in STUDIO, and writes its files into the C source OUTPUT. It runs with every build, and does nothing
# while the page's sources are as they were. Without Node or its packages the program is built all the same, and says
# why it has no page.

cmake_minimum_required(VERSION 3.20)

function(write_bundle stamp lack)
  set(index 0)
  foreach(path ${ARGN})
    get_filename_component(name ${path} NAME)
    file(READ ${path} digits HEX)
    file(SIZE ${path} size)
    string(REGEX REPLACE "(................................)" "\\1\n" digits "${digits}")
    string(REGEX REPLACE "([0-9a-f][0-9a-f])" "0x\\1," bytes "${digits}")
    string(APPEND arrays "static const unsigned char file_${index}[] = {\n${bytes}0};\n")
    string(APPEND rows "{\"${name}\", file_${index}, ${size}}, ")
    math(EXPR index "${index} + 1")
  endforeach()
  file(WRITE ${OUTPUT}.new "/* ${stamp} */\n#include \"host/web/bundle.h\"\n${arrays}"
                           "const BundledFile bundled_files[] = {${rows}{0}};\nconst char bundle_lack[] = \"${lack}\";\n")
  execute_process(COMMAND ${CMAKE_COMMAND} -E copy_if_different ${OUTPUT}.new ${OUTPUT})
endfunction()

macro(do_without lack)
  message(WARNING "drive402 will have no web page: ${lack}")
  write_bundle("no page" "${lack}")
  return()
endmacro()

if(NOT EXISTS ${STUDIO}/package-lock.json)
  do_without("the sources had no studio folder")
endif()

file(GLOB sources LIST_DIRECTORIES false ${STUDIO}/*)
file(GLOB_RECURSE nested ${STUDIO}/src/*)
# The page takes some names from the firmware's headers.
foreach(path ${nested})
  get_filename_component(folder ${path} DIRECTORY)
  file(STRINGS ${path} imports REGEX "^import .* from \"[^\"]*\\.h\"")
  string(REGEX MATCHALL "[^\"]*\\.h\"" headers "${imports}")
  list(TRANSFORM headers REPLACE "(.+)\"" "${folder}/\\1")
  list(APPEND sources ${headers})
endforeach()
foreach(path ${sources} ${nested} ${CMAKE_CURRENT_LIST_FILE})
  file(SHA256 ${path} hash)
  string(SHA256 stamp "${stamp}${path}${hash}")
endforeach()
if(EXISTS ${OUTPUT})
  file(STRINGS ${OUTPUT} heading LIMIT_COUNT 1)
  if(heading STREQUAL "/* ${stamp} */")
    return()
  endif()
endif()

find_program(node NAMES node nodejs)
find_program(npm npm)
if(node)
  execute_process(COMMAND ${node} --print process.versions.node OUTPUT_VARIABLE version OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
if(NOT npm OR NOT "${version}" VERSION_GREATER_EQUAL 18)
  do_without("npm or Node.js 18 or later was missing. Install them (sudo apt-get install nodejs npm), and build it again")
endif()

set(installed ${STUDIO}/node_modules/.installed-lock.json)
execute_process(COMMAND ${CMAKE_COMMAND} -E compare_files ${STUDIO}/package-lock.json ${installed}
                RESULT_VARIABLE differs OUTPUT_QUIET ERROR_QUIET)
if(differs)
  execute_process(COMMAND ${npm} ci --prefer-offline --ignore-scripts --no-audit --no-fund --no-update-notifier
                          --fetch-retries=0 --loglevel=error
                  WORKING_DIRECTORY ${STUDIO} RESULT_VARIABLE failed OUTPUT_QUIET)
  if(failed)
    do_without("npm could not install the packages of studio/package-lock.json. Build it again with a network")
  endif()
  execute_process(COMMAND ${CMAKE_COMMAND} -E copy ${STUDIO}/package-lock.json ${installed})
endif()

get_filename_component(folder ${OUTPUT} DIRECTORY)
file(REMOVE_RECURSE ${folder}/page)
execute_process(COMMAND ${node} build.mjs ${folder}/page WORKING_DIRECTORY ${STUDIO} COMMAND_ERROR_IS_FATAL ANY)
file(GLOB built ${folder}/page/*)
write_bundle(${stamp} "" ${built})
