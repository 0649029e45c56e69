"""Why a run stopped, in words, with a remedy."""

import math

from .._core.stepper import Status

_USE_DEFAULT = "Use the default method ('radau'), which chooses its steps and handles stiffness"
_CAUSES = {
    Status.BLOW_UP: (
        "the solution blows up near t = {t}: it grows without bound. End t_span before that, or "
        "check the signs in the equations."
    ),
    Status.NOT_FINITE: (
        "the right-hand side is NaN or infinite at or just after t = {t}. Look for a division by "
        "zero, or a sqrt, log or power of a negative number; max(x, 0) keeps an argument in range."
    ),
    Status.STALLED: (
        "the steps have become too small to go on at t = {t}. The right-hand side may be singular, "
        "noisy, or jump back and forth there. A state of order up to 1 can slide on a where(...) "
        "in a Model; smooth any other switch on a state with tanh. Or declare jumps in time as "
        "breakpoints, check jac, or loosen rtol and atol."
    ),
    Status.ERROR_CODE: "rhs returned an error code, or raised, after t = {t}.",
    Status.TOO_STIFF: (
        "the system is stiff from t = {t} on, and too large for dense factors, which take 2000 "
        "states of one order or 400 of several. If each state depends on few others, give a sparse "
        "jac or jac_sparsity, or trace the function with Model.from_function."
    ),
    Status.NEGATIVE_LAG: (
        "a lag is negative or undefined at or just after t = {t}. A delay can only read the past."
    ),
    Status.PILE_UP: (
        "resets pile up without end near t = {t}: an event occurs again and again, ever sooner. "
        "End the run there with a terminal event, leave a gap between a rule and its opposite, or "
        "write the rule as where(...) in the equations."
    ),
    Status.NO_SOLUTION: (
        "at t = {t} the implicit equation of this derivative, y = w + (1 - alpha)/B f(t, y), has "
        "no solution on its branch: it has a fold, as when a growth rate exceeds B/(1 - alpha). "
        "An order nearer 1 moves the fold. A jump of f that is not known has the same effect: "
        "declare one in t as a breakpoint, and smooth one on a state with tanh."
    ),
    Status.BAD_ORDER: "the order leaves (0, 1] at or soon after t = {t}.",
    Status.TOO_MANY_STEPS: (
        "at t = {t} the run is on course for more steps than can be taken or kept. Shorten "
        "t_span, loosen rtol, or give t_eval to keep fewer times."
    ),
}

STATE_JUMP = (
    "The likely cause is that the equations compare a state: with this derivative y jumps where f "
    "does, so f must be continuous in the states. Smooth that where(...) with tanh."
)
WROTE_TO_Y = (
    "rhs changes its argument y, which has no effect on the solution: it gets a copy. To make a "
    "state jump, use a reset: events=fraccore.Event(condition, reset={...})."
)


def explanation(method: str, status: int, t: float, unstable_at: float) -> str | None:
    """What is wrong with a run that reached `t`, or None if nothing is."""
    if status == Status.BLOW_UP and method != "radau":
        return (
            f"either the solution blows up near t = {t:.6g}, or method {method!r} is unstable "
            f"there because h is too large. {_USE_DEFAULT}, and tells the two apart."
        )
    if not math.isnan(unstable_at) and method == "radau":
        if status == Status.FINISHED:
            return (
                f"from t = {unstable_at:.6g} on the result is not to be trusted: a state that "
                "should be growing is too close to 0 for floating point, so its return may be "
                "missed. Shorten t_span, or add a small inflow such as imported cases."
            )
    elif not math.isnan(unstable_at):
        outcome = (
            "the result is not to be trusted" if status == Status.FINISHED else "it overflowed"
        )
        return (
            f"method {method!r} is unstable from t = {unstable_at:.6g} on, and {outcome}: h is too "
            f"large for the system's fastest rate. {_USE_DEFAULT}, or a much smaller h."
        )
    if status == Status.FINISHED:
        return None
    cause = _CAUSES[Status(status)].format(t=f"{t:.10g}")
    if method == "msgdtm":
        cause += " A root or power of a value that is 0 has no series either."
    return cause if method == "radau" else f"{cause} If h may be too large: {_USE_DEFAULT}."
