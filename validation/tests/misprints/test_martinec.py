"""Martinec and Vaníček (1994). The faults of eqs. 41, 43 and 50 are measured by cases."""

import mpmath as mp


def test_46_lacks_a_factor_of_3(confirm):
    psi = mp.mpf("0.05")
    chord = 2 * mp.sin(psi / 2)
    confirm(1 + 3 * mp.cos(psi), 4 - 3 * chord**2 / 2, 4 - chord**2 / 2)
