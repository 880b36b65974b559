#include "dispatch/sparse_supernodes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "dispatch/period/passes.hpp"
#include "model/machine.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t widest_panel = 64;
constexpr std::size_t tile_columns = 4;      ///< Times `lanes` rows, which fills the registers of AVX2.
constexpr double most_explicit_zeros = 0.2;  ///< As a share of a supernode.
constexpr std::size_t no_panel = SIZE_MAX;

/// Lists of small numbers, each of which is in at most one.
struct ThreadedLists {
  ThreadedLists(std::size_t lists, std::size_t items) : head(lists, no_panel), next(items, no_panel) {}
  void push(std::size_t list, std::size_t item) { next[item] = std::exchange(head[list], item); }

  std::vector<std::size_t> head;
  std::vector<std::size_t> next;
};

/// By column, the last column of its supernode. A supernode joins its parent's or else a sibling's, whose
/// rows all lie among the parent's, if that stores few zeros.
std::vector<std::size_t> supernode_tops(const Elimination& elimination) {
  const std::size_t size = elimination.parent.size();
  std::vector<std::size_t> top(size);
  std::iota(top.begin(), top.end(), 0);
  std::vector<double> width(size, 1);
  std::vector<double> filled(size);
  const auto joins = [&](std::size_t from, std::size_t to, double below) {
    const double columns = width[from] + width[to];
    const double stored = columns * ((columns + 1) / 2 + below);
    if (filled[from] + filled[to] < (1 - most_explicit_zeros) * stored) return false;
    top[from] = to;
    width[to] = columns;
    filled[to] += filled[from];
    return true;
  };
  ThreadedLists children(size, size);
  for (std::size_t j = 0; j < size; ++j) {
    const double below = elimination.below[j];
    filled[j] = below + 1;
    std::size_t sibling = no_panel;
    for (std::size_t child = children.head[j]; child != no_panel; child = children.next[child]) {
      if (joins(child, j, below) || (sibling != no_panel && joins(child, sibling, below + 1))) continue;
      if (elimination.below[child] >= (1 - most_explicit_zeros) * below) sibling = child;
    }
    if (elimination.parent[j] >= 0) children.push(elimination.parent[j], j);
  }
  for (std::size_t j = size; j-- > 0;) top[j] = top[top[j]];
  return top;
}

/// Rows of a panel, column by column.
struct PanelRows {
  const double* cells;
  std::size_t stride;
  std::size_t width;
  std::size_t count;
};

/// The products of `lanes` rows from `i` with `tile_columns` rows from `j`.
[[gnu::always_inline]] inline std::array<Lanes, tile_columns> tile_products(PanelRows rows, std::size_t i,
                                                                            std::size_t j) {
  std::array<Lanes, tile_columns> sums{};
  for (std::size_t k = 0; k < rows.width; ++k) {
    const double* column = rows.cells + k * rows.stride;
#pragma GCC unroll 4  // So that the sums stay in registers.
    for (std::size_t b = 0; b < tile_columns; ++b) {
#pragma GCC unroll 8
      for (std::size_t a = 0; a < lanes; ++a) sums[b][a] += column[i + a] * column[j + b];
    }
  }
  return sums;
}

/// Takes the products of all the rows with the first `columns` from the lower triangle of `target`. It reads
/// up to `lanes` cells past a column's end. Each sum runs in the order of the columns on any instruction set.
VECTORISED void subtract_row_products(PanelRows rows, std::size_t columns, const std::size_t* positions,
                                      double* target, std::size_t target_stride) {
  for (std::size_t i = 0; i < rows.count; i += lanes) {
    const std::size_t tall = std::min(lanes, rows.count - i);
    const bool is_contiguous = tall == lanes && positions[i + lanes - 1] == positions[i] + lanes - 1;
    for (std::size_t j = 0; j < std::min(columns, i + lanes); j += tile_columns) {
      const std::array<Lanes, tile_columns> sums = tile_products(rows, i, j);
      for (std::size_t b = 0; b < std::min(tile_columns, columns - j); ++b) {
        double* to = target + positions[j + b] * target_stride;
        if (is_contiguous) {
          for (std::size_t a = 0; a < lanes; ++a) to[positions[i] + a] -= sums[b][a];
        } else {
          for (std::size_t a = 0; a < tall; ++a) to[positions[i + a]] -= sums[b][a];
        }
      }
    }
  }
}

