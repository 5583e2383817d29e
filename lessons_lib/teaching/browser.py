"""What an explorer needs from the browser, beyond its widgets.

JupyterLab takes a plain key for a command unless it is typed into a box of text, so "r" on a menu
would make the cell raw. It does not if the focused element has ``data-lm-suppress-shortcuts``.

An explorer whose kernel has gone would show dead controls, or nothing. Python can no longer tell
it to say so, and so a style sheet in the page does.

ipywidgets can set no attribute, so a script does all this, which an empty picture starts.
"""

import html
from typing import Any

import ipywidgets as widgets

MARK = "lessons-explorer"
STYLE = f"""
[data-{MARK}]:not(:has(.{MARK}:not(.jupyter-widgets-disconnected)))::before {{
  content: "Run this cell to get the controls. Its kernel has stopped.";
  display: block; font-weight: bold; padding: 0.5em 0;
}}
.{MARK}.jupyter-widgets-disconnected {{ display: none !important; }}
.{MARK} .widget-play .jupyter-button {{ width: 84px; }}
.{MARK} .widget-play i::after {{ font: 13px sans-serif; margin-left: 0.5em; }}
.{MARK} .widget-play .fa-play::after {{ content: "play"; }}
.{MARK} .widget-play .fa-pause::after {{ content: "pause"; }}
.{MARK} .widget-play .fa-stop::after {{ content: "reset"; }}
"""
# Saving, running the cell and Escape still reach the notebook.
SCRIPT = f"""
if (!window.lessonsExplorers) {{
  window.lessonsExplorers = true;
  window.addEventListener('keydown', event => {{
    const isCommand = event.ctrlKey || event.metaKey || event.key === 'Escape'
      || (event.key === 'Enter' && (event.shiftKey || event.altKey));
    if (event.target.closest?.('.{MARK}'))
      event.target.toggleAttribute('data-lm-suppress-shortcuts', !isCommand);
  }}, true);
  document.head.appendChild(document.createElement('style')).textContent = `{STYLE}`;
}}
this.closest('.jp-OutputArea-output')?.setAttribute('data-{MARK}', '');
// A restart marks the widgets as disconnected. A shutdown shows only in the notebook's toolbar.
const box = this.closest('.{MARK}');
const toolbar = this.closest('.jp-NotebookPanel')?.querySelector('.jp-NotebookPanel-toolbar');
if (toolbar) new MutationObserver(() => {{
  if (toolbar.querySelector('.jp-Toolbar-kernelName')?.textContent === 'No Kernel')
    box.classList.add('jupyter-widgets-disconnected');
}}).observe(toolbar, {{subtree: true, childList: true, characterData: true}});
"""


def set_up_page(box: Any) -> None:
    """Let a box of widgets have its own keys, label its player, and say when it is dead."""
    starter = f'<img alt="" src="data:," onerror="{html.escape(SCRIPT)}">'
    box.children = [*box.children, widgets.HTML(starter, layout={"display": "none"})]
    box.add_class(MARK)
