"""The shipped models. They are ordinary equations and get no special treatment."""

from collections.abc import Mapping, Sequence

from ..equations.model import Model


class _ShippedModel(Model):
    def _define(
        self,
        equations: Mapping[str, str],
        defaults: Mapping[str, float],
        infected: Sequence[str],
        overrides: Mapping[str, float],
    ) -> None:
        model = Model(equations, defaults, infected=infected).with_params(**overrides)
        self.__dict__.update(model.__dict__)


class SIR(_ShippedModel):
    """Susceptible, infected and recovered, in a closed population of size N.

    The states are S, I and R.

    Parameters
    ----------
    **params : float
        Values in place of ``beta=0.4``, ``gamma=0.1`` and ``N=1000``.
    """

    def __init__(self, **params: float) -> None:
        equations = {"S": "-beta*S*I/N", "I": "beta*S*I/N - gamma*I", "R": "gamma*I"}
        self._define(equations, {"beta": 0.4, "gamma": 0.1, "N": 1000}, ["I"], params)


class SEIR(_ShippedModel):
    """SIR with an exposed state, which is left at the rate sigma.

    The states are S, E, I and R.

    Parameters
    ----------
    **params : float
        Values in place of ``beta=0.4``, ``sigma=0.2``, ``gamma=0.1`` and ``N=1000``.
    """

    def __init__(self, **params: float) -> None:
        equations = {
            "S": "-beta*S*I/N",
            "E": "beta*S*I/N - sigma*E",
            "I": "sigma*E - gamma*I",
            "R": "gamma*I",
        }
        defaults = {"beta": 0.4, "sigma": 0.2, "gamma": 0.1, "N": 1000}
        self._define(equations, defaults, ["E", "I"], params)


class Dengue(_ShippedModel):
    """Dengue in humans (S_h, I_h, R_h) and mosquitoes (S_v, I_v).

    The paper gives no recruitment A. Unless it is given here it is ``mu_h*N_h``, which keeps the
    human population at N_h. `with_params` changes only the parameters that it names.

    Parameters
    ----------
    **params : float
        Values of A, B, N_h, b, beta_h, beta_v, gamma, mu_h or mu_v, in place of the paper's.

    References
    ----------
    Al-Sulami, El-Shahed, Nieto and Shammakh (2014), On Fractional Order Dengue Epidemic Model.
    """

    def __init__(self, **params: float) -> None:
        equations = {
            "S_h": "A - beta_h*b/N_h*S_h*I_v - mu_h*S_h",
            "I_h": "beta_h*b/N_h*S_h*I_v - (mu_h + gamma)*I_h",
            "R_h": "gamma*I_h - mu_h*R_h",
            "S_v": "B - beta_v*b/N_h*S_v*I_h - mu_v*S_v",
            "I_v": "beta_v*b/N_h*S_v*I_h - mu_v*I_v",
        }
        defaults = {
            "A": 0.457,
            "B": 5000,
            "N_h": 10000,
            "b": 0.5,
            "beta_h": 0.75,
            "beta_v": 1,
            "gamma": 0.1428,
            "mu_h": 4.57e-5,
            "mu_v": 0.25,
        }
        self._define(equations, defaults, ["I_h", "I_v"], params)
        if "A" not in params and params.keys() & {"mu_h", "N_h"}:
            balanced = self.with_params(A=self.params["mu_h"] * self.params["N_h"])
            self.__dict__.update(balanced.__dict__)


class Leptospirosis(_ShippedModel):
    """Leptospirosis in humans (S_h, I_h, R_h) and animal vectors (S_v, I_v).

    Parameters
    ----------
    **params : float
        Values of b_1, b_2, beta_1, beta_2, beta_3, mu_h, delta_h, gamma_h, lambda_h, gamma_v or
        delta_v, in place of the paper's.

    References
    ----------
    Khan, Saddiq, Islam, Khan and Ching (2014), Epidemic Model of Leptospirosis Containing
    Fractional Order.
    """

    def __init__(self, **params: float) -> None:
        equations = {
            "S_h": "b_1 - mu_h*S_h - beta_2*S_h*I_v - beta_1*S_h*I_h + lambda_h*R_h",
            "I_h": "beta_2*S_h*I_v + beta_1*S_h*I_h - (mu_h + delta_h + gamma_h)*I_h",
            "R_h": "gamma_h*I_h - (mu_h + lambda_h)*R_h",
            "S_v": "b_2 - gamma_v*S_v - beta_3*S_v*I_h",
            "I_v": "beta_3*S_v*I_h - (gamma_v + delta_v)*I_v",
        }
        defaults = {
            "b_1": 1.6,
            "b_2": 1.9,
            "beta_1": 0.00013,
            "beta_2": 0.0089,
            "beta_3": 0.0079,
            "mu_h": 4.6e-5,
            "delta_h": 1e-5,
            "gamma_h": 0.0027,
            "lambda_h": 0.066,
            "gamma_v": 0.0018,
            "delta_v": 0.0027,
        }
        self._define(equations, defaults, ["I_h", "I_v"], params)


class Tuberculosis(_ShippedModel):
    """Susceptible (S), latent (I_L) and active (I_A) tuberculosis.

    Parameters
    ----------
    as_published : bool
        The paper adds ``delta*S`` although delta is a death rate. Here it is subtracted, unless
        this is true.
    **params : float
        Values of v, f, N, beta, delta, T_A, T_L, P, beta_A or epsilon, in place of the paper's.
        Its incidence alpha is `beta` here.

    References
    ----------
    Atangana and Bildik (2013), Approximate Solution of Tuberculosis Disease Population Dynamics
    Model, Abstract and Applied Analysis 2013, 759801.
    """

    def __init__(self, *, as_published: bool = False, **params: float) -> None:
        if not isinstance(as_published, bool):
            raise TypeError(f"as_published must be True or False, not {as_published!r}")
        sign = "+" if as_published else "-"
        equations = {
            "S": f"v*f*N - beta*I_A*S {sign} delta*S + T_A*I_A + T_L*I_L",
            "I_L": "(1 - P)*beta*I_A*S - (beta_A + T_L + delta)*I_L",
            "I_A": "P*beta*I_A*S + beta_A*I_L - (T_A + delta + epsilon)*I_A",
        }
        defaults = {
            "v": 0.5,
            "f": 0.5,
            "N": 100,
            "beta": 0.41,
            "delta": 1 / (366 * 70),
            "T_A": 0.74,
            "T_L": 0.8,
            "P": 0.0197,
            "beta_A": 0.01,
            "epsilon": 0.0735,
        }
        self._define(equations, defaults, ["I_L", "I_A"], params)
