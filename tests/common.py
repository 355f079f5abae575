"""Symbols and small models that several test files use."""

import sympy as sp

from epikit import Flow, Model

S, E, I, R = sp.symbols("S E I R", nonnegative=True)
beta, alpha, gamma, N = sp.symbols("beta alpha gamma N", positive=True)

sir = Model([Flow(S, I, beta * S * I / N), Flow(I, R, gamma * I)])
seir = Model([Flow(S, E, beta * S * I / N), Flow(E, I, alpha * E), Flow(I, R, gamma * I)])
START = {S: 99, E: 1}
RATES = {beta: 0.25, alpha: 1 / 5.2, gamma: 0.1, N: 100}
