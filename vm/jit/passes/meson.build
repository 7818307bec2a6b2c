vm_sources += files('block_order.cpp', 'dead_nodes.cpp', 'phis.cpp')
