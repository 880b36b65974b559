cmake_minimum_required(VERSION 3.21)
project(ecodispatch VERSION 0.1.0 DESCRIPTION "Schedules power plants at least cost under emission limits"
        LANGUAGES CXX)

option(ECODISPATCH_DEVELOPER "Also define the tests, the reproduction report and the benchmarks" OFF)
option(ECODISPATCH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(ECODISPATCH_PYTHON_MODULE "Also define the Python module, which needs pybind11" OFF)
option(ECODISPATCH_FUZZ "Define the fuzzer of the readers, which needs clang" OFF)
option(ECODISPATCH_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Boost 1.74 CONFIG)
find_package(CLI11 2 CONFIG)
find_package(Eigen3 CONFIG)
find_package(fmt 8 CONFIG)
find_package(nlohmann_json 3.10 CONFIG)
find_package(EXPAT 2.4)
find_package(ZLIB)
include(cmake/Libzip.cmake)
if(NOT (Boost_FOUND AND CLI11_FOUND AND Eigen3_FOUND AND fmt_FOUND AND nlohmann_json_FOUND AND EXPAT_FOUND
        AND ZLIB_FOUND AND TARGET libzip::zip))
  message(FATAL_ERROR "A library is missing. On Debian or Ubuntu, run:\n"
                      "  apt-get install libboost-dev libcli11-dev libeigen3-dev libexpat1-dev libfmt-dev libzip-dev "
                      "nlohmann-json3-dev zlib1g-dev")
endif()
find_package(OpenMP REQUIRED COMPONENTS CXX)
include(GNUInstallDirs)
include(cmake/Highs.cmake)

# The three floating-point flags change no result. The first two let loops with square roots and comparisons
# vectorise; the third keeps fused multiply-adds out, so that every processor gives the same bits.
add_compile_options(-fno-math-errno -fno-trapping-math -ffp-contract=off)
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wno-missing-field-initializers)
if(ECODISPATCH_WERROR)
  add_compile_options(-Werror)
endif()
if(ECODISPATCH_SANITIZE)
  add_compile_options(-g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/[^/]*$")
add_library(ecodispatch STATIC ${library_sources})
add_library(ecodispatch::ecodispatch ALIAS ecodispatch)
target_compile_features(ecodispatch PUBLIC cxx_std_20)
set_target_properties(ecodispatch PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(ecodispatch PRIVATE -fno-semantic-interposition)
target_include_directories(ecodispatch PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}> PRIVATE src)
target_link_libraries(ecodispatch PRIVATE fmt::fmt OpenMP::OpenMP_CXX highs::highs ZLIB::ZLIB EXPAT::EXPAT libzip::zip
                      $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>
                      $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# Parsing these takes most of a small file's time to compile.
target_precompile_headers(ecodispatch PRIVATE <algorithm> <cmath> <functional> <map> <memory> <numeric> <optional>
                                              <span> <string> <unordered_map> <vector> <fmt/format.h>)
# In a debug build fmt's pragmas leak __OPTIMIZE__ out of the precompiled header, and g++ then fails on Eigen.
target_compile_options(ecodispatch PRIVATE "-DFMT_GCC_PRAGMA(x)=")

file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.cpp)
add_executable(ecodispatch_command ${command_sources})
set_target_properties(ecodispatch_command PROPERTIES OUTPUT_NAME ecodispatch)
target_compile_definitions(ecodispatch_command PRIVATE ECODISPATCH_VERSION="${PROJECT_VERSION}")
target_include_directories(ecodispatch_command PRIVATE src)
# The program only passes arguments on. Their parser is slow to optimise, and runs once.
if(NOT ECODISPATCH_SANITIZE)
  target_compile_options(ecodispatch_command PRIVATE -O1)
endif()
set_source_files_properties(src/cli/command_line.cpp PROPERTIES COMPILE_OPTIONS -O0)
target_link_libraries(ecodispatch_command PRIVATE ecodispatch CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)

if(ECODISPATCH_PYTHON_MODULE OR SKBUILD)
  add_subdirectory(python)
endif()
if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  include(cmake/Install.cmake)
endif()
if(ECODISPATCH_DEVELOPER)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(validation)
  add_subdirectory(bench)
  add_executable(capped_week EXCLUDE_FROM_ALL examples/consumer/capped_week.cpp)  # So that clang-tidy reads it.
  target_link_libraries(capped_week PRIVATE ecodispatch)
endif()
if(ECODISPATCH_DEVELOPER OR ECODISPATCH_FUZZ)
  add_subdirectory(fuzz)
endif()
