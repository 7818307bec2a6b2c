vm_arguments = get_option('stress') ? ['-DPERIGEE_STRESS'] : []

# GCC makes the interpreter's tail calls only when it optimizes fully, and sanitizers put code after every call.
if get_option('b_sanitize') != 'none' or (cpp.get_id() != 'clang' and get_option('optimization') not in ['2', '3'])
  vm_arguments += '-DPERIGEE_NO_TAIL_CALLS'
endif

# Values are copied word by word on purpose, and handlers must not pay for a stack guard.
vm_tuning = cpp.get_supported_arguments('-fno-tree-vectorize', '-fno-slp-vectorize', '-fno-tree-loop-distribute-patterns',
                                        '-fno-stack-protector', '-fno-math-errno',
                                        '-Wno-invalid-offsetof')

xxhash = dependency('libxxhash').partial_dependency(includes: true)
# Before glibc 2.34, these are not part of the C library.
dl = [cpp.find_library('dl', required: false), dependency('threads')]

jit_backends = {'x86_64': 'x64', 'aarch64': 'arm64'}
has_backend = host_machine.cpu_family() in jit_backends and host_machine.endian() == 'little'
has_jit = get_option('jit').require(has_backend and not has_only_posix).allowed()
if has_jit and host_machine.cpu_family() == 'x86_64'
  has_jit = cpp.has_header('xbyak/xbyak.h', required: get_option('jit'))
endif
if has_jit
  vm_arguments += '-DPERIGEE_HAS_JIT'
endif

# Compiled code has no landing pads, and leaves its frames without returning. The linker marks a file as fit for checked
# branches and shadow stacks only if all its objects are, so the back end's never is, whatever flags a distribution adds.
unmarked = cpp.get_supported_arguments('-fcf-protection=none', '-mbranch-protection=none', '-fno-lto')
foreach keyword : has_jit ? ['ibt', 'shstk', 'force-ibt', 'force-bti', 'gcs=always'] : []
  words = ' '.join(get_option('cpp_link_args')).replace(',', ' ').replace('-z', ' ').split()
  assert(keyword not in words, 'the JIT cannot run with the linker option -z @0@; leave it out, or give -Djit=disabled'.format(keyword))
endforeach

# A layer is compiled in a few large pieces, which is several times faster than file by file and lets more be inlined.
vm_layers = []
jit_layers = has_jit ? ['jit', 'jit/baseline', 'jit/ir', 'jit/builder', 'jit/passes', 'jit/backend'] : []
foreach layer : ['platform', 'memory', 'object', 'gc', 'runtime', 'loader', 'interpreter'] + jit_layers + ['stdlib']
  vm_sources = []
  subdir(layer)
  vm_layers += static_library('perigee_' + layer.underscorify(), vm_sources,
                              cpp_args: vm_arguments + vm_tuning + (layer == 'jit/backend' ? unmarked : []),
                              implicit_include_directories: false, override_options: unity,
                              dependencies: [bytecode, xxhash, dl])
endforeach
subdir('modules')
subdir('ffi')
subdir('luajit')

vm_library = static_library('perigee_vm', 'vm.cpp', link_whole: vm_layers,
                            cpp_args: vm_arguments, implicit_include_directories: false, dependencies: bytecode)
vm = declare_dependency(link_with: vm_library, compile_args: vm_arguments, dependencies: [bytecode, dl])

subdir('capi')
subdir('tools')
