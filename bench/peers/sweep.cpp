// Prints final R over a range of beta as CSV, as quickly as Boost's dopri5 can: no dense output, no rows between,
// and numbers through std::to_chars. Arguments: solves, tolerance.
#include <array>
#include <boost/numeric/odeint.hpp>
#include <charconv>
#include <cstdio>
#include <cstdlib>

using State = std::array<double, 4>;

struct Seir {
  double beta = 0, sigma = 0.25, gamma = 0.1, N = 1e7;

  void operator()(const State& y, State& dy, double) const {
    const double infection = beta * y[0] * y[2] / N, onset = sigma * y[1], recovery = gamma * y[2];
    dy = {-infection, infection - onset, onset - recovery, recovery};
  }
};

int main(int, char** argv) {
  namespace odeint = boost::numeric::odeint;
  const int solves = std::atoi(argv[1]);
  const double tolerance = std::atof(argv[2]);
  Seir system;
  std::puts("beta,final(R)");
  for (int i = 0; i < solves; i++) {
    system.beta = 0.2 + 0.6 * i / (solves - 1);
    State y = {system.N - 50, 40, 10, 0};
    odeint::integrate_adaptive(odeint::make_controlled(tolerance, tolerance, odeint::runge_kutta_dopri5<State>()),
                               std::ref(system), y, 0.0, 170.0, 1.0);
    char row[64];
    char* end = std::to_chars(row, row + 30, system.beta).ptr;
    *end++ = ',';
    end = std::to_chars(end, end + 30, y[3]).ptr;
    *end++ = '\n';
    std::fwrite(row, 1, end - row, stdout);
  }
}
