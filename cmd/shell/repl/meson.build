# Only libedit's header is needed here: the library is loaded when the REPL meets a terminal.
libedit = dependency('libedit').partial_dependency(includes: true, compile_args: true)

# The parser's names clash with the VM's once both namespaces are open, so this is not part of the unity file.
declarations_library = static_library('perigee_declarations', 'declarations.cpp', dependencies: compiler)

repl_library = static_library('perigee_repl',
                              'completion.cpp', 'display.cpp', 'editor.cpp', 'entry.cpp', 'help.cpp', 'history.cpp',
                              'keyboard.cpp', 'layout.cpp', 'libedit.cpp', 'line_reader.cpp', 'locals.cpp',
                              'prompt.cpp', 'repl.cpp', 'terminal_repl.cpp',
                              override_options: unity + small_code, implicit_include_directories: false,
                              link_with: declarations_library, dependencies: [running_chunks, libedit])
repl = declare_dependency(link_with: repl_library, dependencies: running_chunks)
