#include "lp/highs.hpp"

#include <interfaces/highs_c_api.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <type_traits>

#include "ecodispatch/model/error.hpp"
#include "lp/worker.hpp"

namespace ecodispatch {
namespace {

static_assert(std::is_same_v<HighsInt, int>, "HiGHS must be built with 32-bit indices");

constexpr int watch_milliseconds = 50;
constexpr int nodes_to_complete_a_start = 500;

thread_local bool is_solver_thread = false;

/// In a smaller program no step of HiGHS is long, and a process would cost more than the run.
bool is_large(const LinearProgram& program) { return program.values.size() >= 20'000; }

[[noreturn]] void throw_refused() {
  throw Error("HiGHS refused the model; the case has numbers of extreme size");
}

/// Null if HiGHS refuses the program.
std::shared_ptr<void> load(const LinearProgram& program, bool with_integers) {
  std::shared_ptr<void> highs(Highs_create(), Highs_destroy);
  Highs_setBoolOptionValue(highs.get(), "output_flag", 0);
  Highs_setIntOptionValue(highs.get(), "threads", 1);  // So that every run takes the same path.
  const std::vector<int> continuous(program.columns(), kHighsVarTypeContinuous);
  const HighsInt status = Highs_passMip(
      highs.get(), static_cast<int>(program.columns()), static_cast<int>(program.rows()),
      static_cast<int>(program.values.size()), kHighsMatrixFormatRowwise, kHighsObjSenseMinimize, 0,
      program.cost.data(), program.column_low.data(), program.column_high.data(), program.row_low.data(),
      program.row_high.data(), program.row_starts.data(), program.indices.data(), program.values.data(),
      (with_integers ? program.integrality : continuous).data());
  return status == kHighsStatusError ? nullptr : highs;
}

LpAnswer run(void* highs) {
  Highs_run(highs);
  LpAnswer answer;
  const HighsInt status = Highs_getModelStatus(highs);
  if (status == kHighsModelStatusOptimal) answer.status = LpAnswer::Status::optimal;
  // No objective of ours is unbounded.
  if (status == kHighsModelStatusInfeasible || status == kHighsModelStatusUnboundedOrInfeasible)
    answer.status = LpAnswer::Status::infeasible;
  HighsInt found = kHighsSolutionStatusNone;
  Highs_getIntInfoValue(highs, "primal_solution_status", &found);
  if (found == kHighsSolutionStatusFeasible || answer.status == LpAnswer::Status::optimal) {
    answer.x.resize(Highs_getNumCol(highs));
    Highs_getSolution(highs, answer.x.data(), nullptr, nullptr, nullptr);
    answer.objective = Highs_getObjectiveValue(highs);
  }
  return answer;
}

LpAnswer run_linear(void* highs, const LpWatch& goes_on) {
  std::atomic<bool> stops = false;
  const auto interrupt = [](int /*event*/, const char* /*message*/, const HighsCallbackDataOut* /*out*/,
                            HighsCallbackDataIn* in, void* flag) {
    in->user_interrupt = *static_cast<std::atomic<bool>*>(flag) ? 1 : 0;
  };
  Highs_setCallback(highs, interrupt, &stops);
  if (goes_on) Highs_startCallback(highs, kHighsCallbackSimplexInterrupt);
  std::future<LpAnswer> running =
      std::async(is_solver_thread && !goes_on ? std::launch::deferred : std::launch::async, run, highs);
  while (goes_on &&
         running.wait_for(std::chrono::milliseconds(watch_milliseconds)) != std::future_status::ready)
    stops = stops || !goes_on();
  LpAnswer answer = running.get();
  answer.duals.resize(Highs_getNumRow(highs));
  answer.reduced_costs.resize(Highs_getNumCol(highs));
  Highs_getSolution(highs, nullptr, answer.reduced_costs.data(), nullptr, answer.duals.data());
  if (answer.status == LpAnswer::Status::optimal) answer.bound = answer.objective;
  return answer;
}

/// What a mixed-integer search tells its caller. A point follows `point`, and `progress` waits for a reply.
struct Message {
  enum class Kind { point, progress, end, refused };

  Kind kind;
  LpAnswer::Status status = LpAnswer::Status::stopped;
  double objective = unlimited;
  double bound = -unlimited;
};

/// The worker's side of a mixed-integer search.
class MipJob {
 public:
  MipJob(const LinearProgram& program, const MipSettings& settings, const Channel& caller)
      : program_(program), settings_(settings), caller_(caller) {}

  void run_search();

 private:
  [[nodiscard]] std::vector<double> completed_start();
  void tell(Message message) { goes_on_ = goes_on_ && caller_.send(std::span(&message, 1)); }
  void tell_point(std::span<const double> x, double objective);
  void tell_progress(double objective, double bound);
  static void listen(int event, const char* text, const HighsCallbackDataOut* out, HighsCallbackDataIn* in,
                     void* job);

  const LinearProgram& program_;
  const MipSettings& settings_;
  const Channel& caller_;
  std::pair<double, double> told_{unlimited, -unlimited};
  bool is_completing_ = false;
  bool goes_on_ = true;
};

void MipJob::tell_point(std::span<const double> x, double objective) {
  tell({.kind = Message::Kind::point, .objective = objective});
  goes_on_ = goes_on_ && caller_.send(x);
}

// Waiting for the reply makes the search stop at the same node in every run.
void MipJob::tell_progress(double objective, double bound) {
  if (is_completing_ || std::exchange(told_, {objective, bound}) == std::pair(objective, bound)) {
    goes_on_ = goes_on_ && !caller_.is_ready_within(0);  // Unasked, the caller can only have hung up.
    return;
  }
  tell({.kind = Message::Kind::progress, .objective = objective, .bound = bound});
  char reply = 0;
  goes_on_ = goes_on_ && caller_.receive(std::span(&reply, 1));
}

void MipJob::listen(int event, const char* /*text*/, const HighsCallbackDataOut* out, HighsCallbackDataIn* in,
                    void* job) {
  MipJob& self = *static_cast<MipJob*>(job);
  if (event == kHighsCallbackMipImprovingSolution)
    return self.tell_point({out->mip_solution, self.program_.columns()}, out->objective_function_value);
  self.tell_progress(out->mip_primal_bound, out->mip_dual_bound);
  in->user_interrupt = self.goes_on_ ? 0 : 1;
}

// HiGHS would do this itself, but would report the bounds of the restricted program as if they were the
// whole one's.
std::vector<double> MipJob::completed_start() {
  const std::shared_ptr<void> highs = load(program_, true);
  std::vector<double> low = program_.column_low;
  std::vector<double> high = program_.column_high;
  for (const auto& [column, value] : settings_.start) {
    if (value < low[column] || value > high[column]) return {};
    low[column] = high[column] = value;
  }
  Highs_changeColsBoundsByRange(highs.get(), 0, static_cast<int>(low.size()) - 1, low.data(), high.data());
  Highs_setIntOptionValue(highs.get(), "mip_max_nodes", nodes_to_complete_a_start);
  Highs_setBoolOptionValue(highs.get(), "mip_heuristic_run_feasibility_jump", 0);
  Highs_setCallback(highs.get(), listen, this);
  Highs_startCallback(highs.get(), kHighsCallbackMipInterrupt);
  is_completing_ = true;
  LpAnswer answer = run(highs.get());
  is_completing_ = false;
  return std::move(answer.x);
}

void MipJob::run_search() {
  const std::shared_ptr<void> highs = load(program_, true);
  if (!highs) return tell({Message::Kind::refused});
  Highs_setDoubleOptionValue(highs.get(), "mip_rel_gap", settings_.gap);
  Highs_setDoubleOptionValue(highs.get(), "mip_abs_gap", 1e-9);
  if (settings_.goal == MipGoal::proof) Highs_setStringOptionValue(highs.get(), "presolve", "off");
  // That heuristic's effort does not shrink with the program, and is then most of the run.
  if (!is_large(program_) || !settings_.start.empty())
    Highs_setBoolOptionValue(highs.get(), "mip_heuristic_run_feasibility_jump", 0);
  if (const std::vector<double> start = settings_.start.empty() ? std::vector<double>() : completed_start();
      !start.empty())
    Highs_setSolution(highs.get(), start.data(), nullptr, nullptr, nullptr);
  Highs_setCallback(highs.get(), listen, this);
  Highs_startCallback(highs.get(), kHighsCallbackMipImprovingSolution);
  Highs_startCallback(highs.get(), kHighsCallbackMipInterrupt);

  const LpAnswer answer = run(highs.get());
  if (!answer.x.empty()) tell_point(answer.x, answer.objective);
  Message end{Message::Kind::end, answer.status};
  if (answer.status == LpAnswer::Status::optimal)
    Highs_getDoubleInfoValue(highs.get(), "mip_dual_bound", &end.bound);
  if (answer.status == LpAnswer::Status::infeasible) end.bound = unlimited;
  tell(end);
}

/// Takes one message into `answer`. False once the search is over, or is to be.
bool hear(const Channel& worker, const MipSettings& settings, std::size_t columns, LpAnswer& answer) {
  Message message{};
  if (!worker.receive(std::span(&message, 1))) return false;
  if (message.kind == Message::Kind::refused) throw_refused();
  if (message.kind == Message::Kind::point) {
    std::vector<double> x(columns);
    if (!worker.receive(std::span(x))) return false;
    if (settings.on_solution && x != answer.x) settings.on_solution(x, message.objective);
    answer.x = std::move(x);
    answer.objective = message.objective;
    return true;
  }
  if (settings.goal == MipGoal::proof) {
    answer.status = message.status;
    if (message.kind == Message::Kind::progress || message.status != LpAnswer::Status::stopped)
      answer.bound = message.bound;
  }
  const char reply = 1;
  return message.kind == Message::Kind::progress &&
         (!settings.keep_going || settings.keep_going(message.objective, answer.bound)) &&
         worker.send(std::span(&reply, 1));
}

}  // namespace

LpAnswer solve_mip(const LinearProgram& program, const MipSettings& settings) {
  LpAnswer answer;
  const Worker worker([&](const Channel& caller) { MipJob(program, settings, caller).run_search(); },
                      is_large(program));
  while (settings.deadline == nullptr || settings.deadline->goes_on()) {
    if (worker.channel().is_ready_within(watch_milliseconds) &&
        !hear(worker.channel(), settings, program.columns(), answer))
      break;
  }
  return answer;
}

void with_one_solver_thread(const std::function<void()>& work) {
  std::async(std::launch::async, [&] {
    is_solver_thread = true;
    work();
  }).get();
}

LpAnswer solve_lp(const LinearProgram& program, const LpWatch& goes_on) {
  LpBasis none;
  return solve_lp(program, goes_on, none);
}

LpAnswer solve_lp(const LinearProgram& program, const LpWatch& goes_on, LpBasis& basis) {
  const std::shared_ptr<void> highs = load(program, false);
  if (!highs) throw_refused();
  Highs_setStringOptionValue(highs.get(), "presolve", "off");
  const bool is_warm = !basis.rows.empty();
  basis.columns.resize(program.columns(), kHighsBasisStatusLower);
  basis.rows.resize(program.rows(), kHighsBasisStatusBasic);
  if (is_warm) {
    constexpr int devex = 1;  // The steepest edges of a given basis would take longer than the few steps.
    Highs_setIntOptionValue(highs.get(), "simplex_dual_edge_weight_strategy", devex);
    Highs_setBasis(highs.get(), basis.columns.data(), basis.rows.data());
  }
  LpAnswer answer = run_linear(highs.get(), goes_on);
  if (answer.status == LpAnswer::Status::optimal)
    Highs_getBasis(highs.get(), basis.columns.data(), basis.rows.data());
  return answer;
}

LpRelaxation::LpRelaxation(const LinearProgram& program, double tolerance)
    : program_(program), highs_(load(program, false)), rows_passed_(program.rows()) {
  if (!highs_) throw_refused();
  Highs_setDoubleOptionValue(highs_.get(), "primal_feasibility_tolerance", tolerance);
}

LpAnswer LpRelaxation::solve(const LpWatch& goes_on) {
  for (auto j = static_cast<std::size_t>(Highs_getNumCol(highs_.get())); j < program_.columns(); ++j)
    Highs_addCol(highs_.get(), program_.cost[j], program_.column_low[j], program_.column_high[j], 0, nullptr,
                 nullptr);
  const int first_entry = program_.row_starts[rows_passed_];
  std::vector<int> starts;
  for (std::size_t row = rows_passed_; row < program_.rows(); ++row)
    starts.push_back(program_.row_starts[row] - first_entry);
  if (Highs_addRows(highs_.get(), static_cast<int>(starts.size()), program_.row_low.data() + rows_passed_,
                    program_.row_high.data() + rows_passed_, program_.row_starts.back() - first_entry,
                    starts.data(), program_.indices.data() + first_entry,
                    program_.values.data() + first_entry) == kHighsStatusError)
    throw_refused();
  rows_passed_ = program_.rows();
  return run_linear(highs_.get(), goes_on);
}

}  // namespace ecodispatch
