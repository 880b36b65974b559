#include <iostream>

#include "report.hpp"

int main(int argc, char** argv) {
  using namespace ecodispatch::validation;
  const std::vector<std::string> words(argv + 1, argv + argc);
  try {
    if (words.size() != 2) throw std::runtime_error("usage: ecodispatch_validate PROJECT_FOLDER REPORT.csv");
    Report report;
    validate_obessis(words[0], report);
    validate_yuan(words[0], report);
    validate_classic(words[0], report);
    report.write_csv(words[1]);
    report.print_summary();
    std::cout << "\nEvery figure, with its note, is in " << words[1] << ".\n";
    return report.passed() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 2;
  }
}
