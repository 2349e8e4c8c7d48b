import numpy as np
import pytest
from scipy.stats import binom

from bandits.exact import binomial


@pytest.mark.parametrize("p", [0, 1e-3, 0.4, 1])
@pytest.mark.parametrize("n", [0, 1, 31, 5000])
def test_the_chances_are_scipys_even_far_in_the_tail(n, p):
    k = np.arange(n + 1)
    assert binomial.above(k, n, p) == pytest.approx(binom.sf(k, n, p), 1e-9, 1e-250)
    assert binomial.exactly(k, n, p) == pytest.approx(binom.pmf(k, n, p), 1e-9, 1e-250)


def test_billions_of_trials():
    assert binomial.above(10**9 + 60_000, 10**10, 0.1) == pytest.approx(0.02275, 1e-3)
