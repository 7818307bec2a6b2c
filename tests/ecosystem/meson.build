ecosystem_runner = [files('run.py'), meson.project_build_root()]

# The modules have leaks of their own, and are unloaded before a leak checker could tell whose they are.
test('C modules and tools', python, args: [ecosystem_runner, 'modules'], depends: lua_command,
     env: {'ASAN_OPTIONS': 'detect_leaks=0'}, protocol: 'tap', suite: 'ecosystem', timeout: 300)
test('Installation', python, args: [ecosystem_runner, 'installation'],
     depends: [lua_command, luac, installed_libraries],
     protocol: 'tap', suite: ['ecosystem', 'release-only'], timeout: 300)
