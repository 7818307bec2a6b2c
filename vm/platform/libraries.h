// Shared libraries, for C modules and the FFI. What fails gives null, and the loader's reason in `failure`.
#pragma once

#include <cstdint>
#include <string>

namespace perigee::platform {

// When the functions that a library imports are looked up.
enum class Binding : std::uint8_t { at_once, lazy };

// `shares_symbols` lets later libraries use its symbols, where the system has a common scope.
void* open_library(const char* path, Binding binding, bool shares_symbols, std::string& failure);
void close_library(void* library);

// Stands for the program and the libraries that every C program can count on. It is not to be closed.
void* default_libraries();

// `failure` stays as it is for a symbol whose address is null.
void* find_symbol(void* library, const char* name, std::string& failure);

}  // namespace perigee::platform