VECTORISED double unpadded_dot(std::size_t count, const double* a, const double* b) {
  Lanes sums{};
  std::size_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    for (std::size_t k = 0; k < lanes; ++k) sums[k] += a[i + k] * b[i + k];
  }
  double sum = total(sums);
  for (; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace

SupernodalCholesky::SupernodalCholesky(std::span<const Entry> entries, const Elimination& elimination)
    : within_target_(elimination.place.size()) {
  lay_out(elimination);
  find_rows(entries);
  cell_of_entry_.reserve(entries.size());
  for (const Entry& entry : entries) {
    const auto [column, row] = std::minmax(place_[entry.row], place_[entry.column]);
    const Panel& panel = panels_[panel_of_[column]];
    const std::span<const std::size_t> rows = rows_of(panel);
    cell_of_entry_.push_back(panel.first_cell + (column - panel.first) * panel.height +
                             (std::ranges::lower_bound(rows, row) - rows.begin()));
  }
}

/// Renumbers the columns so that each supernode's are together, and cuts the supernodes into panels.
void SupernodalCholesky::lay_out(const Elimination& elimination) {
  const std::vector<std::size_t> top = supernode_tops(elimination);
  std::vector<std::size_t> order(top.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t j) { return top[j]; });
  std::vector<std::size_t> renumbered(top.size());
  for (std::size_t j = 0; j < order.size(); ++j) {
    if (j == 0 || top[order[j]] != top[order[j - 1]] || panels_.back().width == widest_panel)
      panels_.push_back({j});
    ++panels_.back().width;
    panel_of_.push_back(panels_.size() - 1);
    renumbered[order[j]] = j;
  }
  for (const int column : elimination.place) place_.push_back(renumbered[column]);
}

/// A panel has the rows of its own entries, and the later rows of its children.
void SupernodalCholesky::find_rows(std::span<const Entry> entries) {
  ThreadedLists own(panels_.size(), entries.size());
  for (std::size_t k = 0; k < entries.size(); ++k)
    own.push(panel_of_[std::min(place_[entries[k].row], place_[entries[k].column])], k);
  ThreadedLists children(panels_.size(), panels_.size());
  std::vector<std::size_t> last_seen(place_.size(), no_panel);
  std::size_t cells = 0;
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    Panel& panel = panels_[p];
    panel.first_row = rows_.size();
    const auto add = [&](std::size_t row) {
      if (row >= panel.first && std::exchange(last_seen[row], p) != p) rows_.push_back(row);
    };
    for (std::size_t j = 0; j < panel.width; ++j) add(panel.first + j);
    for (std::size_t k = own.head[p]; k != no_panel; k = own.next[k])
      add(std::max(place_[entries[k].row], place_[entries[k].column]));
    for (std::size_t child = children.head[p]; child != no_panel; child = children.next[child]) {
      for (std::size_t i = 0; i < panels_[child].height; ++i) add(rows_[panels_[child].first_row + i]);
    }
    std::ranges::sort(std::span(rows_).subspan(panel.first_row));
    panel.height = rows_.size() - panel.first_row;
    panel.first_cell = std::exchange(cells, cells + panel.width * panel.height);
    if (panel.height > panel.width) children.push(panel_of_[rows_of(panel)[panel.width]], p);
  }
  cells_.resize(cells + lanes);
}

void SupernodalCholesky::update(const Panel& target, const Panel& source, std::size_t width,
                                std::size_t begin, std::size_t end) {
  positions_.resize(source.height - begin);
  std::ranges::transform(rows_of(source).subspan(begin), positions_.begin(),
                         [&](std::size_t row) { return within_target_[row]; });
  subtract_row_products({&cells_[source.first_cell + begin], source.height, width, positions_.size()},
                        end - begin, positions_.data(), &cells_[target.first_cell], target.height);
}

