"""
Does a treatment raise some items more than others?
===================================================

In a mixed design, the group varies between people, and the item within them.
``cluster=`` allows for one
person's answers being alike. The survey is made-up.
"""

# %%
import pyfuzzysim as fs

survey = fs.make_survey(rng=1)
long = survey.melt(["person", "arm"], ["q1", "q2", "q3", "q4", "q5"], "item", "answer")
fit = fs.lm("answer ~ arm * item", long, cluster="person")
print(fit.anova().round(3))

# %%
# The interaction is clear, so each item has an effect of its own.
print(fit.means(["item", "arm"])[["mean", "ci_low", "ci_high"]].fs.round(1))
fs.plot(long, by=["item", "arm"], kind="summary")
