subdir('diagnostics')
subdir('diagnosis')
subdir('running')
subdir('editor')
subdir('repl')
subdir('debugger')
subdir('files')
subdir('bundles')
subdir('saving')

# Loading libstdc++ as a shared library would take longer than running a short script.
command_common = declare_dependency(dependencies: [bytecode, diagnostics], sources: command_resources,
                                    link_args: cpp.get_supported_link_arguments('-static-libstdc++', '-static-libgcc'))
