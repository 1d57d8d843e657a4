"""
What does a formula give when its inputs are uncertain?
=======================================================

``extend`` finds the range of any function over its inputs' cuts. The operators take each occurrence
of an input as independent, which is too wide when it occurs twice. The resistors are made-up.
"""

# %%
import pyfuzzysim as fs


def in_parallel(a, b):
    return a * b / (a + b)


a, b = fs.FuzzyNumber(90, 100, 110), fs.FuzzyNumber(170, 210, 230, 260)
exact, loose = fs.extend(in_parallel, a, b), in_parallel(a, b)
print(f"extend:    {exact:.1f}\noperators: {loose:.1f}")

ax = fs.plot(loose, label="operators", linestyle="--")
fs.plot(exact, label="extend", fill=True, ax=ax).set_xlabel("ohms")

# %%
# An average with fuzzy weights is such a formula, and ``mean`` gives it exactly.
scores = fs.to_fuzzy([(5, 7, 9), (7, 9, 10), (3, 5, 7)])
weights = fs.to_fuzzy([(0.1, 0.3, 0.5), (0.5, 0.7, 0.9), (0.3, 0.5, 0.7)])
average = fs.nest(fs.mean(scores, weights=weights))["number"][0]
print(f"mean:      {average:.2f}")
print(f"operators: {(weights * scores).sum() / weights.sum():.2f}")
