// The bootstrap filter for measles in Consett, with binomial steps of a day from GSL.
// Usage: particle-filter PARTICLES FILTERS CASES...
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

constexpr double BETA = 3.629251, MU = 2, RHO = 0.0556942, K = 10, ETA = 0.6125641, N = 38000, DT = 1.0 / 7;

struct Particle {
  unsigned susceptible, infectious, recoveries;
};

// Everything that depends on one whole number is computed once for each value of it.
template <class Function>
double remembered(std::vector<double>& table, unsigned index, Function compute) {
  if (index >= table.size()) table.resize(2 * index + 1, -1);
  return table[index] < 0 ? table[index] = compute() : table[index];
}

double filter(gsl_rng* random, int count, const std::vector<int>& cases) {
  std::vector<Particle> particles(count, {unsigned(std::lround(ETA * N)), 1, 0}), chosen(count);
  std::vector<double> weights(count), chances, densities;
  const double recovery = -std::expm1(-MU * DT);
  double logLikelihood = 0;
  for (int seen : cases) {
    const double constant = std::lgamma(seen + K) - std::lgamma(K) - std::lgamma(seen + 1.0);
    densities.clear();
    double total = 0;
    for (int i = 0; i < count; i++) {
      auto [s, ill, recoveries] = particles[i];
      recoveries = 0;
      for (int day = 0; day < 7 && ill > 0; day++) {
        const double chance = remembered(chances, ill, [ill = ill] { return -std::expm1(-BETA * DT / N * ill); });
        const unsigned infected = gsl_ran_binomial(random, chance, s), recovered = gsl_ran_binomial(random, recovery, ill);
        s -= infected, ill += infected - recovered, recoveries += recovered;
      }
      particles[i] = {s, ill, recoveries};
      total += weights[i] = remembered(densities, recoveries, [&, mean = RHO * recoveries] {
        if (mean == 0) return seen == 0 ? 1.0 : 0.0;
        return std::exp(constant + seen * std::log(mean / (K + mean)) - K * std::log1p(mean / K));
      });
    }
    logLikelihood += std::log(total / count);
    const double spacing = total / count;
    double mark = gsl_rng_uniform(random) * spacing, reached = weights[0];
    for (int i = 0, parent = 0; i < count; i++, mark += spacing) {
      while (reached < mark && parent < count - 1) reached += weights[++parent];
      chosen[i] = particles[parent];
    }
    particles.swap(chosen);
  }
  return logLikelihood;
}

int main(int argc, char** argv) {
  const int count = std::atoi(argv[1]), filters = std::atoi(argv[2]);
  std::vector<int> cases;
  for (int i = 3; i < argc; i++) cases.push_back(std::atoi(argv[i]));
  // The quickest of GSL's generators that are fit for simulation.
  gsl_rng* random = gsl_rng_alloc(gsl_rng_taus2);
  const auto start = std::chrono::steady_clock::now();
  double sum = 0;
  for (int i = 0; i < filters; i++) sum += filter(random, count, cases);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::printf("{\"seconds\":%g,\"logLikelihood\":%.4f}\n", seconds.count(), sum / filters);
  gsl_rng_free(random);
}
