cmake_minimum_required(VERSION 3.18)
project(host C)

find_package(Lua ${DIALECT} EXACT REQUIRED)
add_executable(host ../host.c)
target_include_directories(host PRIVATE ${LUA_INCLUDE_DIR})
target_link_libraries(host ${LUA_LIBRARIES})
set_target_properties(host PROPERTIES ENABLE_EXPORTS ON)
