#include <csignal>
#include <iostream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cli/commands.hpp"
#include "ecodispatch/model/error.hpp"

int main(int argc, char** argv) {
  std::ios::sync_with_stdio(false);
#ifdef __GLIBC__
  // Memory that is handed back to the system must be faulted in again, which is a tenth of a short run.
  constexpr int megabyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 16 * megabyte);  // NOLINT(concurrency-mt-unsafe): there is one thread yet
  mallopt(M_TRIM_THRESHOLD, 64 * megabyte);  // NOLINT(concurrency-mt-unsafe)
#endif
  (void)std::signal(SIGXFSZ, SIG_IGN);
  (void)std::signal(SIGPIPE, SIG_IGN);  // A closed pipe is then a failed write, reported below.
  try {
    const int status = ecodispatch::cli::run(argc, argv);
    if (!std::cout.flush()) throw ecodispatch::Error("the output could not be written in full");
    return status;
  } catch (const std::bad_alloc&) {
    std::cerr << "error: the case needs more memory than there is\n";
  } catch (const ecodispatch::Error& errors) {
    std::cerr << "error: " << ecodispatch::Error(errors.where(), errors.cause()).what() << '\n';
    for (const ecodispatch::Error& error : errors.others()) std::cerr << "error: " << error.what() << '\n';
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
  }
  return ecodispatch::cli::bad_input;
}
