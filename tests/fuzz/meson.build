# libFuzzer comes with Clang, and the sanitized build has the counters that guide it.
if cpp.get_id() != 'clang' or not get_option('stress') or get_option('b_sanitize') == 'none'
  subdir_done()
endif

sandbox = static_library('sandbox', 'sandbox.cpp', dependencies: [compiler, vm])

foreach target, runs : {'source': 10000, 'chunk': 3000, 'strings': 15000, 'declarations': 20000}
  fuzzer = executable(target + '_fuzzer', target + '_fuzzer.cpp',
                      link_with: sandbox, link_args: '-fsanitize=fuzzer', dependencies: [compiler, vm, libffi])
  test('fuzzing ' + target, python, args: [files('run.py'), fuzzer, '--runs', runs.to_string()],
       env: {'PERIGEE_LUAC': luac.full_path()}, depends: luac, protocol: 'tap', suite: 'fuzz', timeout: 300)
endforeach
