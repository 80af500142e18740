// Solves a system for a range of beta with Boost's dopri5 and dense output, keeping every state on every day.
// Arguments: solves, rtol, atol. Prints the seconds taken, and the rows of every (solves / 16)th solve.
#pragma once
#include <array>
#include <boost/numeric/odeint.hpp>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

template <class System> int race(char** argv) {
  namespace odeint = boost::numeric::odeint;
  using State = typename System::State;
  const int solves = std::atoi(argv[1]);
  const double rtol = std::atof(argv[2]), atol = std::atof(argv[3]);
  std::vector<double> days(171);
  for (size_t day = 0; day < days.size(); day++) days[day] = day;
  std::vector<State> rows(days.size());
  std::vector<std::vector<State>> kept;
  System system;

  const auto start = std::chrono::steady_clock::now();
  for (int i = 0; i < solves; i++) {
    system.beta = 0.2 + 0.6 * i / (solves - 1);
    State y = system.start();
    size_t row = 0;
    odeint::integrate_times(odeint::make_dense_output(atol, rtol, odeint::runge_kutta_dopri5<State>()), std::ref(system), y,
                            days.begin(), days.end(), 1.0, [&](const State& at, double) { rows[row++] = at; });
    if (i % (solves / 16) == 0) kept.push_back(rows);
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  std::printf("{\"seconds\":%g,\"kept\":[", seconds.count());
  const char* separator = "";
  for (const auto& solve : kept)
    for (size_t state = 0; state < solve[0].size(); state++)
      for (const State& at : solve) std::printf("%s%.17g", separator, at[state]), separator = ",";
  std::printf("]}\n");
  return 0;
}
