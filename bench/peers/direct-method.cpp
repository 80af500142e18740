// Gillespie's direct method for one SIR model, tuned by hand: xoshiro256++, one output an event, a ziggurat for waiting
// times and a branch-free choice. It does what `simulate` does: the mean, sd and quantiles of five series on each day,
// and each run's peak, peak time, final size and duration.
// usage: direct-method RUNS
#ifdef __x86_64__
// Masks in AVX-512 registers are slower to wait for, by about a tenth here.
#pragma GCC target("no-avx512f")
#endif
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

constexpr int N = 10000, FIRST_CASES = 10, DAYS = 200, SERIES = 5;
constexpr double BETA = 0.3, GAMMA = 0.1;

struct Xoshiro {
  uint64_t s[4];

  explicit Xoshiro(uint64_t index) {
    uint64_t state = 4 * index * 0x9e3779b97f4a7c15;
    for (uint64_t &word : s) {
      uint64_t z = state += 0x9e3779b97f4a7c15;
      z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
      z = (z ^ z >> 27) * 0x94d049bb133111eb;
      word = z ^ z >> 31;
    }
  }

  static uint64_t rotate(uint64_t x, int by) { return x << by | x >> (64 - by); }

  uint64_t next() {
    const uint64_t result = rotate(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3];
    s[2] ^= shifted, s[3] = rotate(s[3], 45);
    return result;
  }
};

static double unit(uint64_t bits) { return int64_t(bits >> 11) * 0x1p-53; }

// Marsaglia and Tsang's 256 layers under exp(-x).
constexpr double TAIL = 7.69711747013104972, LAYER_AREA = 0.0039496598225815572;
static double edge[257], height[257];

static void buildZiggurat() {
  edge[0] = LAYER_AREA / std::exp(-TAIL), edge[1] = TAIL;
  for (int i = 1; i < 255; i++) edge[i + 1] = -std::log(std::exp(-edge[i]) + LAYER_AREA / edge[i]);
  for (int i = 0; i <= 256; i++) height[i] = std::exp(-edge[i]);
}

static inline double exponential(uint64_t bits, Xoshiro &random) {
  for (;; bits = random.next()) {
    const int layer = bits & 255;
    const double x = unit(bits) * edge[layer];
    if (__builtin_expect(x < edge[layer + 1], 1)) return x;
    if (layer == 0) return TAIL - std::log(1 - unit(random.next()));
    if (height[layer] + unit(random.next()) * (height[layer + 1] - height[layer]) < std::exp(-x)) return x;
  }
}

struct Outcome {
  double peak, peakTime, finalSize, duration;
};

// Only the first element is used: comparing vectors gives a mask, which keeps the choice out of the integer unit.
typedef double Real __attribute__((vector_size(16)));

static Outcome run(uint64_t index, int (*rows)[SERIES]) {
  Xoshiro random(index);
  const Real one{1, 1};
  Real s = one * (N - FIRST_CASES), i = one * FIRST_CASES, peak = i, peakTime{};
  double time = 0;
  int day = 0, lastS = s[0], lastR = 0;
  auto record = [&] {
    const int nowS = s[0], nowI = i[0], nowR = N - nowS - nowI;
    int *row = rows[day++];
    row[0] = nowS, row[1] = nowI, row[2] = nowR, row[3] = lastS - nowS, row[4] = nowR - lastR;
    lastS = nowS, lastR = nowR;
  };
  for (double nextOutput = 0; i[0] > 0;) {
    const uint64_t bits = random.next();
    const Real infection = BETA / N * s * i, total = infection + GAMMA * i;
    time += exponential(Xoshiro::rotate(bits, 28), random) / total[0];
    if (__builtin_expect(time > nextOutput, 0)) {
      while (day <= DAYS && day < time) record();
      if (day > DAYS) break;
      nextOutput = day;
    }
    const auto infects = unit(bits) * total < infection;
    s = infects ? s - 1 : s;
    i = infects ? i + 1 : i - 1;
    peakTime = i > peak ? one * time : peakTime;
    peak = i > peak ? i : peak;
  }
  while (day <= DAYS) record();
  return {peak[0], peakTime[0], N - FIRST_CASES - s[0], std::fmin(time, DAYS)};
}

int main(int, char **arguments) {
  const int runs = std::atoi(arguments[1]);
  constexpr int CELLS = (DAYS + 1) * SERIES, BATCH = 256;
  buildZiggurat();
  const auto start = std::chrono::steady_clock::now();
  // Counts of every value give exact moments and quantiles. They are filled cell by cell, to stay in the cache.
  std::vector<std::vector<uint32_t>> counts(CELLS);
  static int rows[BATCH][DAYS + 1][SERIES];
  std::vector<Outcome> outcomes;
  for (int first = 0; first < runs; first += BATCH) {
    const int size = std::min(BATCH, runs - first);
    for (int k = 0; k < size; k++) outcomes.push_back(run(first + k, rows[k]));
    for (int cell = 0; cell < CELLS; cell++) {
      for (int k = 0; k < size; k++) {
        const size_t value = rows[k][cell / SERIES][cell % SERIES];
        if (value >= counts[cell].size()) counts[cell].resize(2 * value + 1);
        counts[cell][value]++;
      }
    }
  }
  std::vector<double> mean(CELLS), sd(CELLS), median(CELLS);
  for (int cell = 0; cell < CELLS; cell++) {
    int64_t seen = 0, sum = 0, squares = 0;
    for (int64_t value = 0; seen < runs; value++) {
      if (2 * seen < runs) median[cell] = value;
      const int64_t count = counts[cell][value];
      seen += count, sum += count * value, squares += count * value * value;
    }
    mean[cell] = double(sum) / runs;
    sd[cell] = std::sqrt((squares - mean[cell] * sum) / (runs - 1));
  }
  Outcome average{};
  for (const Outcome &outcome : outcomes) {
    average.peak += outcome.peak / runs, average.peakTime += outcome.peakTime / runs;
    average.finalSize += outcome.finalSize / runs, average.duration += outcome.duration / runs;
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  const int ill = 40 * SERIES + 1;
  std::printf("{\"seconds\":%g,\"mean\":%.9g,\"sd\":%.9g,\"median\":%g,", seconds.count(), mean[ill], sd[ill], median[ill]);
  std::printf("\"peak\":%g,\"peakTime\":%g,\"finalSize\":%g,\"duration\":%g}\n", average.peak, average.peakTime,
              average.finalSize, average.duration);
}
