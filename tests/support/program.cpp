#include "support/program.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <cstdlib>

#include "support/cases.hpp"

namespace ecodispatch::test {

Run run_program(const std::string& arguments, const std::string& input) {
  const Scratch scratch;
  scratch.write("in", input);
  const std::string command =
      fmt::format("cd '{0}'; <'{1}/in' >'{1}/out' 2>'{1}/err' '{2}' {3}", ECODISPATCH_ROOT,
                  scratch.path().string(), ECODISPATCH_PROGRAM, arguments);
  const int status = std::system(command.c_str());  // NOLINT(concurrency-mt-unsafe)
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, scratch.read("out"), scratch.read("err")};
}

}  // namespace ecodispatch::test
