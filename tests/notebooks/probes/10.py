import numpy as np
from scipy.integrate import odeint
from scipy.signal import find_peaks
from scipy.special import gammaincinv

from tests.notebooks.probe import press, rises, shown


def highest_each_year(curve):
    return curve[1:].reshape(-1, 365).max(axis=1)


def bjornstads_century():
    """His equations, in years and fractions, with none of our code."""

    def slopes(state, year):
        s, e, i = state
        caught = 1000 * (1 + 0.2 * np.cos(2 * np.pi * year)) * s * i
        return (1 - s) / 50 - caught, caught - (365 / 8 + 0.02) * e, 365 / 8 * e - 73.02 * i

    years = np.arange(36_501) / 365
    return 1e6 * odeint(slopes, [0.06, 0, 0.001], years, rtol=1e-10, atol=1e-16)[:, 2]


def check(nb):
    np.testing.assert_allclose(nb.century["I"], bjornstads_century(), rtol=1e-3)
    assert abs(nb.waning["I"] - nb.lasting["I"])[:241].max() < 1
    assert abs(nb.waning["I"][-1] - 1.58) < 0.1 and nb.lasting["I"][-1] < 1e-6
    assert round(nb.rest.state["I"]) == 254 and 50 / nb.R0 < 4
    assert nb.gaps[0] > nb.gaps[-1] + 0.1

    # A billionth of a person, with a warning; then a second wave that no random town has.
    infected = nb.smooth["E"] + nb.smooth["I"]
    assert 0.5e-9 < infected.min() < 2e-9 and infected[infected.argmin() :].max() > 1000
    assert len(nb.caught) == 1 and not (nb.towns["E"] + nb.towns["I"])[:, -1].any()
    keeping = ((nb.cities["E"] + nb.cities["I"])[:, -1] > 0).reshape(5, -1).mean(axis=1)
    assert keeping[:2].max() < 0.3 and keeping[3:].min() > 0.6 and rises(keeping[1:4])

    # Strong seasons alternate and weak ones do not. With the vaccine, three quiet years end.
    strong = highest_each_year(shown(nb.explorer)[0])
    assert (strong[::2] > 1.3 * strong[1::2]).all()
    press(nb.explorer, 1)
    assert np.ptp(highest_each_year(shown(nb.explorer)[0])[10:]) < 40
    press(nb.explorer, 3)
    vaccine = highest_each_year(shown(nb.explorer)[0])
    assert vaccine[1:4].max() < 50 and vaccine[5] > 300

    # Dengue: R0 from the share who survive four stages, and a wave at the end of each summer.
    for days, r0 in ((15, nb.cool), (6.5, nb.warm)):
        assert np.isclose(r0**2, 4 * 0.125**2 * 5 * 9 * (1 + days / 36) ** -4)
    assert list((15 / 4 * gammaincinv(4, [0.025, 0.975])).round()) == [4, 33]
    waves, _ = find_peaks(nb.four_years["I"])
    assert len(waves) == 4 and (abs(waves % 365 - 150) < 15).all()
    assert rises(-nb.four_years["I"][waves]) and nb.four_years["S"][-1] > 0.95e6
