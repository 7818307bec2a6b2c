vm_arguments = get_option('stress') ? ['-DPERIGEE_STRESS'] : []
xxhash = dependency('libxxhash').partial_dependency(includes: true)
dl = cpp.find_library('dl', required: false)

vm_sources = []
foreach layer : ['memory', 'object', 'gc', 'runtime', 'loader', 'interpreter', 'stdlib']
  subdir(layer)
endforeach

vm_library = static_library('perigee_vm', vm_sources,
                            cpp_args: vm_arguments, implicit_include_directories: false,
                            dependencies: [bytecode, xxhash, dl])
vm = declare_dependency(link_with: vm_library, compile_args: vm_arguments, dependencies: [bytecode, dl])
