"""Solves the commuting model with LSODA, and prints the median seconds and every value."""
import json
import sys
import time

import numpy as np
from scipy.integrate import odeint

rtol, atol = map(float, sys.argv[1:])
days = np.arange(0, 366.0)


def rates(y, _):
    S, home, work, _R = y
    infection = S * (0.2 * home + 0.8 * work) / 10000
    leaving = 1e5 * home - 2e5 * work
    return [-infection, infection - leaving - 0.1 * home, leaving - 0.1 * work, 0.1 * (home + work)]


seconds = []
for _ in range(21):
    start = time.perf_counter()
    rows = odeint(rates, [9990, 10, 0, 0], days, rtol=rtol, atol=atol, mxstep=100000)
    seconds.append(time.perf_counter() - start)
print(json.dumps({"seconds": sorted(seconds)[10], "values": rows.T.ravel().tolist()}))
