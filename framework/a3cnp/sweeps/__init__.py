"""Many runs over a grid of configurations.

`grid` lays out the cells and `survey` checks them. `work` does one run, on `local` processes or
on a Dask `cluster`. `store` keeps the rows, `summary` sums them up, and `conduct` ties it together.
"""
