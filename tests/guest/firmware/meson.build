# SPDX-License-Identifier: MIT
#
# Bare-metal programs that share nothing with iRTOS, as flash images.

foreach name, extra : {'blink': [], 'cpu': ['cpu-probes.S'], 'digest': []}
  elf = executable(name + '.elf', 'start.S', name + '.c', extra,
    c_args: '-ffreestanding',
    link_args: ['-nostdlib', '-Wl,--no-warn-rwx-segments',
                '-T', meson.current_source_dir() / 'flash.ld'],
    link_depends: 'flash.ld')
  custom_target(output: name + '.bin', input: elf,
    command: [objcopy, '-O', 'binary', '@INPUT@', '@OUTPUT@'],
    build_by_default: true)
endforeach
