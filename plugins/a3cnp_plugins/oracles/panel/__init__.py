"""The remote human panel.

`plugin` is the entry, and `serve` puts the site together. `session` runs the panel from the first
question to the result, over `roster` and `leases`; `dashboard` is what the organiser sees of that.
`judge_api` and `dashboard_api` are the HTTP, `pages/` and `static/` the browser, and `words.toml`
all that the pages say.
"""

from a3cnp_plugins.oracles.panel.plugin import Panel

__all__ = ["Panel"]
