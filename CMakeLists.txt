cmake_minimum_required(VERSION 3.18...4.0)
project(fastmpl LANGUAGES CXX)

option(FASTMPL_STRICT "Treat warnings as errors" OFF)
option(FASTMPL_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 20)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module NumPy)
find_package(nanobind CONFIG REQUIRED)

set(native src/fastmpl/_kernels/native)
file(GLOB sources CONFIGURE_DEPENDS ${native}/*/*.cpp)
list(FILTER sources EXCLUDE REGEX passes.cpp)
include_directories(${native})
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_native SYSTEM PRIVATE ${Python_NumPy_INCLUDE_DIRS})
set(flags -fno-trapping-math -Wall -Wextra $<$<BOOL:${FASTMPL_STRICT}>:-Werror>)
if(FASTMPL_SANITIZE)
  list(APPEND flags -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_link_options(_native PRIVATE -fsanitize=address,undefined)
endif()
target_compile_options(_native PRIVATE -O2 -ftree-vectorize ${flags})
# Most of the time that a file takes to compile goes to these.
target_precompile_headers(_native PRIVATE ${native}/base/library.hpp)

# No -march flag: the wheel runs on any CPU of its platform. The few passes that gain from wide
# vectors are compiled once for each width, and Numba compiles the products where they run.
function(add_passes name)
  add_library(${name} OBJECT ${native}/vectors/passes.cpp)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_definitions(${name} PRIVATE FASTMPL_PASSES=k${name}Passes)
  target_compile_options(${name} PRIVATE ${flags} ${ARGN})
  target_link_libraries(_native PRIVATE ${name})
endfunction()
add_passes(Portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  add_passes(Avx2 -mavx2 -mfma)
  add_passes(Avx512 -mavx512dq -mavx512bw -mavx512vl -mfma)
  target_compile_definitions(_native PRIVATE FASTMPL_X86)
endif()

install(TARGETS _native LIBRARY DESTINATION fastmpl/_kernels)
