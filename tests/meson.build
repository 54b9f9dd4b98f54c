# SPDX-License-Identifier: MIT

# What a test of the whole product passes as `depends` and `env`.
test_depends = [staged, guest_programs, guest_c_programs]
test_env = {
  'QEMU_KIT': qemu_kit,
  'IRTOS_GUEST_DIR': guest_dir,
  'G_TEST_SRCDIR': meson.project_source_root(),
  'G_TEST_BUILDDIR': build_root,
  'PYTHONPATH': ':'.join([meson.current_source_dir(),
                          meson.project_source_root() / 'bench']),
}

# Another Python on PATH would not see the distribution's modules.
system_python = find_program('/usr/bin/python3', 'python3')

subdir('unit')
subdir('qtest')
subdir('cli')

test_depends += executable('ask-symbols', 'observer/ask-symbols.c',
  dependencies: [symbols_dep, reader_dep])

# What the observer also checks of a kernel that is all C.
without_fast_paths = {
  'probes': ['test_probes.FromOutside.test_both_ways_give_the_same_events',
             'test_probes.OnABoard'],
  'verify': ['test_verify.Exactness'],
}

# These start early, so that none runs alone at the end.
longest = ['cmake', 'guides', 'install', 'libraries', 'lint', 'new', 'released']

# SUITE/test_NAME.py
foreach suite, names : {
  'cli': ['captures', 'causes', 'check', 'failures', 'findings', 'flash',
          'images', 'lives', 'page', 'parts', 'readme', 'recording', 'run',
          'stopped', 'stored', 'timeline', 'top'],
  'cortex-m': ['boards', 'clocks', 'console', 'cycles', 'debug', 'exceptions',
               'failures', 'masks', 'profile', 'repeatable', 'stimulus'],
  'cycles': ['commands', 'repeatable', 'table'],
  'kernels': ['chibios', 'freertos', 'gdb', 'nuttx', 'others', 'rtx5',
              'threadx', 'ucos3', 'zephyr'],
  'observer': ['broken_kernels', 'contexts', 'counting', 'debug', 'dwarf',
               'foreign', 'own_line', 'plugin', 'probes', 'statistics', 'types',
               'verify'],
  'runtime': ['cmsis', 'least_stack', 'libraries', 'linking', 'portable'],
  'scripts': ['cmake', 'count', 'driver_guide', 'export', 'fetch', 'guides',
              'install', 'layers', 'lint', 'new', 'packages', 'progress', 'qemu_build',
              'released', 'starter'],
}
  foreach name : names
    test_name = suite in ['cli', 'cortex-m', 'cycles'] ? suite + '-' + name : name
    runs = {test_name: [guest_dir, 'test_' + name]}
    if name in without_fast_paths
      runs += {test_name + '-c': [guest_c_dir, without_fast_paths[name]]}
    endif
    foreach run_name, run : runs
      test(run_name, system_python,
        args: ['-B', '-m', 'tap', run[1]],
        workdir: meson.current_source_dir() / suite,
        env: test_env + {'IRTOS_GUEST_DIR': run[0]},
        depends: test_depends,
        protocol: 'tap',
        suite: suite,
        priority: name in longest ? 1 : 0,
        timeout: 900)
    endforeach
  endforeach
endforeach
