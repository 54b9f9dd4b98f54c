# SPDX-License-Identifier: MIT

# It sees none of the kernel's headers, so it can share nothing with the kernel.
observer = shared_module('observer',
  'arch.c',
  'arch/armv4t.c',
  'board.c',
  'calls.c',
  'clock.c',
  'contexts.c',
  'cpu.c',
  'events.c',
  'foreign.c',
  'hook.c',
  'irq-off.c',
  'plugin.c',
  'polling.c',
  'probes.c',
  'stacks.c',
  'taps.c',
  'unwind.c',
  'watches.c',
  'watermarks.c',
  name_prefix: '',
  gnu_symbol_visibility: 'hidden',
  include_directories: include_directories('../../qemu-common/include'),
  dependencies: qemu_plugin_dep)
libexec_programs += observer
