vm_sources += files('outline.cpp', 'register_allocation.cpp')
subdir(jit_backends[host_machine.cpu_family()])
