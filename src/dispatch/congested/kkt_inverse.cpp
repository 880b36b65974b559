#include "dispatch/congested/kkt_inverse.hpp"

#include <algorithm>

#include "dispatch/congested/dense_kernels.hpp"

namespace ecodispatch {
namespace {

void clear_column(Vector& block, std::size_t stride, std::size_t height, std::size_t column) {
  for (std::size_t k = 0; k < height; ++k) block[k * stride + column] = 0;
}

void copy_column(Vector& block, std::size_t stride, std::size_t height, std::size_t from, std::size_t to) {
  for (std::size_t k = 0; k < height; ++k) block[k * stride + to] = block[k * stride + from];
}

void copy_block_row(Vector& block, std::size_t stride, std::size_t width, std::size_t from, std::size_t to) {
  if (from != to) std::copy_n(&block[from * stride], width, &block[to * stride]);
}

}  // namespace

void KktInverse::reset(bool is_curved) {
  is_curved_ = is_curved;
  rows_ = segments_ = 0;
  for (Vector* block : {&p_, &r_}) block->resize(is_curved ? stride_ * stride_ : 0);
}

void KktInverse::reserve(std::size_t capacity) {
  if (capacity <= stride_) return;
  const std::size_t stride = padded(capacity + capacity / 3);
  const auto widen = [&](Vector& block) {
    Vector wider(stride * stride);
    for (std::size_t k = 0; k < stride_; ++k) std::copy_n(&block[k * stride_], stride_, &wider[k * stride]);
    block = std::move(wider);
  };
  widen(e_);
  if (is_curved_) {
    widen(p_);
    widen(r_);
  }
  edge_weights_.resize(stride);
  stride_ = stride;
}

void KktInverse::add_row() {
  reserve(rows_ + 1);
  clear_column(e_, stride_, segments_, rows_);
  if (is_curved_) {
    clear_column(p_, stride_, rows_, rows_);
    std::fill_n(&p_[rows_ * stride_], rows_ + 1, 0);
  }
  ++rows_;
}

void KktInverse::add_segment() {
  reserve(segments_ + 1);
  std::fill_n(&e_[segments_ * stride_], rows_, 0);
  if (is_curved_) {
    clear_column(r_, stride_, segments_, segments_);
    std::fill_n(&r_[segments_ * stride_], segments_ + 1, 0);
  }
  ++segments_;
}

void KktInverse::remove_row(std::size_t r) {
  --rows_;
  copy_column(e_, stride_, segments_, rows_, r);
  if (!is_curved_) return;
  copy_block_row(p_, stride_, rows_ + 1, rows_, r);
  copy_column(p_, stride_, rows_, rows_, r);
}

void KktInverse::remove_segment(std::size_t k) {
  --segments_;
  copy_block_row(e_, stride_, rows_, segments_, k);
  edge_weights_[k] = edge_weights_[segments_];
  if (!is_curved_) return;
  copy_block_row(r_, stride_, segments_ + 1, segments_, k);
  copy_column(r_, stride_, segments_, segments_, k);
}

void KktInverse::clear(Parts& parts) const {
  parts.rows.reserve(stride_ + 1);
  parts.segments.reserve(stride_ + 1);
  parts.rows.assign(rows_, 0);
  parts.segments.assign(segments_, 0);
}

void KktInverse::multiply(const Parts& u, Parts& product) const {
  clear(product);
  const bool has_rows = std::ranges::any_of(u.rows, [](double entry) { return entry != 0; });
  for (std::size_t k = 0; k < segments_; ++k) {
    if (has_rows) product.segments[k] += dense_dot(&e_[k * stride_], u.rows.data(), rows_);
    if (u.segments[k] == 0) continue;
    dense_add(u.segments[k], &e_[k * stride_], rows_, product.rows.data());
    if (is_curved_) dense_add(u.segments[k], &r_[k * stride_], segments_, product.segments.data());
  }
  for (std::size_t r = 0; is_curved_ && r < rows_; ++r) {
    if (u.rows[r] != 0) dense_add(u.rows[r], &p_[r * stride_], rows_, product.rows.data());
  }
}

void KktInverse::update(const Border& border) {
  subtract(border.solved, border.solved, 1 / border.pivot, 0, 0);
}

void KktInverse::update(const Border& first, const Border& second, double cross) {
  const double determinant = first.pivot * second.pivot - cross * cross;
  subtract(first.solved, second.solved, second.pivot / determinant, -cross / determinant,
           first.pivot / determinant);
}

void KktInverse::subtract(const Parts& a, const Parts& b, double aa, double ab, double bb) {
  for (std::size_t k = 0; k < segments_; ++k) {
    const double of_a = aa * a.segments[k] + ab * b.segments[k];
    const double of_b = ab * a.segments[k] + bb * b.segments[k];
    if (of_a == 0 && of_b == 0) continue;
    edge_weights_[k] = dense_subtract(of_a, a.rows.data(), of_b, b.rows.data(), rows_, &e_[k * stride_]);
    if (is_curved_)
      dense_subtract(of_a, a.segments.data(), of_b, b.segments.data(), segments_, &r_[k * stride_]);
  }
  for (std::size_t r = 0; is_curved_ && r < rows_; ++r) {
    dense_subtract(aa * a.rows[r] + ab * b.rows[r], a.rows.data(), ab * a.rows[r] + bb * b.rows[r],
                   b.rows.data(), rows_, &p_[r * stride_]);
  }
}

}  // namespace ecodispatch
