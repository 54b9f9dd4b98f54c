# SPDX-License-Identifier: MIT
#
# Sets irtos_KERNEL_DIR. These files are inside the kernel's directory, and an
# installation also has them beside it, where CMAKE_PREFIX_PATH leads.

get_filename_component(irtos_KERNEL_DIR "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
if(NOT EXISTS "${irtos_KERNEL_DIR}/VERSION")
  string(APPEND irtos_KERNEL_DIR "/kernel")
endif()
