import numpy as np
from scipy.special import lambertw

from epikit.figures.curves import curves
from epikit.replication.monte_carlo import DEVIATIONS
from tests.notebooks.probe import options


def drawn(nb, r0, clock):
    nb.explorer.set(r0=r0, clock=clock)
    return curves(nb.explorer.plot)


def check(nb):
    # Generation times, worked out by hand from each model's flows.
    leave_e, leave_i = 1 / 7 + 0.1, 1.1
    from_e, from_i = 0.5 / leave_e, 0.41 / 7 / leave_e / leave_i
    seihr = 1 / leave_e + from_i / (from_e + from_i) / leave_i
    seird = 5 + 1 / (0.9755 / 5 + 0.0245 / 9)
    np.testing.assert_allclose(nb.T_of, [15.2, 1 / 0.181269 + 1 / 0.062479, 7.17, seihr, seird])
    assert ((nb.T_of >= 3.95) & (nb.T_of <= 5.2)).tolist() == [False, False, False, True, False]
    assert nb.T_of.iloc[0] > 2.9 * 5.2 and nb.T_of.iloc[1] < 5.5 * 3.95, (
        "three to five times as slow"
    )

    for r0 in (2, 5):
        days, generations = (drawn(nb, r0, clock) for clock in options(nb.explorer, "clock"))
        size = 100 * (1 + lambertw(-r0 * np.exp(-r0)).real / r0)
        for name, (_, y) in days.items():
            assert (abs(y[-640:].sum() - size) < 0.01) == ("SEIRis" not in name), name
        for waves, low, high in ((days, 5, 9), (generations, 1, 1.6)):
            peaks = [x[np.nanargmax(y)] for x, y in waves.values()]
            assert low < max(peaks) / min(peaks) < high

    # Sudden or gradual matters little, and who changes matters much.
    at_once, gradually, half = (run.final_size() for run in nb.ways.values())
    assert abs(at_once - gradually) < 2 and at_once - half > 10

    assert (abs(nb.found - nb.theory) < DEVIATIONS * nb.error).all()
    assert 0 < nb.extinct.sum() < 40
    for k, one, five in [(1, 0.40, 0.01), (0.1, 0.86, 0.47)]:  # from a separate implementation
        assert (round(nb.extinction(k), 2), round(nb.extinction(k) ** 5, 2)) == (one, five)

    assert nb.sobol.total_order.argmax(axis=1).tolist() == [0, 0, 3]
    *papers, together = nb.board.to_numpy()
    assert len(papers) == 5 and (sum(papers) == together).all() and together.sum() > 100
    assert papers[3][0] == papers[4][0] == 0, "the last two reproduce nothing from the text alone"
