find_package(Catch2 2.13 CONFIG REQUIRED)

# Catch2's header is slow to compile, so the tests are built in a few large pieces.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(ecodispatch_tests ${test_sources})
set_target_properties(ecodispatch_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 12)
set_source_files_properties(support/main.cpp support/allocations.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(ecodispatch_tests PRIVATE -O0)
target_compile_definitions(ecodispatch_tests PRIVATE ECODISPATCH_ROOT="${PROJECT_SOURCE_DIR}"
                                                     ECODISPATCH_PROGRAM="$<TARGET_FILE:ecodispatch_command>")
target_include_directories(ecodispatch_tests PRIVATE . ../src)
target_link_libraries(ecodispatch_tests PRIVATE ecodispatch Catch2::Catch2 fmt::fmt nlohmann_json::nlohmann_json
                                                OpenMP::OpenMP_CXX highs::highs)
add_dependencies(ecodispatch_tests ecodispatch_command)

include(Catch)
catch_discover_tests(ecodispatch_tests)

# The tests of the program beside other solvers, and those of the Python package. `make test` installs what they need.
file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" program/test_*.py python/test_*.py)
if(NOT ECODISPATCH_PYTHON_MODULE)
  list(FILTER python_tests EXCLUDE REGEX "^python/")
endif()
foreach(file IN LISTS python_tests)
  string(REGEX REPLACE "(.*)/test_(.*).py" "\\1: \\2" name "${file}")
  add_test(NAME "${name}" COMMAND "${ECODISPATCH_DOWNLOADS}/venv/bin/python" -m pytest -q "${file}"
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties("${name}" PROPERTIES COST 100
                       ENVIRONMENT "ECODISPATCH_PROGRAM=$<TARGET_FILE:ecodispatch_command>")
endforeach()
