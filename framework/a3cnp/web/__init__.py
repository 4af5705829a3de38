"""Serving pages to people: what the panel and `a3cnp review` share, and any oracle may use.

A `Site` has pages behind secret links and a JSON API, and guards every request. An endpoint gets
a `Call`, and turns it away by raising a `Refusal`. `ItemViews` decides what a page may see of an
item.
"""

from a3cnp.web.call import Call
from a3cnp.web.item_views import ItemViews
from a3cnp.web.rates import RateLimit
from a3cnp.web.refusal import Refusal
from a3cnp.web.secret import Secret
from a3cnp.web.site import Site

__all__ = ["Call", "ItemViews", "RateLimit", "Refusal", "Secret", "Site"]
