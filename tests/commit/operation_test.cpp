// A case worked out by hand for each rule of docs/series.md, storage.md, reserves.md and network.md, and a
// change to its schedule that the checker must catch.
#include "ecodispatch/check/check.hpp"
#include "ecodispatch/io/read_solution.hpp"
#include "ecodispatch/io/write_json.hpp"
#include "ecodispatch/io/write_tables.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/verify.hpp"
#include "support/cases.hpp"
#include "support/lagrange_alone.hpp"

namespace ecodispatch::test {
namespace {

using Files = std::map<std::string, std::string>;

/// The optimum by milp. Lagrange alone must find it too, the case must survive being written and read, and
/// the result must verify from its JSON and from its outputs alone.
Result worked_out(const Case& system, double objective) {
  Result result = commit(system, {.method = CommitMethod::milp, .gap = 1e-8, .threads = 1});
  CAPTURE(result.reason);
  REQUIRE(result.status == Status::optimal);
  CHECK(result.objective == near(objective, 1e-5));
  const Result priced = by_lagrange_alone(system, 1e-6);
  CHECK(priced.objective == near(objective, 1e-5));
  CHECK(priced.bound.value() <= objective + 1e-5);

  const Scratch scratch;
  save_case(scratch.path() / "case", system);
  const Case reread = read_case(scratch.path() / "case", {.period_minutes = 60 * system.period_hours});
  CHECK(commit(reread, {.gap = 1e-8, .threads = 1}).objective == near(objective, 1e-5));
  save_json(scratch.path() / "result.json", result);
  Submission submission = read_solution(scratch.path() / "result.json", system);
  CHECK(submission.actions.links == result.schedule.actions.links);
  CHECK(submission.actions.unserved == result.schedule.actions.unserved);
  for (int round = 0; round < 2; ++round, submission.actions = {}) {
    const Verdict verdict = verify(system, submission);
    CHECK(verdict.optimality == Optimality::optimal);
    CHECK_FALSE(verdict.has_wrong_claim());
  }
  return result;
}

bool breaks(const Case& system, Schedule schedule, const std::string& rule,
            const std::function<void(Schedule&)>& corrupt) {
  corrupt(schedule);
  return std::ranges::count(check(system, schedule).violations, rule, &Violation::rule) > 0;
}

std::string why_infeasible(const Files& files) {
  const Case system = case_from(files);
  const Result result = commit(system, {.threads = 1});
  CHECK(result.status == Status::infeasible);
  CHECK(dispatch(system).status == Status::infeasible);
  return result.reason;
}

constexpr const char* cheap_and_dear = "name,pmin,pmax,cost_1\nA,0,100,10\nB,0,100,30\n";
constexpr const char* two_buses = "name,pmin,pmax,cost_1,bus\nA,0,200,10,a\nB,0,200,30,b\n";

}  // namespace

TEST_CASE("an outage ends a run whatever its minimum time, must_run, ramp and stop limit") {
  const Case system = case_from(
      {{"units.csv",
        "name,pmin,pmax,cost_1,min_up,min_down,must_run,ramp_down,stop_limit,start_cost,initial_hours\n"
        "A,50,100,10,5,2,1,10,50,100,1\nB,0,100,30,,,,,,,\n"},
       {"demand.csv", "period,demand\n1,100\n2,100\n3,100\n4,100\n"},
       {"availability.csv", "period,A\n1,\n2,0\n3,\n4,80\n"}});
  // A gives 100, is out, waits for its min_down, and comes back derated.
  const Result result = worked_out(system, 1000 + 3000 + 3000 + (100 + 800 + 600));
  CHECK(dispatch(system).objective == near(8500));
  CHECK(commit(system, {.window = 1, .lookahead = 1}).objective == near(8500));
  CHECK(breaks(system, result.schedule, "outage", [](Schedule& schedule) { schedule.on(1, 0) = 1; }));
  CHECK(breaks(system, result.schedule, "pmax", [](Schedule& schedule) { schedule.power(3, 0) = 90; }));
  CHECK(breaks(system, result.schedule, "must_run", [](Schedule& schedule) { schedule.on(3, 0) = 0; }));
}

TEST_CASE("a forced status and a minimum by period hold") {
  const Case system = case_from({{"units.csv", cheap_and_dear},
                                 {"demand.csv", "period,demand\n1,80\n2,80\n3,80\n"},
                                 {"forced_status.csv", "period,A,B\n1,0,\n2,,1\n3,,\n"},
                                 {"minimums.csv", "period,B\n1,\n2,20\n3,20\n"}});
  const Result result = worked_out(system, 2400 + (600 + 600) + 800);
  CHECK(breaks(system, result.schedule, "forced_status", [](Schedule& schedule) { schedule.on(0, 0) = 1; }));
  CHECK(breaks(system, result.schedule, "pmin", [](Schedule& schedule) { schedule.power(1, 1) = 10; }));
}

TEST_CASE("fuel prices, marginal costs and offers by period decide the order, and price a start's fuel") {
  const Case system = case_from({{"units.csv",
                                  "name,pmin,pmax,cost_1,fuel_1,fuel_price,start_fuel,initial_hours\n"
                                  "A,10,100,,10,4,20,-1\nB,0,100,30,,,,\nC,0,100,,,,,\n"},
                                 {"demand.csv", "period,demand\n1,100\n2,100\n3,100\n"},
                                 {"fuel_prices.csv", "period,A\n1,\n2,2\n3,\n"},
                                 {"marginal_costs.csv", "period,B\n1,25\n2,\n3,\n"},
                                 {"offers.csv", "unit,period,size,price\nC,,100,50\nC,3,40,5\nC,3,60,35\n"}});
  worked_out(system, 2500 + (2 * 20 + 2000) + (40 * 5 + 60 * 30));
  Case all_on = system;
  all_on.units[2]
      .series.offer.clear();  // The kinks then stay in place, and the periods are dispatched apart.
  const Result result = dispatch(all_on);
  CHECK(result.status == Status::optimal);
  CHECK(result.objective == near(80 + (400 + 90 * 25) + 2000 + (400 + 90 * 30)));
}

TEST_CASE("a start in period 1 may have a limit of its own") {
  const Case system = case_from({{"units.csv",
                                  "name,pmin,pmax,cost_1,start_limit,period_1_start_limit,initial_hours\nA,"
                                  "10,100,10,20,70,-1\nB,0,100,30,,,\n"},
                                 {"demand.csv", "period,demand\n1,100\n"}});
  const Result result = worked_out(system, 700 + 900);
  CHECK(
      breaks(system, result.schedule, "start_limit", [](Schedule& schedule) { schedule.power(0, 0) = 80; }));
}

TEST_CASE("a load that bids is switched like a unit, and takes a demand below 0") {
  const Case system = case_from(
      {{"units.csv", "name,pmin,pmax,cost_1,min_up,initial_hours\nA,0,100,10,,\nboiler,-30,-12,4,2,-1\n"},
       {"demand.csv", "period,demand\n1,-20\n2,10\n3,10\n"}});
  const Result result = worked_out(system, -80 + (220 - 48) + 100);
  CHECK(breaks(system, result.schedule, "pmax", [](Schedule& schedule) { schedule.power(1, 1) = -5; }));
}

TEST_CASE("piecewise emissions and those of a start's fuel count toward a cap") {
  const Case system = case_from(
      {{"units.csv",
        "name,pmin,pmax,cost_1,fuel_price,emit_co2_per_fuel,emit_co2_per_start_fuel,initial_hours\n"
        "A,0,100,,1,0.1,0.1,-5\nB,0,100,30,,,,\n"},
       {"fuel_curves.csv", "unit,power,fuel\nA,0,0\nA,50,500\nA,100,1500\n"},
       {"emission_curves.csv", "unit,pollutant,power,emission\nA,co2,0,0\nA,co2,60,0\nA,co2,100,40\n"},
       {"start_costs.csv", "unit,hours_off,cost,fuel\nA,0,0,10\nA,4,0,100\n"},
       {"limits.csv", "pollutant,cap\nco2,110\n"},
       {"demand.csv", "period,demand\n1,100\n"}});
  // The start emits 10, the first 50 MW 50, the next 10 MW 20, and each further MW 3.
  const Result result = worked_out(system, 100 + 900 + 30 * 30);
  CHECK(result.units[0].start_emissions.at("co2") == near(10));
  CHECK(result.caps[0].price.value() == near(10.0 / 3, 1e-5));
  CHECK(breaks(system, result.schedule, "cap", [](Schedule& schedule) { schedule.power(0, 0) = 71; }));
}

TEST_CASE("least and most fuel hold over a group and a window, on the true pieces") {
  const Case system =
      case_from({{"units.csv", "name,pmin,pmax,cost_1,fuel_1,fuel_price\nA,0,100,,1,10\nB,0,100,30,,\n"},
                 {"fuel_curves.csv", "unit,power,fuel\nB,0,0\nB,40,40\nB,100,160\n"},
                 {"limits.csv", "pollutant,cap,least,units,first,last\nfuel,70,,A,1,1\nfuel,,80,B,2,3\n"},
                 {"demand.csv", "period,demand\n1,100\n2,100\n3,100\n"}});
  // B burns 80 with 60 MWh in one period, where two even ones would take 80 MWh.
  const Result result = worked_out(system, (700 + 900) + (1400 + 1800));
  CHECK(result.caps[0].price.value() == near(20, 1e-5));
  CHECK(result.caps[1].price.value() == near(-10, 1e-5));
  CHECK(breaks(system, result.schedule, "cap", [](Schedule& schedule) { schedule.power(0, 0) = 80; }));
  CHECK(breaks(system, result.schedule, "least_fuel",
               [](Schedule& schedule) { schedule.power(1, 1) = schedule.power(2, 1) = 30; }));
}

TEST_CASE("storage pays its costs, loses energy by the hour, and keeps its least level") {
  const Case system = case_from({{"units.csv",
                                  "name,pmin,pmax,cost_1,storage_energy,self_discharge,min_energy,charge_"
                                  "cost,discharge_cost,holding_cost\n"
                                  "A,0,100,10,,,,,,\nB,0,100,30,,,,,,\nS,-40,40,,100,0.19,2,1,2,0.5\n"},
                                 {"demand.csv", "period,demand\n1,60\n2,150\n"}},
                                {.period_minutes = 30});
  // It takes 20 MWh, of which 18 are left half an hour later, and gives 16.
  const Result result = worked_out(system, 500 + 20 + 5 + (500 + 9 * 30) + 32 + 0.5);
  CHECK(breaks(system, result.schedule, "min_energy", [](Schedule& schedule) { schedule.power(1, 2) = 34; }));
}

TEST_CASE("a reservoir spills what it cannot hold, within its levels by period") {
  const Case system = case_from(
      {{"units.csv", "name,pmin,pmax,cost_1,storage_energy,spill_cost\nA,0,100,10,,\nS,0,30,,100,1\n"},
       {"inflows.csv", "period,S\n1,90\n2,0\n"},
       {"max_energy.csv", "period,S\n1,25\n2,\n"},
       {"min_energy.csv", "period,S\n1,\n2,5\n"},
       {"demand.csv", "period,demand\n1,50\n2,50\n"}});
  const Result result = worked_out(system, 200 + 35 + 300);
  CHECK(result.schedule.actions.spilled.at("S")[0] == near(35));
  CHECK(breaks(system, result.schedule, "max_energy",
               [](Schedule& schedule) { schedule.actions.spilled.clear(); }));
  CHECK(breaks(system, result.schedule, "spill",
               [](Schedule& schedule) { schedule.actions.spilled["S"][1] = 1; }));
}

TEST_CASE("cyclic storage chooses the level that it begins and ends with") {
  const Case system = case_from({{"units.csv",
                                  "name,pmin,pmax,cost_1,storage_energy,cyclic,charge_efficiency\nA,0,100,10,"
                                  ",,\nB,0,100,30,,,\nS,-50,50,,20,1,0.8\n"},
                                 {"demand.csv", "period,demand\n1,150\n2,50\n"}});
  const Result result = worked_out(system, (1000 + 900) + 750);
  CHECK(result.schedule.actions.initial_energy.at("S") == near(20));
  CHECK(breaks(system, result.schedule, "cyclic", [](Schedule& schedule) { schedule.power(1, 2) = -10; }));
}

TEST_CASE("only simultaneous storage may waste energy") {
  Case system = case_from({{"units.csv",
                            "name,pmin,pmax,cost_1,storage_energy,charge_efficiency,simultaneous\nA,0,100,-"
                            "10,,,\nS,-40,40,,5,0.5,1\n"},
                           {"demand.csv", "period,demand\n1,50\n"}});
  const Result result = worked_out(system, -750);  // It takes 40 MW, keeps 5 of the 20 MWh, and gives 15.
  CHECK(breaks(system, result.schedule, "charging",
               [](Schedule& schedule) { schedule.actions.charging["S"][0] = 45; }));
  system.units[1].simultaneous = false;
  CHECK(dispatch(system).objective == near(-600));
  CHECK(breaks(system, result.schedule, "storage", [](Schedule& /*schedule*/) {}));
}

TEST_CASE("products compete for headroom within their response times and areas") {
  const Case system = case_from(
      {{"units.csv",
        "name,pmin,pmax,cost_1,ramp_up,ramp_down,area\nA,0,100,10,300,60,north\nB,0,100,30,60,60,south\n"},
       {"reserve_products.csv",
        "name,direction,requirement,minutes,areas\nquick,up,12,5,\nslow,up,20,10,\nlow,down,8,10,south\n"},
       {"demand.csv", "period,demand\n1,100\n"}});
  // B holds 10 MW up in all, so A holds 22. That B gives 22 covers the 8 MW down.
  const Result result = worked_out(system, 780 + 660);
  CHECK(result.reserves[0].price[0] == near(20, 1e-5));
  CHECK(result.reserves[2].price[0] == near(0, 1e-5));
  const auto award = [](const char* product, const char* unit, double amount) {
    return [=](Schedule& schedule) { schedule.actions.awards[product][unit] = {amount}; };
  };
  CHECK(breaks(system, result.schedule, "reserve_product", award("low", "B", 7)));
  CHECK(breaks(system, result.schedule, "award", award("quick", "B", 6)));
  CHECK(breaks(system, result.schedule, "award", award("slow", "A", 23)));
  CHECK(breaks(system, result.schedule, "award", award("low", "A", 1)));
}

TEST_CASE("a product without a response time counts against the ramp, and a renewable may hold one") {
  const Case system =
      case_from({{"units.csv",
                  "name,pmin,pmax,cost_1,ramp_up,initial_power\nA,0,100,10,20,50\nB,0,100,30,,\nW,0,50,,,\n"},
                 {"renewables.csv", "period,W\n1,30\n"},
                 {"reserve_products.csv", "name,units\nspin,A\nwind,W\n"},
                 {"reserve_requirements.csv", "period,spin,wind\n1,15,10\n"},
                 {"demand.csv", "period,demand\n1,100\n"}});
  const Result result = worked_out(system, 550 + 25 * 30);
  CHECK(breaks(system, result.schedule, "award",
               [](Schedule& schedule) { schedule.actions.awards["spin"]["A"] = {16}; }));
}

TEST_CASE("storage holds a product as far as it has the energy") {
  const Case system = case_from(
      {{"units.csv",
        "name,pmin,pmax,cost_1,storage_energy,initial_energy\nA,0,100,10,,\nB,0,100,30,,\nS,0,20,,80,20\n"},
       {"reserve_products.csv", "name,requirement,hours,units\nspin,15,2,A+S\n"},
       {"demand.csv", "period,demand\n1,100\n"}});
  const Result result = worked_out(system, 950 + 150);
  CHECK(breaks(system, result.schedule, "award_energy",
               [](Schedule& schedule) { schedule.actions.awards["spin"]["S"] = {11}; }));
}

TEST_CASE("a link joins two islands, with its losses, cost and limits by period") {
  const Case system =
      case_from({{"units.csv", two_buses},
                 {"links.csv", "name,from,to,min_flow,max_flow,efficiency,cost\ndc,a,b,0,50,0.8,2\n"},
                 {"max_flows.csv", "period,dc\n1,\n2,200\n"},
                 {"loads.csv", "period,a,b\n1,20,80\n2,20,80\n"}});
  const Result result = worked_out(system, (700 + 100 + 1200) + (1200 + 200));
  CHECK(result.cost == near(result.objective));
  CHECK(result.bus_prices.at("b")[1].value() == near(15, 1e-5));
  CHECK(result.lambda[0].value() == near(0.2 * 10 + 0.8 * 30, 1e-5));
  CHECK(result.links[0].price[0] == near(0.8 * 30 - 10 - 2, 1e-5));
  CHECK(result.links[0].price[1] == 0);
  CHECK(breaks(system, result.schedule, "link",
               [](Schedule& schedule) { schedule.actions.links["dc"][0] = 60; }));
  CHECK(breaks(system, result.schedule, "island",
               [](Schedule& schedule) { std::swap(schedule.power(0, 0), schedule.power(0, 1)); }));
}

TEST_CASE("an interface limits lines and links together, and a line's limit may vary") {
  const Case system =
      case_from({{"units.csv", two_buses},
                 {"lines.csv", "name,from,to,x\nac1,a,b,1\nac2,b,a,1\n"},
                 {"links.csv", "name,from,to,limit\ndc,a,b,10\n"},
                 {"interfaces.csv", "name,limit\ncut,70\n"},
                 {"interface_lines.csv", "interface,line,weight\ncut,ac1,\ncut,ac2,-1\ncut,dc,\n"},
                 {"line_limits.csv", "period,ac2\n1,\n2,20\n"},
                 {"loads.csv", "period,b\n1,100\n2,100\n"}});
  const Result result = worked_out(system, (700 + 900) + (500 + 1500));
  CHECK(result.interfaces[0].price[0] == near(20, 1e-5));
  CHECK(result.lines[1].price[1] == near(40, 1e-5));
  const auto send_more = [](std::size_t t) {
    return [t](Schedule& schedule) {
      schedule.power(t, 0) += 5;
      schedule.power(t, 1) -= 5;
    };
  };
  CHECK(breaks(system, result.schedule, "interface", send_more(0)));
  CHECK(breaks(system, result.schedule, "line", send_more(1)));
}

TEST_CASE("the system price lies among those of the buses, also with a load below 0") {
  const Result result = dispatch(case_from({{"units.csv", two_buses},
                                            {"lines.csv", "from,to,x,limit\na,b,1,50\n"},
                                            {"loads.csv", "period,a,b\n1,-45,55\n"}}));
  CHECK(result.objective == near(50 + 150));
  CHECK(result.lambda[0].value() == near(30));
}

TEST_CASE("priced shortfalls join the objective and not the cost, and are no units") {
  const Case system =
      case_from({{"units.csv", "name,pmin,pmax,cost_1,bus\nA,0,100,10,a\n"},
                 {"lines.csv", "from,to,x,limit\na,b,1,50\n"},
                 {"loads.csv", "period,a,b\n1,30,90\n"},
                 {"demand.csv", "period,reserve\n1,10\n"},
                 {"shortfall_prices.csv",
                  "rule,price,bus\nunserved,1000,\nunserved,500,b\noverload,100,\nreserve,50,\n"}});
  const Result result = worked_out(system, 1000 + 20 * 500 + 20 * 100 + 10 * 50);
  CHECK(result.cost == near(1000));
  CHECK(result.shortfall_cost == near(12500, 1e-5));
  CHECK(result.units.size() + result.schedule.power.units() + result.schedule.actions.unserved.size() == 3);
  CHECK(result.lines[0].overload[0] == near(20));
  CHECK(result.reserves[0].missing[0] == near(10));
  CHECK(result.bus_prices.at("b")[0].value() == near(500, 1e-5));
  CHECK(breaks(system, result.schedule, "unserved",
               [](Schedule& schedule) { schedule.actions.unserved["a"] = {40}; }));
  Case strict = system;
  strict.shortfall_prices = {};
  for (const char* rule : {"unserved", "line", "reserve"})
    CHECK(breaks(strict, result.schedule, rule, [](Schedule& /*schedule*/) {}));
}

TEST_CASE("the diagnosis of infeasibility names each of these rules") {
  const std::string demand = "period,demand\n1,150\n2,150\n";
  CHECK_THAT(why_infeasible({{"units.csv", "name,pmin,pmax,cost_1\nA,10,100,10\nB,0,100,30\n"},
                             {"demand.csv", demand},
                             {"availability.csv", "period,A\n1,\n2,0\n"}}),
             Contains("period 2") && Contains("an outage holds A"));
  CHECK_THAT(why_infeasible(
                 {{"units.csv", "name,pmin,pmax,cost_1,min_up,initial_hours\nA,0,200,10,5,1\nB,0,200,30,,\n"},
                  {"demand.csv", demand},
                  {"forced_status.csv", "period,A\n1,\n2,0\n"}}),
             Contains("A must be off in period 2"));
  CHECK_THAT(why_infeasible({{"units.csv", cheap_and_dear},
                             {"demand.csv", demand},
                             {"reserve_products.csv", "name,requirement\nfirst,30\nsecond,30\n"}}),
             Contains("is 10 MW more than the units can hold"));
  CHECK_THAT(why_infeasible({{"units.csv", two_buses},
                             {"links.csv", "from,to,limit\na,b,20\n"},
                             {"loads.csv", "period,a,b\n1,0,250\n"}}),
             Contains("the island of bus b has 30 MW too little"));
  CHECK_THAT(why_infeasible({{"units.csv", two_buses},
                             {"lines.csv", "from,to,x\na,b,1\n"},
                             {"interfaces.csv", "name,limit\ncut,20\n"},
                             {"interface_lines.csv", "interface,line\ncut,a-b\n"},
                             {"loads.csv", "period,b\n1,250\n"}}),
             Contains("interface cut must carry 30 MW more"));
  CHECK_THAT(why_infeasible({{"units.csv", "name,pmin,pmax,fuel_1,fuel_price\nA,0,200,1,10\n"},
                             {"demand.csv", demand},
                             {"limits.csv", "pollutant,least\nfuel,400\n"}}),
             Contains("the nearest least that works is 300"));
  const std::string battery =
      "name,pmin,pmax,cost_1,storage_energy,initial_energy\nA,0,160,10,,\nS,-20,20,,80,60\n";
  CHECK_THAT(
      why_infeasible(
          {{"units.csv", battery}, {"demand.csv", demand}, {"max_energy.csv", "period,S\n1,30\n2,\n"}}),
      Contains("S cannot come within 10 MWh of its max_energy"));
  CHECK_THAT(
      why_infeasible({{"units.csv", battery}, {"demand.csv", "period,demand,reserve\n1,150,15\n2,150,15\n"}}),
      Contains("the reserve cannot be held") && !Contains("final_energy"));
}

TEST_CASE("a fault in one of these tables is named by file, row and column") {
  const auto [file, text, message] = GENERATE(table<std::string, std::string, std::string>({
      {"availability.csv", "period,C\n1,5\n", "column C: there is no unit of this name"},
      {"minimums.csv", "period,A\n1,500\n", "row 2, column A: 500 is above pmax"},
      {"inflows.csv", "period,A\n1,5\n", "row 2, column A: only a storage unit"},
      {"forced_status.csv", "period,A\n1,2\n", "row 2, column A"},
      {"offers.csv", "unit,period,power,cost\nA,1,0,0\nA,1,50,9\n",
       "row 3: in period 1, the offer of A covers 0 to 50 MW"},
      {"fuel_curves.csv", "unit,power,fuel\nA,0,0\nA,0,9\n", "row 3, column power"},
      {"limits.csv", "pollutant,cap,least\nfuel,5,9\n", "row 2, column least"},
      {"reserve_products.csv", "name,direction\nspin,sideways\n", "row 2, column direction"},
      {"reserve_products.csv", "name,areas\nspin,west\n", "row 2, column areas"},
      {"shortfall_prices.csv", "rule,price\nload,5\n", "row 2, column rule"},
      {"links.csv", "from,to,efficiency\na,b,-1\n", "row 2, column efficiency"},
      {"line_limits.csv", "period,a-c\n1,5\n", "there is no line, link or interface of this name"},
  }));
  const Files files = {{"units.csv", two_buses},
                       {"lines.csv", "from,to,x\na,b,1\n"},
                       {"loads.csv", "period,b\n1,50\n"},
                       {file, text}};
  CHECK_THROWS_WITH(case_from(files), Contains(file) && Contains(message));
}

}  // namespace ecodispatch::test
