import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from pytest import approx
from scipy.optimize import minimize
from scipy.stats import norm

from vintagelab.models import beta
from vintagelab.models.errors import ModelError

BETAS = [f"{m}_{f}_beta" for m in ("npl", "enpl") for f in ("level", "return")]
CONTROLS = (
    "np.log(permanent_income) + pd.cut(age, [0, 24, 34, 44, 54, 99])"
    " + I(education == 3) + I(education == 4)"
)


@pytest.fixture(scope="module")
def survey():
    rng, n = np.random.default_rng(3), 1500
    frame = pd.DataFrame(
        {name: rng.normal(1, 0.5, n) for name in BETAS}
        | {name: rng.uniform(0, 0.2, n) for name in ("mean_npl", "mean_enpl")}
        | {"age": rng.integers(20, 70, n), "education": rng.integers(1, 5, n)}
        | {"permanent_income": rng.lognormal(8, 0.5, n), "weight": rng.uniform(1, 9, n)}
        | {"wave": rng.choice(["a", "b"], n), "segment": rng.integers(0, 15, n)}
    )
    holds = rng.normal(size=n) < 0.8 - 0.5 * frame.npl_level_beta
    return frame.assign(
        debt=holds * np.exp(9 - 0.4 * frame.npl_level_beta + rng.normal(0, 0.5, n)),
        is_constrained=rng.normal(size=n) < -1 + 0.6 * frame.npl_level_beta,
    )


@pytest.fixture(scope="module")
def fit(survey):
    return beta.credit_access(survey)


def slope(fit, outcome, sample="households", has_controls=True):
    return fit.access.filter(
        sample=sample,
        outcome=outcome,
        beta="npl_level",
        has_controls=has_controls,
        term="beta",
    ).row(0, named=True)


@pytest.mark.parametrize(
    ("outcome", "planted"),
    [("log_debt", -0.4), ("has_debt", -0.5), ("is_constrained", 0.6)],
)
def test_households_agree_with_statsmodels(survey, fit, outcome, planted):
    terms = f"npl_level_beta + mean_npl + {CONTROLS}"
    if outcome == "log_debt":
        survey = survey[survey.debt > 0]
        model, options = smf.ols(f"np.log(debt) ~ {terms}", survey), {}
        theirs = model.fit(cov_type="HC1")
        r2 = theirs.rsquared
    else:
        y = survey.debt > 0 if outcome == "has_debt" else survey.is_constrained
        model, options = smf.probit(f"y ~ {terms}", survey.assign(y=1 * y)), {"disp": 0}
        theirs = model.fit(cov_type="HC0", **options)
        r2 = theirs.prsquared
    groups = {"groups": survey.segment}
    clustered = model.fit(cov_type="cluster", cov_kwds=groups, **options)
    ours = slope(fit, outcome)
    assert ours["estimate"] == approx(theirs.params.npl_level_beta)
    assert ours["std_error"] == approx(theirs.bse.npl_level_beta, rel=1e-5)
    assert ours["segment_std_error"] == approx(clustered.bse.npl_level_beta, rel=1e-5)
    assert (ours["r2"], ours["observations"]) == approx((r2, len(survey)))
    assert abs(ours["estimate"] - planted) < 3 * ours["std_error"]


@pytest.mark.parametrize("sample", ["cohorts", "weighted_cohorts"])
def test_cohorts_maximise_the_fractional_likelihood(survey, fit, sample):
    columns = ["is_constrained", "npl_level_beta", "mean_npl"]
    keys = [survey.age, survey.wave]
    people = survey.weight.groupby(keys).sum()
    means = survey[columns].mul(survey.weight, axis=0).groupby(keys).sum()
    y, *regressors = means.div(people, axis=0).to_numpy(float).T
    x = sm.add_constant(np.column_stack(regressors))
    weights = people.to_numpy() if sample == "weighted_cohorts" else None

    def loss(b):
        each = y * norm.logcdf(x @ b) + (1 - y) * norm.logcdf(-x @ b)
        return -np.average(each, weights=weights)

    best = minimize(loss, np.zeros(3), jac="3-point", tol=1e-10)
    ours = slope(fit, "is_constrained", sample, has_controls=False)
    assert ours["estimate"] == approx(best.x[1], rel=1e-4)
    assert ours["observations"] == 100
    assert sample in fit.summary()


def test_a_regression_that_cannot_be_fitted_says_why(survey):
    spoilt = survey[:300].assign(
        enpl_level_beta=1.0,
        enpl_return_beta=np.nan,
        is_constrained=lambda frame: frame.npl_level_beta > 1,
    )
    rows = beta.credit_access(spoilt).access.filter(
        sample="households", outcome="is_constrained", has_controls=True, term="beta"
    )
    notes = dict(rows.select("beta", "note").rows())
    assert notes["npl_return"] is None
    assert "split the outcomes" in notes["npl_level"]
    assert "does not vary" in notes["enpl_level"]
    assert "too few rows" in notes["enpl_return"]


def test_bad_households_are_named(survey):
    with pytest.raises(ModelError, match="weight must be given, and not negative"):
        beta.credit_access(survey.assign(weight=-1))
    with pytest.raises(ModelError, match="Pick one with `simulation`"):
        beta.credit_access(survey.assign(model=survey.wave))
