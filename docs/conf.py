"""Sphinx settings. Build with ``make docs``."""

import logging
import re
import textwrap
import warnings
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import pyfuzzysim
import r_bridge

# One of the theme's dependencies turns on INFO logs, and Dask's would bury real warnings.
logging.basicConfig(handlers=[logging.lastResort], force=True)
# A vignette's warnings show with no path of the machine that builds the site.
warnings.formatwarning = lambda text, kind, *_: textwrap.fill(f"{kind.__name__}: {text}", 90) + "\n"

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
default_role = "py:obj"
html_theme = "furo"
html_title = project
html_static_path = ["_static"]
html_css_files = ["site.css"]
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
html_math_renderer = "mathml"

plot_pre_code = "import pyfuzzysim as fs"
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
    "default_thumb_file": str(Path(__file__).with_name("samples.png")),
    "capture_repr": (),
    "remove_config_comments": True,
    "write_computation_times": False,
}


def _write_mathml(writer: HTML5Translator, node: nodes.Element) -> None:
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def _link_names(app: Sphinx, page: nodes.document) -> None:
    """Link each public name that a page has in code type. Docstrings have the default role."""
    if app.env.docname.startswith("generated/"):
        return
    for code in list(page.findall(nodes.literal)):
        found = re.fullmatch(r"(fs\.|r_bridge\.)?(\w+)", code.astext())
        package = r_bridge if found and found[1] == "r_bridge." else pyfuzzysim
        is_extra = f"{code.astext()} extra" in code.parent.astext()
        is_text = type(code.parent) is nodes.paragraph
        if found and found[2] in package.__all__ and is_text and not is_extra:
            target = f"{package.__name__}.{found[2]}"
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=target)
            code.replace_self(link)
            link += code


def setup(app: Sphinx) -> None:
    """Link names, and write formulas as MathML, which needs no script and no network."""
    app.connect("doctree-read", _link_names)
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
