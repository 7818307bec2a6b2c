vm_sources += files('exit_description.cpp', 'outline.cpp', 'register_allocation.cpp')
subdir(jit_backends[host_machine.cpu_family()])
