"""A 3⁸ factorial rated and analysed, beside statsmodels' formulas and at ten times the runs."""

import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm
from timing import CASES, peak_megabytes, seconds

import cyclonelab
from physics import DIMENSIONS

case = cyclonelab.load_case(CASES / "worst_of_three.toml")


def ours(model: str, replicates: int = 1) -> cyclonelab.Experiment:
    table = {"factors": ["diameter", *DIMENSIONS], "model": model, "order": 2}
    experiment = cyclonelab.doe(case.replace(doe=table | {"replicates": replicates}))
    for fit in experiment.fits.values():
        assert len(fit.anova) and len(fit.coefficients)
    return experiment


def peer(experiment: cyclonelab.Experiment, wrapper: str) -> None:
    terms = " + ".join(wrapper.format(name) for name in experiment.factors)
    for response in experiment.fits:
        anova_lm(smf.ols(f"{response} ~ ({terms})**2", experiment.runs).fit(), typ=3)


for model, wrapper in {"interaction": "{}", "factorial": "C({}, Sum)"}.items():
    experiment = ours(model)
    small, large = (seconds(lambda m=model, r=r: ours(m, r)) for r in (1, 10))
    memory = [peak_megabytes(lambda m=model, r=r: ours(m, r)) for r in (1, 10)]
    formulas = seconds(lambda e=experiment, w=wrapper: peer(e, w))
    print(
        f"{model}: {len(experiment.runs)} runs, 3 responses, in {small:.2f} s; "
        f"{small / formulas:.2f} of statsmodels' formulas, analysis alone. Ten times the runs: "
        f"{large / small:.1f} times the time, {memory[1] / memory[0]:.1f} times the memory."
    )
