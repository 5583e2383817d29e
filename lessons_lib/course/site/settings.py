"""Sphinx's settings for the site."""

from string import ascii_lowercase

TITLE = "Volatility modelling, from scratch"
MATHJAX = "tex-svg-full.js"
BOOK = "volatility-modelling.pdf"
EXTENSION = "lessons_lib.course.site.extension"

SETTINGS: dict[str, object] = {
    "project": TITLE,
    "author": "",
    "extensions": [
        "myst_nb",
        "sphinx.ext.autodoc",
        "sphinx.ext.mathjax",
        "sphinx.ext.napoleon",
        EXTENSION,
    ],
    # The lessons
    "nb_execution_mode": "off",
    "nb_code_prompt_show": "Show the solution's {type}",
    "nb_code_prompt_hide": "Hide the solution's {type}",
    "myst_enable_extensions": ["amsmath", "dollarmath"],
    "myst_dmath_double_inline": True,
    "myst_heading_anchors": 4,
    "myst_heading_slug_func": "lessons_lib.course.manual.jupyter_anchor",
    "mathjax_path": MATHJAX,
    # Its menu offers parts that the site does not carry.
    "mathjax3_config": {"options": {"enableMenu": False}},
    # The reference
    "default_role": "py:obj",
    # In a docstring |z| is an absolute value, which reStructuredText takes for a substitution.
    "rst_epilog": "".join(f".. |{x}| replace:: \\|{x}\\|\n" for x in ascii_lowercase),
    "add_module_names": False,
    "autodoc_member_order": "bysource",
    "autodoc_typehints": "none",
    "autodoc_preserve_defaults": True,
    "napoleon_google_docstring": False,
    "napoleon_custom_sections": [("Attributes", "params_style")],
    "napoleon_use_param": False,
    "napoleon_use_rtype": False,
    "toc_object_entries_show_parents": "hide",
    # The look
    "html_theme": "sphinx_book_theme",
    "html_title": TITLE,
    "html_static_path": ["_static"],
    "html_css_files": ["course.css", "explorer.css"],
    "html_js_files": ["explorer.js", "scrolling.js", "search.js"],
    "html_copy_source": False,
    "html_show_copyright": False,
    "html_theme_options": {
        "navbar_persistent": [],  # the side bar has the search box
        "use_download_button": False,
        "footer_content_items": ["extra-footer.html"],
        "extra_footer": "The lessons and the code are under the MIT licence. The data keep their "
        "publishers' terms. The maths is set by MathJax (Apache License 2.0).",
    },
}
