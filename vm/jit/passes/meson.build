vm_sources += files('block_order.cpp', 'dead_nodes.cpp', 'exit_sums.cpp', 'phis.cpp')
