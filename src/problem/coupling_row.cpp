#include "problem/coupling_row.hpp"

namespace ecodispatch {

std::pair<std::size_t, std::size_t> CouplingRow::periods() const {
  std::pair<std::size_t, std::size_t> span{period, period == no_period ? 0 : period + 1};
  for (const Term& term : terms) span = {std::min(span.first, term.begin), std::max(span.second, term.end)};
  return span;
}

CouplingRow CouplingRow::part(std::size_t begin, std::size_t end, std::size_t origin) const {
  CouplingRow rest = *this;
  std::erase_if(rest.terms, [&](const Term& term) { return term.end <= begin || term.begin >= end; });
  for (Term& term : rest.terms) {
    term.begin = std::max(term.begin, begin) - origin;
    term.end = std::min(term.end, end) - origin;
  }
  if (period != no_period) rest.period -= origin;
  return rest;
}

}  // namespace ecodispatch
