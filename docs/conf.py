"""Sphinx settings. Build with ``make docs``."""

import logging

import pyfuzzysim

# One of the theme's dependencies turns on INFO logs, and Dask's would bury real warnings.
logging.basicConfig(handlers=[logging.lastResort], force=True)

project = "pyfuzzysim"
author = "The pyfuzzysim developers"
copyright = author
release = pyfuzzysim.__version__

extensions = [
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
