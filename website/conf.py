"""Sphinx's settings."""

import bandits

project = html_title = "bandits"
release = bandits.__version__
extensions = ["myst_parser", "sphinx_copybutton", "sphinx.ext.autodoc", "website.extension"]
exclude_patterns = ["examples", "homework"]  # They are downloads.

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # They would turn a flag's two hyphens into a dash.
highlight_language = "none"
default_role = "code"  # Docstrings mark code with single backticks.
autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_theme = "furo"
html_theme_options: dict[str, object] = {"top_of_page_buttons": []}
html_static_path = ["static"]
html_css_files = ["site.css"]
html_js_files = ["fit.js"]
html_favicon = "static/icon.svg"
html_math_renderer = "outlines"
html_copy_source = html_show_copyright = html_domain_indices = html_use_index = False
html_show_search_summary = False  # It fetches each page, which browsers refuse under file://.