bool SupernodalCholesky::factor_panel(const Panel& panel) {
  const auto column = [&](std::size_t j) { return &cells_[panel.first_cell + j * panel.height]; };
  for (std::size_t j = 0; j < panel.width; ++j) {
    const std::size_t tile = j - j % tile_columns;
    if (j == tile && j > 0) update(panel, panel, j, j, std::min(j + tile_columns, panel.width));
    double* own = column(j);
    for (std::size_t k = tile; k < j; ++k)
      passes::add_multiple(panel.height - j, -column(k)[j], column(k) + j, own + j);
    if (!(own[j] > 0)) return false;
    const double inverse = 1 / std::sqrt(own[j]);
    for (std::size_t i = j; i < panel.height; ++i) own[i] *= inverse;
  }
  return true;
}

bool SupernodalCholesky::factor(std::span<const Entry> entries, double boost) {
  std::ranges::fill(cells_, 0);
  for (std::size_t k = 0; k < entries.size(); ++k) cells_[cell_of_entry_[k]] += entries[k].value;
  // A factored panel waits on the list of the next panel in whose columns it has a row.
  ThreadedLists waiting(panels_.size(), panels_.size());
  std::vector<std::size_t> rows_used(panels_.size());
  const auto wait = [&](std::size_t p, std::size_t used) {
    rows_used[p] = used;
    if (used < panels_[p].height) waiting.push(panel_of_[rows_of(panels_[p])[used]], p);
  };
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    const Panel& panel = panels_[p];
    for (std::size_t j = 0; j < panel.width; ++j)
      cells_[panel.first_cell + j * panel.height + j] *= 1 + boost;
    for (std::size_t i = 0; i < panel.height; ++i) within_target_[rows_of(panel)[i]] = i;
    while (waiting.head[p] != no_panel) {
      const std::size_t s = std::exchange(waiting.head[p], waiting.next[waiting.head[p]]);
      const std::span<const std::size_t> rows = rows_of(panels_[s]);
      std::size_t end = rows_used[s];
      while (end < rows.size() && rows[end] < panel.first + panel.width) ++end;
      update(panel, panels_[s], panels_[s].width, rows_used[s], end);
      wait(s, end);
    }
    if (!factor_panel(panel)) return false;
    wait(p, panel.width);
  }
  return true;
}

void SupernodalCholesky::solve(std::span<double> values) const {
  std::vector<double> x(values.size());
  for (std::size_t r = 0; r < x.size(); ++r) x[place_[r]] = values[r];
  std::vector<double> part(x.size());
  for (const Panel& panel : panels_) {
    const std::span<const std::size_t> rows = rows_of(panel);
    for (std::size_t i = 0; i < rows.size(); ++i) part[i] = x[rows[i]];
    for (std::size_t j = 0; j < panel.width; ++j) {
      const double* pivot = &cells_[panel.first_cell + j * panel.height + j];
      part[j] /= *pivot;
      passes::add_multiple(panel.height - j - 1, -part[j], pivot + 1, part.data() + j + 1);
    }
    for (std::size_t i = 0; i < rows.size(); ++i) x[rows[i]] = part[i];
  }
  for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
    const std::span<const std::size_t> rows = rows_of(*panel);
    for (std::size_t i = 0; i < rows.size(); ++i) part[i] = x[rows[i]];
    for (std::size_t j = panel->width; j-- > 0;) {
      const double* pivot = &cells_[panel->first_cell + j * panel->height + j];
      part[j] = (part[j] - unpadded_dot(panel->height - j - 1, pivot + 1, part.data() + j + 1)) / *pivot;
      x[rows[j]] = part[j];
    }
  }
  for (std::size_t r = 0; r < x.size(); ++r) values[r] = x[place_[r]];
}

}  // namespace ecodispatch
