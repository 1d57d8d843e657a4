import pytest


@pytest.fixture
def r():
    """Evaluate R code with the given objects in scope, and leave nothing behind."""
    import pyfuzzysim as fs
    import r_bridge

    r_bridge.to_matrix(fs.from_trapezoids([0, 1]))  # starts R as users' first call does
    from rpy2 import rinterface, robjects

    def evaluate(code, **objects):
        scope = rinterface.baseenv["new.env"](parent=rinterface.globalenv)
        for name, value in objects.items():
            scope[name] = robjects.default_converter.py2rpy(value)
        result = rinterface.baseenv["eval"](rinterface.parse(code), scope)
        return robjects.default_converter.rpy2py(result)

    return evaluate
