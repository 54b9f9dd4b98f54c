# SPDX-License-Identifier: MIT

foreach name : ['run', 'recording', 'check', 'top', 'timeline', 'readme']
  test('cli-' + name, system_python,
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
