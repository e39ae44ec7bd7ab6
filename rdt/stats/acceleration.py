"""Acceleration factors: use time for each unit of test time. Temperatures are in kelvin."""

import math

BOLTZMANN = 8.617333262e-5  # eV/K


def _exp(exponent: float) -> float:
    return math.exp(min(exponent, 200.0))  # far past any factor that is accepted


def arrhenius(energy: float, use: float, test: float) -> float:
    """exp(Ea / k (1 / T_use - 1 / T_test)), with the activation energy in eV."""
    return _exp(energy / BOLTZMANN * (1 / use - 1 / test))


def power_law(exponent: float, use: float, test: float) -> float:
    """(test / use)^exponent: the inverse power law in a stress, and Coffin-Manson in a temperature swing."""
    return _exp(exponent * math.log(test / use))


def peck(energy: float, exponent: float, use: float, test: float, use_humidity: float, test_humidity: float) -> float:
    """Arrhenius in temperature times a power law in relative humidity."""
    return arrhenius(energy, use, test) * power_law(exponent, use_humidity, test_humidity)
