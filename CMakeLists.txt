cmake_minimum_required(VERSION 3.18...4.0)
project(fastmpl LANGUAGES CXX)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# No -march flag: the wheel runs on any CPU of its platform. The vector kernels are compiled
# by Numba, on the machine that runs them.
nanobind_add_module(_int128 NOMINSIZE src/fastmpl/_kernels/int128.cpp)
target_compile_features(_int128 PRIVATE cxx_std_17)

install(TARGETS _int128 LIBRARY DESTINATION fastmpl/_kernels)
