"""Many runs over a grid of configurations.

`grid` lays out the cells and `survey` checks them. `work` does one run, on `local` processes or
on a Dask `cluster`. `store` keeps the rows and `summary` sums them up, for a `plot` whose `layout`
follows from the grid. `conduct` ties it together.
"""
