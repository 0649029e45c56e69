"""Models as users write them. None says which states are infected."""

import pytest

import fraccore as fc


@pytest.fixture
def sirs():
    return fc.Model(
        {"S": "-beta*S*I/N + w*R", "I": "beta*S*I/N - gamma*I", "R": "gamma*I - w*R"},
        {"beta": 0.4, "gamma": 0.1, "w": 0.01, "N": 1000},
    )


@pytest.fixture
def seir():
    return fc.Model(
        {
            "S": "L - (lambda + mu)*S",
            "E": "lambda*S - (sigma + mu)*E",
            "I": "sigma*E - (gamma + mu)*I",
            "R": "gamma*I - mu*R",
        },
        {"L": 100, "beta": 0.4, "sigma": 0.2, "gamma": 0.1, "mu": 1e-5},
        definitions={"N": "S + E + I + R", "lambda": "beta*I/N"},
    )


@pytest.fixture
def limited_treatment():
    """It has a backward bifurcation."""
    return fc.Model(
        {"S": "L - beta*S*I - mu*S", "I": "beta*S*I - g*I - r*I/(1 + I)"},
        {"L": 10, "beta": 0.01, "mu": 0.1, "g": 0.2, "r": 1},
    )


@pytest.fixture
def vaccination():
    return fc.Model(
        {
            "S": "mu*N - beta*S*I/N - (mu + phi)*S + g*I + theta*V",
            "I": "beta*(S + s*V)*I/N - (mu + g)*I",
            "V": "phi*S - s*beta*V*I/N - (mu + theta)*V",
        },
        {"mu": 0.01, "beta": 4, "phi": 0.3, "g": 1, "theta": 0.01, "s": 0.2},
        definitions={"N": "S + I + V"},
    )


@pytest.fixture
def two_strains():
    return fc.Model(
        {"S": "L - S*(b1*I1 + b2*I2) - mu*S", "I1": "b1*S*I1 - g1*I1", "I2": "I2*(b2*S - g2)"},
        {"L": 10, "b1": 0.01, "b2": 0.02, "mu": 0.1, "g1": 0.2, "g2": 0.3},
    )


@pytest.fixture
def waterborne():
    return fc.Model(
        {
            "S": "mu - S*(b*I + c*W/(k + W)) - mu*S",
            "I": "S*(b*I + c*W/(k + W)) - (g + mu)*I",
            "R": "g*I - mu*R",
            "W": "xi*I - d*W",
        },
        {"mu": 1e-4, "b": 0.1, "c": 0.5, "k": 1e6, "g": 0.25, "xi": 1e7, "d": 0.1},
    )
