# SPDX-License-Identifier: MIT

# It sees none of our headers, so it can share nothing with the kernel.
observer = shared_module('observer', 'calls.c', 'contexts.c', 'cpu.c',
  'events.c', 'foreign.c', 'irq-off.c', 'plugin.c', 'probes.c', 'pulse.c',
  'stacks.c', 'unwind.c', 'wires.c',
  name_prefix: '',
  gnu_symbol_visibility: 'hidden',
  dependencies: qemu_plugin_dep)
libexec_programs += observer
