"""Questions that go out in files, and answers that come back in them.

Each run is one round, which `rounds` leads. `returns` reads every file in the folder, `matching`
finds the question of each row, and `changes` works out what the journal still lacks. `choosing`
then takes the next batch's questions, and `sheets` writes it.
"""

from a3cnp_plugins.oracles.batch.plugin import Batch

__all__ = ["Batch"]
