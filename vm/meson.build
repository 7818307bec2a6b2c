vm_arguments = get_option('stress') ? ['-DPERIGEE_STRESS'] : []

# GCC makes the interpreter's tail calls only when it optimizes fully, and sanitizers put code after every call.
if get_option('b_sanitize') != 'none' or (cpp.get_id() != 'clang' and get_option('optimization') not in ['2', '3'])
  vm_arguments += '-DPERIGEE_NO_TAIL_CALLS'
endif

# Values are copied word by word on purpose, and handlers must not pay for a stack guard or a landing pad.
vm_tuning = cpp.get_supported_arguments('-fno-tree-slp-vectorize', '-fno-tree-loop-distribute-patterns',
                                        '-fno-stack-protector', '-fcf-protection=none', '-fno-math-errno')

xxhash = dependency('libxxhash').partial_dependency(includes: true)
dl = cpp.find_library('dl', required: false)

vm_sources = files('vm.cpp')
foreach layer : ['memory', 'object', 'gc', 'runtime', 'loader', 'interpreter', 'stdlib']
  subdir(layer)
endforeach

vm_library = static_library('perigee_vm', vm_sources,
                            cpp_args: vm_arguments + vm_tuning, implicit_include_directories: false,
                            dependencies: [bytecode, xxhash, dl])
vm = declare_dependency(link_with: vm_library, compile_args: vm_arguments, dependencies: [bytecode, dl])
