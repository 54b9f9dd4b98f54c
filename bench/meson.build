# SPDX-License-Identifier: MIT

test('instruction-counts', system_python,
  args: ['-B', files('main.py'), build_root, '--check'],
  depends: test_depends,
  protocol: 'tap',
  suite: 'bench',
  timeout: 600)
