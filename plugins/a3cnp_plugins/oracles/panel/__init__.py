"""The remote human panel.

`plugin` is the entry, and `serve` opens and closes its port. `sitting` runs it from the first
question to the result, over `roster` and `leases`; `overview` is what the organiser sees of that.
`app`, `guards`, `judging` and `organising` are the HTTP, and `pages/` and `static/` the browser.
"""

from a3cnp_plugins.oracles.panel.plugin import Panel

__all__ = ["Panel"]
