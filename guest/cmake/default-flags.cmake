# SPDX-License-Identifier: MIT
#
# A build with no type gets -O2 -g. CMake would give it neither, and then a
# healthy program misses its deadlines, and irtos has no lines to name. Any
# choice of the project's own wins. RelWithDebInfo would also turn off assert().

function(_irtos_add_default_flags directory)
  get_directory_property(type DIRECTORY "${directory}"
    DEFINITION CMAKE_BUILD_TYPE)
  get_directory_property(targets DIRECTORY "${directory}" BUILDSYSTEM_TARGETS)
  get_directory_property(children DIRECTORY "${directory}" SUBDIRECTORIES)

  # SHELL: keeps CMake from dropping a later -O2 as a duplicate.
  set(options "")
  foreach(language C CXX ASM)
    get_directory_property(flags DIRECTORY "${directory}"
      DEFINITION CMAKE_${language}_FLAGS)
    if(NOT " ${flags}" MATCHES " -O")
      list(APPEND options "$<$<COMPILE_LANGUAGE:${language}>:SHELL:-O2>")
    endif()
    if(NOT " ${flags}" MATCHES " -g")
      list(APPEND options "$<$<COMPILE_LANGUAGE:${language}>:SHELL:-g>")
    endif()
  endforeach()

  foreach(target IN LISTS targets)
    get_target_property(kind ${target} TYPE)
    if(NOT type AND kind MATCHES "^(EXECUTABLE|STATIC_LIBRARY|OBJECT_LIBRARY)$")
      target_compile_options(${target} BEFORE PRIVATE ${options})
    endif()
  endforeach()
  foreach(child IN LISTS children)
    _irtos_add_default_flags("${child}")
  endforeach()
endfunction()

# Only at the end are all targets and flags known.
if(NOT CMAKE_CONFIGURATION_TYPES)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}"
    CALL _irtos_add_default_flags "${CMAKE_SOURCE_DIR}")
endif()
