# SPDX-License-Identifier: MIT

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
