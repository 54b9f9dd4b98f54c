# SPDX-License-Identifier: MIT
#
# Bare-metal programs that share nothing with iRTOS, as flash images.

example = meson.project_source_root() / 'examples/bare-metal'

foreach name, sources : {
  'blink': example / 'blink.c',
  'cpu': ['cpu.c', 'cpu-probes.S'],
  'digest': 'digest.c',
}
  elf = executable(name + '.elf', example / 'start.S', sources,
    include_directories: bare_metal_inc,
    c_args: '-ffreestanding',
    link_args: ['-nostdlib', '-Wl,--no-warn-rwx-segments',
                '-T', example / 'flash.ld'],
    link_depends: example / 'flash.ld')
  custom_target(output: name + '.bin', input: elf,
    command: [objcopy, '-O', 'binary', '@INPUT@', '@OUTPUT@'],
    build_by_default: true)
endforeach

foreach name : ['data-loop', 'no-vectors', 'prefetch-loop']
  executable(name + '.elf', 'stray.S',
    c_args: '-D' + name.underscorify().to_upper(),
    link_args: ['-nostdlib', '-Wl,-Ttext=0x08000000'])
endforeach
