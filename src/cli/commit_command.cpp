#include "cli/commands.hpp"
#include "cli/print.hpp"
#include "cli/progress.hpp"
#include "ecodispatch/study/commit.hpp"

namespace ecodispatch::cli {
ExitStatus run_commit(const Arguments& arguments) {
  CommitOptions options = arguments.commit;
  options.method = commit_method(arguments.method);
  options.minimize = arguments.minimize;
  options.prices = prices_of(arguments);
  options.caps = caps_of(arguments);
  options.threads = arguments.threads;
  const Case system = load_case(arguments);
  return print(with_progress(options, [&] { return commit(system, options); }), arguments.json,
               detail_of(arguments));
}

}  // namespace ecodispatch::cli
