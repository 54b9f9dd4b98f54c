# SPDX-License-Identifier: MIT

cases = static_library('cases', 'accounting.c', 'harness.c', 'model.c',
  'objects.c', 'scheduling.c', 'spin.S', 'sweep.c', 'invariants.c', 'races.c',
  'creation.c', 'lives.c', 'tracing.c', 'time-slices.c', 'workloads.c',
  'messages.c', 'priorities.c', 'services.c', 'waitsets.c',
  'contexts.c', 'deletes.c', 'endings.c', 'statistics.c',
  include_directories: [public_inc, guest_inc])
executable('cases.elf', link_whole: cases, dependencies: irtos_dep)
executable('cases-stats.elf', link_whole: cases, dependencies: irtos_stats_dep)
executable('cases-trace.elf', link_whole: cases, dependencies: irtos_trace_dep)
executable('cases-debug.elf', link_whole: cases, dependencies: irtos_debug_dep)
executable('libc.elf', 'libc.c',
  objects: cases.extract_objects('harness.c', 'spin.S'),
  dependencies: irtos_dep)

executable('least-stack.elf', 'least-stack.c',
  objects: cases.extract_objects('harness.c', 'spin.S'),
  dependencies: irtos_dep)

executable('drivers.elf', 'flash.c', 'flash-probe.c', 'pins.c', 'timer2.c',
  objects: cases.extract_objects('harness.c', 'spin.S'),
  include_directories: guest_inc,
  dependencies: irtos_dep)
executable('slow-flash.elf', 'slow-flash.c',
  objects: cases.extract_objects('harness.c', 'spin.S'),
  include_directories: guest_inc,
  link_args: '-Wl,--wrap=mk_flash_intel,--wrap=mk_flash_amd',
  dependencies: irtos_dep)
foreach name, kernel : {'cmsis': irtos_dep, 'cmsis-debug': irtos_debug_dep}
  executable(name + '.elf', 'cmsis.c', 'cmsis-objects.c', 'cmsis-sweep.c',
    objects: cases.extract_objects('harness.c', 'spin.S'),
    dependencies: kernel)
endforeach

# The kernel as the one GCC command builds it, for our warnings and linters.
one_command = []
foreach name : ['kernel/irtos.c', 'port/port.c', 'port/assembly.S',
                'board/board.c', 'board/start.S']
  one_command += meson.project_source_root() / name
endforeach
static_library('one-file', one_command,
  c_args: '-DMK_DEBUG=1',
  include_directories: public_inc,
  build_by_default: get_option('fast_paths'))

# The application of `irtos new`, so that it gets our warnings and linters.
executable('template.elf', 'template.c', dependencies: irtos_dep)
executable('template-cmsis.elf', 'template-cmsis.c', dependencies: irtos_dep)

sections = executable('sections.elf', 'sections.c',
  link_args: '-Wl,--build-id',
  dependencies: irtos_dep)
custom_target(output: 'sections.bin', input: sections,
  command: [objcopy, '-O', 'binary', '@INPUT@', '@OUTPUT@'],
  build_by_default: true)

executable('instants.elf', 'instants.S',
  include_directories: public_inc,
  link_args: ['-nostdlib', '-Wl,-Ttext=0'])

executable('causes.elf', 'causes.c', dependencies: irtos_dep)
executable('causes-trace.elf', 'causes.c', dependencies: irtos_trace_dep)
executable('cli.elf', 'cli.c', dependencies: irtos_trace_dep)
executable('cli-plain.elf', 'cli.c', dependencies: irtos_dep)

# The host chooses the tick, the speed and the chip's flaw for each of these.
foreach name, kernel : {'figures': irtos_dep, 'figures-stats': irtos_stats_dep}
  executable(name + '.elf', 'conditions.c', 'figures.c',
    link_with: cases,
    dependencies: kernel)
endforeach

# These have no kernel, so one build of them is enough.
if get_option('fast_paths')
  subdir('firmware')
endif
