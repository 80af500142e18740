#include "odeint.hpp"

struct Seir {
  using State = std::array<double, 4>;
  double beta = 0, sigma = 0.25, gamma = 0.1, N = 1e7;

  State start() const { return {N - 50, 40, 10, 0}; }

  void operator()(const State& y, State& dy, double) const {
    const double infection = beta * y[0] * y[2] / N, onset = sigma * y[1], recovery = gamma * y[2];
    dy = {-infection, infection - onset, onset - recovery, recovery};
  }
};

int main(int, char** argv) { return race<Seir>(argv); }
