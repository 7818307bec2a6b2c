/* For package.loadlib: turns the process into a shell that works for a while, sleeps, and prints a word. */
#include <unistd.h>

int replace_process(void* state) {
  const char* commands = "i=0; while [ $i -lt 20000 ]; do i=$((i + 1)); done; sleep 1.2; echo finished";
  (void)state;
  return execl("/bin/sh", "sh", "-c", commands, (char*)0);
}
