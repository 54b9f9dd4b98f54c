# SPDX-License-Identifier: MIT

foreach name : ['run', 'recording', 'check', 'top']
  # Another Python on PATH would not see the distribution's modules.
  test('cli-' + name, find_program('/usr/bin/python3', 'python3'),
    args: ['-B', '-m', 'tap', 'test_' + name],
    workdir: meson.current_source_dir(),
    env: test_env,
    depends: test_depends,
    protocol: 'tap',
    suite: 'cli',
    timeout: 600)
endforeach

sanitizers = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all']
test('fuzz-readers',
  executable('fuzz-readers', 'fuzz-readers.c', reader_sources,
    c_args: irtos_args + sanitizers,
    link_args: sanitizers,
    include_directories: reader_inc,
    dependencies: reader_deps),
  env: test_env + {'G_SLICE': 'always-malloc'},
  protocol: 'tap',
  suite: 'cli',
  timeout: 600)
