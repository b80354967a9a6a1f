cmake_minimum_required(VERSION 3.18...4.0)
project(fastmpl LANGUAGES CXX)

option(FASTMPL_STRICT "Treat warnings as errors" OFF)
option(FASTMPL_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 20)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module NumPy)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_int128 NOMINSIZE src/fastmpl/_kernels/int128.cpp)
install(TARGETS _int128 LIBRARY DESTINATION fastmpl/_kernels)

# No -march flag: the wheel runs on any CPU of its platform.
file(GLOB sources CONFIGURE_DEPENDS src/fastmpl/_kernels/native/*.cpp)
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_native SYSTEM PRIVATE ${Python_NumPy_INCLUDE_DIRS})
target_compile_options(_native PRIVATE -O2 -Wall -Wextra $<$<BOOL:${FASTMPL_STRICT}>:-Werror>)

install(TARGETS _native LIBRARY DESTINATION fastmpl/_kernels)
