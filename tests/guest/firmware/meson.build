# SPDX-License-Identifier: MIT
#
# Bare-metal programs that share nothing with iRTOS, as flash images.

foreach name, sources : {
  'blink': bare_metal / 'blink.c',
  'armv4': 'armv4.c',
  'cpu': ['cpu.c', 'cpu-probes.S'],
  'digest': 'digest.c',
  'kernel': 'kernel.c',
  'starter': [bare_metal / 'kernel/entry.S', bare_metal / 'kernel/irq.c',
              bare_metal / 'kernel/main.c', bare_metal / 'kernel/mmu.c',
              bare_metal / 'kernel/tasks.c', bare_metal / 'kernel/traps.c'],
}
  elf = executable(name + '.elf', bare_metal / 'start.S', sources,
    include_directories: bare_metal_inc,
    c_args: '-ffreestanding',
    link_args: bare_metal_link_args,
    link_depends: bare_metal / 'flash.ld')
  custom_target(output: name + '.bin', input: elf,
    command: [objcopy, '-O', 'binary', '@INPUT@', '@OUTPUT@'],
    build_by_default: true)
endforeach

foreach name : ['data-loop', 'no-vectors', 'prefetch-loop']
  executable(name + '.elf', 'stray.S',
    c_args: '-D' + name.underscorify().to_upper(),
    link_args: ['-nostdlib', '-Wl,-Ttext=0x08000000'])
endforeach

# test_dwarf.py builds this in each way. Here it gets warnings and the linter.
static_library('lines', 'lines.c', c_args: '-ffreestanding')

# Likewise for test_types.py.
foreach unit : ['FIRST', 'SECOND']
  static_library('types-' + unit, 'types.c', c_args: '-D' + unit)
endforeach
