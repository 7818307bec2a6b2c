cases_before_53 = files('before53/auxiliary_test.cpp', 'before53/calls_test.cpp', 'before53/debug_test.cpp',
                        'before53/lua51_test.cpp', 'before53/lua52_test.cpp', 'before53/values_test.cpp')
cases_since_53 = files('additions_test.cpp', 'auxiliary_test.cpp', 'calls_test.cpp', 'chunks_test.cpp',
                       'coroutines_test.cpp', 'debug_test.cpp', 'never_raising_test.cpp', 'states_test.cpp',
                       'tables_test.cpp', 'values_test.cpp')

cases_of_luajit = files('before53/luajit_test.cpp', 'exceptions_test.cpp')

foreach dialect, headers : api_headers
  is_luajit = dialect == 'luajit'
  cases = static_library('api_cases_' + dialect, 'allocators_test.cpp', 'harness.cpp',
                         dialect in ['5.1', '5.2', 'luajit'] ? cases_before_53 : cases_since_53,
                         is_luajit ? cases_of_luajit : [],
                         include_directories: [root_include, headers],
                         cpp_args: get_option('b_sanitize') == 'none' ? [] : ['-DPERIGEE_SANITIZED'],
                         override_options: ['optimization=0', 'unity=on', 'unity_size=100'])
  on_ours = executable('api_tests_' + dialect, link_whole: cases, link_with: static_lua[dialect],
                       dependencies: [threads, dl])
  test('C API of ' + dialect, on_ours, env: {'EXPECTED_LIBRARY': 'perigee'},
       protocol: 'tap', suite: ['capi', 'stress'], timeout: 300)

  test('Perigee\'s own modules in a host of ' + dialect,
       executable('own_modules_' + dialect, 'perigee_modules_test.cpp', 'harness.cpp',
                  include_directories: [root_include, headers], link_with: static_lua[dialect],
                  override_options: ['optimization=0'], dependencies: [threads, dl]),
       protocol: 'tap', suite: ['capi', 'stress'], timeout: 300)

  if dialect == '5.4' and get_option('b_sanitize') == 'none' and cpp.links('int main() {}', args: '-fsanitize=address')
    test('A host that is built with AddressSanitizer gets no false report after an error',
         executable('sanitized_host', 'sanitized_host.cpp', include_directories: headers, link_with: static_lua[dialect],
                    cpp_args: '-fsanitize=address', link_args: '-fsanitize=address', dependencies: [threads, dl]),
         env: {'ASAN_OPTIONS': 'detect_stack_use_after_return=0'}, suite: 'capi')
  endif

  # Stock Lua proves the tests right. The same program then shows that our shared library can take its place.
  stock_library = cpp.find_library(is_luajit ? 'luajit-5.1' : 'lua' + dialect, required: false)
  if stock_library.found() and get_option('b_sanitize') == 'none'
    on_stock = executable('api_tests_stock_' + dialect, link_whole: cases, dependencies: [stock_library, threads, dl])
    test('C API of stock ' + dialect, on_stock, env: {'EXPECTED_LIBRARY': 'stock'}, protocol: 'tap', suite: 'capi')
    test('C API of the shared library of ' + dialect, on_stock, depends: shared_lua[dialect],
         env: {'EXPECTED_LIBRARY': 'perigee', 'LD_LIBRARY_PATH': meson.project_build_root() / 'vm/capi'},
         protocol: 'tap', suite: 'capi')
    test('Binary interface of ' + dialect, python,
         args: [files('abi.py'), dialect, lua_command, shared_lua[dialect], on_stock,
                meson.project_build_root() / 'vm/capi' / (is_luajit ? dialect : 'lua' + dialect),
                meson.project_source_root() / 'vm/capi/include', meson.project_source_root() / 'vm/capi/include/luajit',
                meson.project_source_root() / 'vm/capi' / api_header_folders[dialect]],
         protocol: 'tap', suite: 'capi', timeout: 120)
  endif
endforeach

# The libraries for C++ differ from the others in nothing else, and from each other only in whether a yield throws.
foreach dialect : ['5.2', '5.4']
  library = dialect + '-c++'
  cases = static_library('exception_cases_' + dialect, 'exceptions_test.cpp', 'harness.cpp',
                         include_directories: [root_include, api_headers[dialect]],
                         cpp_args: get_option('b_sanitize') == 'none' ? [] : ['-DPERIGEE_SANITIZED'],
                         override_options: ['optimization=' + (dialect == '5.4' ? '2' : '0'), 'unity=on'])
  test('Exceptions in ' + library,
       executable('exception_tests_' + dialect, link_whole: cases, link_with: static_lua[library], dependencies: [threads, dl]),
       env: {'EXPECTED_LIBRARY': 'perigee'}, protocol: 'tap', suite: ['capi', 'stress'], timeout: 300)

  stock_library = cpp.find_library('lua' + library, required: false)
  if stock_library.found() and get_option('b_sanitize') == 'none'
    on_stock = executable('exception_tests_stock_' + dialect, link_whole: cases, dependencies: [stock_library, dl])
    test('Exceptions in stock ' + library, on_stock, env: {'EXPECTED_LIBRARY': 'stock'}, protocol: 'tap', suite: 'capi')
    test('Exceptions in the shared library of ' + library, on_stock, depends: shared_lua[library],
         env: {'EXPECTED_LIBRARY': 'perigee', 'LD_LIBRARY_PATH': meson.project_build_root() / 'vm/capi'},
         protocol: 'tap', suite: 'capi')
  endif
endforeach
