# With clang, this builds the readers alone, instrumented. Otherwise the file is only there for clang-tidy.
if(NOT ECODISPATCH_FUZZ)
  add_library(ecodispatch_fuzz OBJECT EXCLUDE_FROM_ALL readers.cpp)
  target_include_directories(ecodispatch_fuzz PRIVATE ../src)
  target_link_libraries(ecodispatch_fuzz PRIVATE ecodispatch)
  return()
endif()

set(reader_sources ${library_sources})
list(FILTER reader_sources INCLUDE REGEX "/src/(io|model)/|/src/air/weather")
add_executable(ecodispatch_fuzz readers.cpp ../src/cli/stream_request.cpp ${reader_sources})
target_include_directories(ecodispatch_fuzz PRIVATE ../include ../src)
target_compile_options(ecodispatch_fuzz PRIVATE -O1 -g1 -fsanitize=fuzzer,address,undefined,float-cast-overflow
                                                -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
target_link_options(ecodispatch_fuzz PRIVATE -fsanitize=fuzzer,address,undefined)
target_link_libraries(ecodispatch_fuzz PRIVATE Boost::headers fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX
                                               ZLIB::ZLIB EXPAT::EXPAT libzip::zip)
