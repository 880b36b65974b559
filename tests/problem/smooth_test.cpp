#include "problem/smooth.hpp"

#include "support/cases.hpp"

namespace ecodispatch::test {

TEST_CASE("a curve's derivatives and shifts agree with finite differences") {
  const Smooth curve{{3, -2, 0.01, -1e-5}, {{0.5, 0.02}, {2, -0.05}}};
  constexpr double step = 1e-3;
  for (const double x : {0.0, 40.0, 250.0}) {
    CHECK(curve.slope(x) == near((curve.value(x + step) - curve.value(x - step)) / (2 * step)));
    CHECK(curve.curvature(x) == near((curve.slope(x + step) - curve.slope(x - step)) / (2 * step)));
    CHECK(curve.from(70).value(x) == near(curve.value(70 + x) - curve.value(70)));
    CHECK(curve.least_curvature(0, 250) <= curve.curvature(x));
  }
}

TEST_CASE("convexity is judged on the unit's own range") {
  const Smooth cubic{{0, 1, -0.03, 1e-4}};  // Convex from 100 up.
  CHECK_FALSE(cubic.concave_point(100, 300).has_value());
  CHECK(cubic.concave_point(90, 300).value() < 100);
  const Smooth rescued{{0, 0, 0.03, -1e-4}, {{1, 0.03}}};  // The exponential outgrows the falling cubic.
  CHECK_FALSE(rescued.concave_point(0, 300).has_value());
}

}  // namespace ecodispatch::test
