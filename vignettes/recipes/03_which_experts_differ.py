"""
Which experts differ?
=====================

Three experts rated Gamonedo cheeses from 0 to 100. The data are those of Ramos-Guajardo,
Blanco-Fernández and González-Rodríguez (2019), as R's FuzzySimRes has them.
"""

# %%
import pyfuzzysim as fs
import r_bridge

try:
    cheese = r_bridge.load_dataset("FuzzySimRes", "cheeseQualityData")
except r_bridge.RUnavailableError as error:
    print(f"SKIPPED this recipe. {error}")
else:
    cheese["expert"] = cheese["sample_id"].str.split(".").str[1]  # an id is Exp.expert.answer
    print(fs.k_sample_test(cheese, "expert", method="permutation", rng=1))
    print(fs.pairwise_tests(cheese, "expert", rng=1).round(3).to_string())
    fs.plot(cheese, by="expert", kind="intervals", mean=True).set_xlabel("quality")
