#pragma once

#include <functional>
#include <span>

#include "ecodispatch/model/fit.hpp"

namespace ecodispatch {

/// What a model with these parameters predicts for record `k`. May be NaN outside its domain.
using Prediction = std::function<double(std::span<const double>, std::size_t)>;

/// Levenberg-Marquardt from the values in `fit`, which it replaces. Those with a standard error are free.
void least_squares(const Prediction& predict, std::span<const double> observed, Fit& fit);

}  // namespace ecodispatch
