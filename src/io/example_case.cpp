#include <ostream>

#include "ecodispatch/io/write_tables.hpp"
#include "ecodispatch/model/error.hpp"
#include "io/text/text_file.hpp"
#include "io/xlsx/workbook.hpp"

namespace ecodispatch {

void save_example_case(const std::filesystem::path& folder) {
  std::vector<std::pair<std::string, std::string>> files = {
      {"units.csv",
       "# cost_k and emit_nox_k are per hour, and the coefficients of P^k. An empty limit is no limit.\n"
       "name,pmin,pmax,cost_0,cost_1,cost_2,emit_nox_1,min_up,min_down,ramp_up,ramp_down,start_cost,initial_"
       "hours\n"
       "coal,150,500,900,18,0.004,1.4,8,8,150,150,9000,24\n"
       "gas,80,300,500,30,0.008,0.3,3,2,,,2000,-4\n"
       "peaker,10,120,150,65,0,0.6,,,,,200,-4\n"},
      {"demand.csv", "period,demand,reserve\n1,380,40\n2,350,40\n3,520,50\n4,700,70\n5,780,80\n6,560,60\n"},
      {"limits.csv", "pollutant,cap\nnox,3600\n"},
      {"note.txt",
       "Made-up units and demand, to start from. Replace this note with where your own data came from.\n"}};
  if (format_extension(folder) == ".xlsx") {
    if (std::error_code failure; std::filesystem::exists(folder, failure))
      throw Error({folder.string()}, "cannot be written: it exists already; name a new workbook");
    for (auto& [name, text] : files) {
      if (name == "note.txt")
        text = '"' + text.substr(0, text.size() - 1) + '"';  // One cell, commas and all.
      name.erase(name.find('.'));
    }
    return write_whole(folder, [&](std::ostream& out) { out << workbook_of(files); });
  }
  write_whole_folder(folder, [&](const std::filesystem::path& draft) {
    for (const auto& file : files)
      write_whole(draft / file.first, [&](std::ostream& out) { out << file.second; });
  });
}

}  // namespace ecodispatch
