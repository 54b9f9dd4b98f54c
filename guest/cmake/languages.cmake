# SPDX-License-Identifier: MIT
#
# Enables the kernel's languages. enable_language() leaves its results in
# variables, which CMake reads at the directory's end. Where find_package() is
# called in a function they are gone by then, so they are kept and put back.

function(_irtos_restore_variables)
  get_directory_property(names _irtos_variables)
  foreach(name IN LISTS names)
    if(NOT DEFINED ${name})
      get_directory_property(value _irtos_value_of_${name})
      set(${name} "${value}" PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

function(_irtos_save_variables)
  get_directory_property(names VARIABLES)
  list(REMOVE_ITEM names ${ARGN})
  list(FILTER names INCLUDE REGEX "^CMAKE_")
  list(FILTER names EXCLUDE REGEX "^CMAKE_CURRENT_FUNCTION")
  foreach(name IN LISTS names)
    set_property(DIRECTORY PROPERTY _irtos_value_of_${name} "${${name}}")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY _irtos_variables ${names})
endfunction()

get_directory_property(_irtos_earlier_variables VARIABLES)
enable_language(C ASM)
_irtos_save_variables(${_irtos_earlier_variables})
cmake_language(DEFER CALL _irtos_restore_variables)
