// ecodispatch._core, the private half of the Python package. Its signatures are in _core.pyi.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "answer.hpp"
#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/io/write_tables.hpp"
#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatcher.hpp"
#include "ecodispatch/study/expand.hpp"
#include "ecodispatch/study/frontier.hpp"
#include "ecodispatch/study/page.hpp"
#include "ecodispatch/study/verify.hpp"
#include "interruptible.hpp"

namespace ecodispatch::python {
namespace {

namespace py = pybind11;
using SharedCase = std::shared_ptr<Case>;
using Amounts = std::map<std::string, double>;

/// Sets `option` from the keyword of that name.
template <typename Value>
void take(const py::kwargs& given, const char* name, Value& option) {
  try {
    if (!given[name].is_none()) option = given[name].cast<Value>();
  } catch (const py::cast_error&) {
    throw py::type_error(std::string(name) + " cannot be " + py::repr(given[name]).cast<std::string>());
  }
}

/// The enumerators count from 0 to `last`.
template <typename Method>
Method method_in(const py::kwargs& given, Method last) {
  std::string name;
  take(given, "method", name);
  std::string known;
  for (int k = 0; k <= static_cast<int>(last); ++k) {
    if (to_string(static_cast<Method>(k)) == name) return static_cast<Method>(k);
    known += (k > 0 ? ", " : "") + std::string(to_string(static_cast<Method>(k)));
  }
  throw Error("there is no method '" + name + "'; there are " + known);
}

std::vector<Cap> caps_in(const py::kwargs& given) {
  Amounts amounts;
  take(given, "caps", amounts);
  std::vector<Cap> caps;
  for (const auto& [pollutant, amount] : amounts) caps.push_back({pollutant, amount});
  return caps;
}

template <typename Options>
Options goal_in(const py::kwargs& given) {
  Options options{.caps = caps_in(given)};
  take(given, "minimize", options.minimize);
  take(given, "prices", options.prices);
  take(given, "time_limit", options.time_limit);
  take(given, "threads", options.threads);
  return options;
}

Answer schedule_answer(Result result, const SharedCase& system) {
  const auto shared = std::make_shared<const Result>(std::move(result));
  return answer_of(*shared, [=] { return html_page(*shared, *system); });
}

Answer run_dispatch(const SharedCase& system, const py::kwargs& given) {
  auto options = goal_in<DispatchOptions>(given);
  options.method = method_in(given, DispatchMethod::newton);
  take(given, "by_company", options.by_company);
  take(given, "gap", options.gap);
  return interruptibly([=](const GoesOn& goes_on) mutable {
    options.progress = goes_on;
    return schedule_answer(dispatch(*system, options), system);
  });
}

Answer run_commit(const SharedCase& system, const py::kwargs& given) {
  auto options = goal_in<CommitOptions>(given);
  options.method = method_in(given, CommitMethod::benders);
  take(given, "gap", options.gap);
  take(given, "window", options.window);
  take(given, "lookahead", options.lookahead);
  return interruptibly([=](const GoesOn& goes_on) mutable {
    options.progress = goes_on;
    return schedule_answer(commit(*system, options), system);
  });
}

Answer run_verify(const SharedCase& system, const std::string& file, const py::kwargs& given) {
  auto options = goal_in<VerifyOptions>(given);
  take(given, "gap", options.tolerances.gap);
  take(given, "power_tolerance", options.tolerances.rules.power);
  take(given, "hold_commitment", options.hold_commitment);
  std::optional<double> claimed_cost;
  take(given, "claimed_cost", claimed_cost);
  return interruptibly([=](const GoesOn& goes_on) mutable {
    options.progress = goes_on;
    Submission submission = read_submission(file, *system, options);
    if (claimed_cost) submission.cost = claimed_cost;
    const Verdict verdict = verify(*system, submission, options);
    return answer_of(verdict, [=] { return html_page(verdict, *system, submission); });
  });
}

Answer run_frontier(const SharedCase& system, const py::kwargs& given) {
  FrontierOptions options{.method = method_in(given, DispatchMethod::newton), .caps = caps_in(given)};
  take(given, "pollutant", options.pollutant);
  take(given, "points", options.points);
  take(given, "threads", options.threads);
  return interruptibly([=](const GoesOn& goes_on) mutable {
    options.progress = goes_on;
    const Frontier found = frontier(*system, options);
    return answer_of(found, [=] { return html_page(found); });
  });
}

Answer run_expand(const SharedCase& system, const py::kwargs& given) {
  ExpandOptions options{.prices = {Amounts{}},
                        .search = given["wide"].cast<bool>() ? MixSearch::wide : MixSearch::erc,
                        .method = method_in(given, CommitMethod::benders)};
  take(given, "pollutant", options.pollutant);
  take(given, "reduction", options.reductions.emplace_back());
  take(given, "prices", options.prices.front());
  take(given, "effort", options.effort);
  take(given, "lifetime", options.lifetime);
  take(given, "discount_rate", options.discount_rate);
  take(given, "threads", options.threads);
  return interruptibly([=](const GoesOn& goes_on) mutable {
    options.progress = goes_on;
    const Expansion found = expand(*system, options);
    return answer_of(found, [=] { return html_page(found); });
  });
}

SharedCase run_read(const std::string& path, const py::kwargs& given) {
  ReadOptions options;
  std::optional<std::string> limits;
  std::optional<std::uint64_t> wind_seed;
  std::string company;
  bool n_minus_1 = false;
  take(given, "demand", options.demand);
  take(given, "limits", limits);
  take(given, "period_minutes", options.period_minutes);
  take(given, "wind_seed", wind_seed);
  take(given, "company", company);
  take(given, "n_1", n_minus_1);
  options.limits = limits;
  return interruptibly([=](const GoesOn&) {
    Case system = read_case(path, options);
    if (n_minus_1) add_line_contingencies(system);
    if (wind_seed) draw_wind(system, *wind_seed);
    if (options.demand && !company.empty()) system.company_loads[company] = system.load;
    return std::make_shared<Case>(company.empty() ? std::move(system) : company_case(system, company));
  });
}

/// The reserves and the companies' demands, by their columns of demand.csv, and the loads by bus.
py::tuple beside_demand(const Case& system) {
  using Series = std::map<std::string, std::vector<double>>;
  Series reserves = {{"reserve", system.load.reserve},
                     {"regulation_up", system.services.regulation_up},
                     {"regulation_down", system.services.regulation_down},
                     {"operating_reserve", system.services.operating_reserve}};
  Series companies;
  for (const auto& [company, load] : system.company_loads) {
    reserves["reserve_" + company] = load.reserve;
    companies["demand_" + company] = load.demand;
  }
  return py::make_tuple(reserves, companies, system.bus_loads);
}

template <typename Cell>
py::array_t<Cell> array_of(const Grid<Cell>& grid) {
  return py::array_t<Cell>({grid.periods(), grid.units()}, grid.empty() ? nullptr : grid.row(0).data());
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
void raise_python_error(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const Error& first) {
    const py::object type = py::module_::import("ecodispatch._error").attr("Error");
    const auto convert = [&](const Error& error, const py::list& others) {
      return type(py::bytes(error.cause()).attr("decode")("utf-8", "replace"), error.where().file,
                  error.where().row, error.where().column, others);
    };
    py::list others;
    for (const Error& other : first.others()) others.append(convert(other, py::list()));
    PyErr_SetObject(type.ptr(), convert(first, others).ptr());
  }
}

/// Keeps the participation factors of its last answer, since the tuple of an answer has no room for them.
struct LiveDispatcher : Dispatcher {
  using Dispatcher::Dispatcher;
  std::span<const double> factors;
};

py::array_t<double> array_of_span(std::span<const double> values) {
  return py::array_t<double>(static_cast<py::ssize_t>(values.size()), values.data());
}

void define_dispatcher(py::module_& core) {
  py::class_<LiveDispatcher>(core, "Dispatcher")
      .def(py::init([](const Case& system, const std::string& minimize, const Amounts& prices,
                       bool best_effort, bool participation, const Amounts& budgets,
                       const std::string& state) {
        return LiveDispatcher(system, {minimize, prices, best_effort, participation, budgets, state});
      }))
      .def("unit", &Dispatcher::unit)
      .def("set_available", &Dispatcher::set_available)
      .def("set_limits", &Dispatcher::set_limits)
      .def("set_output", &Dispatcher::set_output)
      .def("set_fuel_price", &Dispatcher::set_fuel_price)
      .def("set_offer", [](LiveDispatcher& dispatcher, std::size_t unit,
                           const std::vector<double>& prices) { dispatcher.set_offer(unit, prices); })
      .def("set_price", &Dispatcher::set_price)
      .def("set_cap", &Dispatcher::set_cap)
      .def("cost", &Dispatcher::cost)
      .def("emissions", &Dispatcher::emissions)
      .def("participation",
           [](const LiveDispatcher& dispatcher) { return array_of_span(dispatcher.factors); })
      .def("budget",
           [](const LiveDispatcher& dispatcher, std::string_view pollutant) {
             const EmissionBudget budget = dispatcher.budget(pollutant);
             return py::make_tuple(budget.left, budget.periods_left, budget.price);
           })
      .def("save", [](const LiveDispatcher& dispatcher, const std::string& file) { dispatcher.save(file); })
      // It keeps the GIL: a call takes microseconds, and the lock is what lets threads share a Dispatcher.
      .def("dispatch", [](LiveDispatcher& dispatcher, double demand) {
        const SetPoints& points = dispatcher.dispatch(demand);
        dispatcher.factors = points.participation;
        const auto nearest =
            points.status == Status::infeasible ? std::optional(points.nearest) : std::nullopt;
        return py::make_tuple(to_string(points.status), array_of_span(points.power), points.lambda,
                              points.losses, points.reason, nearest);
      });
}

void define_module(py::module_& core) {
  core.attr("version") = ECODISPATCH_VERSION;
  py::register_local_exception_translator(raise_python_error);
  py::class_<Case, SharedCase>(core, "Case")
      .def("units",
           [](const Case& system) {
             py::list names;
             for (const Unit& unit : system.units) names.append(unit.name);
             return names;
           })
      .def("pollutants", &pollutants)
      .def("demand", [](const Case& system) { return system.load.demand; })
      .def("beside_demand", beside_demand)
      .def_readonly("period_hours", &Case::period_hours)
      .def_readonly("note", &Case::note)
      .def_readonly("warnings", &Case::warnings)
      .def("save", [](const Case& system, const std::string& folder) { save_case(folder, system); });
  py::class_<Answer>(core, "Answer")
      .def_readonly("json", &Answer::json)
      .def_readonly("text", &Answer::text)
      .def("power", [](const Answer& answer) { return array_of(answer.schedule.power); })
      .def("on", [](const Answer& answer) { return array_of(answer.schedule.on); })
      .def("page", [](const Answer& answer) {
        return interruptibly([page = answer.page](const GoesOn&) { return page(); });
      });
  core.def("read_case", run_read);
  core.def("case_tables", [](const std::string& path) { return case_tables(path); });
  core.def("dispatch", run_dispatch);
  core.def("commit", run_commit);
  core.def("verify", run_verify);
  core.def("frontier", run_frontier);
  core.def("expand", run_expand);
  core.def("save_page", [](const std::string& file, const std::string& page) { save_page(file, page); });
  define_dispatcher(core);
}

}  // namespace
}  // namespace ecodispatch::python

// NOLINTNEXTLINE
PYBIND11_MODULE(_core, core) { ecodispatch::python::define_module(core); }
