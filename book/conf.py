"""Sphinx's settings for the book."""

from pygments.lexers import TextLexer
from sphinx.highlighting import lexers

lexers["csv"] = TextLexer()  # the docs show CSV files, which Pygments does not know

project = html_title = "From Behavioral Theories to Econometrics, in code"
author = ""
html_show_copyright = False

extensions = [
    "myst_nb",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",  # the site carries its own MathJax, so it works without a network
    "sphinx.ext.githubpages",
    "sphinx_copybutton",
]
nb_execution_mode = "off"  # the book shows the stored outputs
nb_merge_streams = True
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
exclude_patterns = ["downloads"]  # the notebooks as they were, which are no pages
myst_enable_extensions = ["dollarmath", "colon_fence", "attrs_block"]
myst_heading_anchors = 4
highlight_language = "text"
smartquotes = False  # they would turn the -- of an option into a dash
add_module_names = False
toc_object_entries_show_parents = "hide"
suppress_warnings = ["toc.not_included"]  # a linked table, such as figures/table1.md

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # the sidebar has the search box
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": [],
}
html_context = {"default_mode": "light"}
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["book.css"]

copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True
