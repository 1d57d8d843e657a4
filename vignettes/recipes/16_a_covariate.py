"""
Do the groups still differ once age is allowed for?
===================================================

Add the covariate to the formula. The survey is made-up: treatment adds 1.2 to ``q1``, and a year
of age takes 0.025 from it.
"""

# %%
import pyfuzzysim as fs

fit = fs.lm("q1 ~ arm + age", fs.make_survey(300, rng=1))
print(fit)
fit.plot()

# %%
# A coefficient moves every end. Here is the effect on how vague an answer is, which is truly nil.
print(fit.coefficients(of="width").round(3))
