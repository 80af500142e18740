"""The boarding-school fit by SciPy's least_squares over odeint, with their default settings."""
import csv
import json
import sys
import time

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares

start = [float(value) for value in sys.argv[1:3]]
with open("data/school-bmj.csv", newline="") as file:
    in_bed = np.array([float(row["in_bed"]) for row in csv.DictReader(file)])
days = np.arange(len(in_bed) + 1.0)


def rates(state, _time, a, r):
    infection, recovery = a * state[0] * state[1], r * state[1]
    return [-infection, infection - recovery, recovery]


def residuals(values):
    return odeint(rates, [762.0, 1.0, 0.0], days, args=tuple(values))[1:, 1] - in_bed


seconds = []
for _ in range(8):
    began = time.perf_counter()
    found = least_squares(residuals, start)
    seconds.append(time.perf_counter() - began)
print(json.dumps({"seconds": float(np.median(seconds[1:])), "values": list(found.x)}))
