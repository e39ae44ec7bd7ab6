"""Stated priors and the assurance, against SciPy's distributions and simulation."""

import math

import numpy as np
import pytest
from scipy import stats

from rdt.errors import RefusedError
from rdt.services import calc_plan
from tests.helpers import said

WEIBULL = {"life": 1000, "reliability": 0.95, "confidence": 0.9, "shape": 2, "units": 10}
PASS_FAIL = {"model": "pass-fail", "reliability": 0.95, "confidence": 0.9}


def gamma_of(plan):
    prior = plan.basis.demonstration(1, 2).prior
    return stats.gamma(prior.shape, scale=1 / prior.rate)


def beta_of(plan):
    prior = plan.basis.trials().prior
    return stats.beta(prior.passes, prior.failures)


def test_kwons_prior_test_is_a_gamma_prior_and_tests_add_to_a_stated_one():
    both = calc_plan(**WEIBULL, prior_gamma=(1, 10 * 800**2), prior_tests=["15:800"])
    assert both.test_time == pytest.approx(calc_plan(**WEIBULL, prior_tests=["25:800"]).test_time)


def test_two_quantiles_fix_a_gamma():
    prior = gamma_of(calc_plan(**WEIBULL, prior_quantiles=["0.7:95%", "0.98:0.2"], prior_life=2000))
    assert prior.cdf([-math.log(0.7) / 4, -math.log(0.98) / 4]) == pytest.approx([0.95, 0.2])
    prior = gamma_of(calc_plan(**WEIBULL, prior_scales=["9000:0.05", "2000:0.9"]))
    assert prior.cdf([1 / 81, 1 / 4]) == pytest.approx([0.05, 0.9])


def test_two_quantiles_fix_a_beta():
    assert beta_of(calc_plan(**PASS_FAIL, prior_quantiles=["0.8:0.95", "0.95:0.5"])).sf([0.8, 0.95]) == pytest.approx(
        [0.95, 0.5]
    )


def test_an_experts_three_points():
    prior = beta_of(calc_plan(**PASS_FAIL, prior_expert="0.8:0.95:1"))
    assert (prior.mean(), prior.std()) == pytest.approx((5.6 / 6, 0.2 / 6))


def test_subsystem_tests_match_the_moments_of_their_product():
    rng = np.random.default_rng(4)
    product = rng.beta(20, 1, 10**6) * rng.beta(29, 2, 10**6) * rng.beta(96, 5, 10**6)
    prior = beta_of(calc_plan(**PASS_FAIL, prior_subsystems=["20:0", "30:1", "100:4"]))
    assert (prior.mean(), prior.std()) == pytest.approx((product.mean(), product.std()), abs=2e-4)


def test_a_beta_prior_gives_the_fewest_trials_whose_posterior_meets_the_confidence():
    plan = calc_plan(**PASS_FAIL, prior_beta="9:1.5", failures=2, prior_tests=["10"])
    risks = stats.beta.cdf(0.95, 19 + np.array([plan.units - 1, plan.units]) - 2, 3.5)
    assert risks[0] > 0.1 >= risks[1] == pytest.approx(plan.posterior_risk)
    assert plan.assurance == pytest.approx(stats.betabinom.cdf(2, plan.units, 1.5, 19), abs=1e-8)


@pytest.mark.parametrize("failures", [0, 3])
def test_the_assurance_of_a_weibull_plan_by_simulation(failures):
    plan = calc_plan(**WEIBULL, failures=failures, prior_gamma=(2.5, 4e7))
    rng = np.random.default_rng(5)
    hazards = rng.gamma(2.5, 1 / 40, 400_000) * (plan.test_time / 1000) ** 2
    assert plan.assurance == pytest.approx((rng.binomial(10, -np.expm1(-hazards)) <= failures).mean(), abs=0.003)


def test_a_two_risk_plan_uses_a_prior_for_its_assurance_alone():
    options = {"mtbf": 1000, "confidence": 0.9, "good_mtbf": 2000, "producer_risk": 0.1}
    plan = calc_plan(**options, prior_gamma=(3, 6000))
    assert (plan.total_time, plan.basis.evidence) == (calc_plan(**options).total_time, ())
    assert plan.assurance == pytest.approx(stats.nbinom.cdf(14, 3, 6000 / (6000 + plan.total_time)))
    assert said(plan, "only its assurance")
    assert calc_plan(**options).assurance is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({**WEIBULL, "prior_beta": "1:1"}, "for pass/fail"),
        ({**PASS_FAIL, "prior_gamma": "1:1"}, "for a life"),
        ({**PASS_FAIL, "prior_beta": "1:1", "prior_expert": "0.8:0.9:0.95"}, "contradict"),
        ({**PASS_FAIL, "prior_expert": "0.9:0.8:0.95"}, "out of order"),
        ({**PASS_FAIL, "prior_subsystems": ["3:3"]}, "no pass"),
        ({**PASS_FAIL, "prior_beta": "0:1"}, "out of range"),
        ({**PASS_FAIL, "prior_quantiles": ["0.8:0.1", "0.9:0.9"]}, "smaller chance"),
        ({**WEIBULL, "prior_quantiles": ["0.8:0.1", "0.9:0.9"]}, "smaller chance"),
        ({**WEIBULL, "prior_quantiles": ["0.8:0.9"]}, "twice"),
        ({**WEIBULL, "prior_gamma": "2:1e6", "shape_range": "1:3"}, "one shape"),
    ],
)
def test_a_prior_that_does_not_fit_is_refused(options, cause):
    with pytest.raises(RefusedError, match=cause):
        calc_plan(**options)
