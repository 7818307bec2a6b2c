/* Gives what most runs never touch a segment of its own: the tables for exceptions and for writing extreme floats, the
   C API, Perigee's own modules, the FFI, what only the libraries of 5.1 and 5.2 have, and the parts of the command that
   serve a terminal or a tool. On a page fault Linux maps the neighbouring pages too, up to 2 MB of them, but never beyond
   the segment. */
SECTIONS {
  .seldom_used ALIGN(CONSTANT(MAXPAGESIZE)) : {
    *perigee_diagnostics*(.text .text.*)
    *perigee_saving*(.text .text.* .rodata .rodata.*)
    *listing*(.text .text.* .rodata .rodata.*)
    *perigee_tools*(.text .text.*)
    *perigee_repl*(.text .text.* .rodata .rodata.*)
    *perigee_platform*(.text.*[Tt]erminal* .text.*editor*)
    *floating_to_chars*(.text .text.* .rodata .rodata.*)
    *perigee_debugger*(.text .text.* .rodata .rodata.*)
    /* By name, since inline functions that the modules share with the VM may come from their files. */
    *perigee_modules*(.text.*7modules* .text.*8platform* .text.unlikely .rodata.*7modules* .rodata.*8platform*)
    *perigee_stdlib*(.text._ZN7perigee6legacy* .text._ZN7perigee6luajit*)
    *perigee_ffi*(.text.*3ffi* .text.unlikely .rodata.*3ffi*)
    *perigee_luajit*(.text.*6luajit* .text.unlikely .rodata.*6luajit*)
    *perigee_ffi_libffi*(.text .text.* .rodata .rodata.*)
    *perigee_capi*(.text.lua*)
    *chunk_errors*(.text .text.*)
    /* In case a part of libstdc++ brings locales in. Their initializers run at every start, so they are not among these. */
    *libstdc++.a:*locale*(.text._Z* .rodata .rodata.*)
    *libstdc++.a:*facets*(.text._Z* .rodata .rodata.*)
    *libstdc++.a:*_members*(.text._Z*)
  }
  .eh_frame_hdr : { *(.eh_frame_hdr) }
  .eh_frame : { KEEP(*(.eh_frame)) }
  .gcc_except_table : { *(.gcc_except_table .gcc_except_table.*) }
}
INSERT AFTER .bss;
