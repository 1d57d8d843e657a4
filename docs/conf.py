"""Sphinx settings. Build with ``make docs``."""

import logging

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import pyfuzzysim

# One of the theme's dependencies turns on INFO logs, and Dask's would bury real warnings.
logging.basicConfig(handlers=[logging.lastResort], force=True)

project = "pyfuzzysim"
author = "The pyfuzzysim developers"
copyright = author
release = pyfuzzysim.__version__

extensions = [
    "matplotlib.sphinxext.plot_directive",
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]
default_role = "literal"
html_theme = "furo"
html_title = project
html_static_path = ["_static"]
html_css_files = ["site.css"]
myst_heading_anchors = 2
myst_enable_extensions = ["dollarmath"]
html_math_renderer = "mathml"

plot_formats = [("png", 150)]
plot_rcparams = {"figure.figsize": (7, 2.6)}
plot_html_show_formats = plot_html_show_source_link = False

autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_param = False  # keeps "x, y" as one entry
napoleon_use_rtype = False

sphinx_gallery_conf = {
    "examples_dirs": "../vignettes",
    "gallery_dirs": "vignettes",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "run_stale_examples": True,  # the package may have changed, if the script has not
    "capture_repr": (),
    "remove_config_comments": True,
    "write_computation_times": False,
}


def _write_mathml(writer: HTML5Translator, node: nodes.Element) -> None:
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    """Write formulas as MathML, which a browser typesets with no script and no network."""
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
