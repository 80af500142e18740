#include <cmath>

#include "odeint.hpp"

constexpr int AGES = 16;

// The states are S for every age, then E, I and R.
struct SeirByAge {
  using State = std::array<double, 4 * AGES>;
  double beta = 0, sigma = 0.25, gamma = 0.1;
  // By column, so that the compiler can use whole vectors without reordering a sum.
  double N[AGES], contactsWith[AGES][AGES];

  SeirByAge() {
    for (int b = 0; b < AGES; b++) {
      N[b] = 400000 + 30000 * b;
      for (int a = 0; a < AGES; a++) contactsWith[b][a] = 0.25 / (1 + std::abs(a - b));
    }
  }

  State start() const {
    State y{};
    for (int a = 0; a < AGES; a++) y[a] = N[a] - 5, y[AGES + a] = 4, y[2 * AGES + a] = 1;
    return y;
  }

  void operator()(const State& y, State& dy, double) const {
    double share[AGES], force[AGES] = {};
    for (int b = 0; b < AGES; b++) share[b] = y[2 * AGES + b] / N[b];
    for (int b = 0; b < AGES; b++)
      for (int a = 0; a < AGES; a++) force[a] += contactsWith[b][a] * share[b];
    for (int a = 0; a < AGES; a++) {
      const double infection = beta * y[a] * force[a], onset = sigma * y[AGES + a], recovery = gamma * y[2 * AGES + a];
      dy[a] = -infection;
      dy[AGES + a] = infection - onset;
      dy[2 * AGES + a] = onset - recovery;
      dy[3 * AGES + a] = recovery;
    }
  }
};

int main(int, char** argv) { return race<SeirByAge>(argv); }
