"""`a3cnp review`: a page on which a person checks and corrects the clusters of an output folder.

`planning` turns each correction into pins, and `state` journals them and keeps the queue of
clusters in order. `neighbours` and `search` find clusters, `views` words them for the page, `api`
is the HTTP, and `serve` runs it all and keeps the files up to date.
"""
