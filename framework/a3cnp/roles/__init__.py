"""Everything that a plugin implements or is handed."""

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.evidence import Evidence, Log
from a3cnp.model.items import Candidates, Items
from a3cnp.model.outcome import Outcome
from a3cnp.model.partition import Estimate, Partition
from a3cnp.model.questions import Answer, Pair
from a3cnp.model.reliability import Reliability, reliability
from a3cnp.model.result import Progress
from a3cnp.roles.beliefs import Belief
from a3cnp.roles.groups import Groups
from a3cnp.roles.options import between, option
from a3cnp.roles.oracle import Desk, Entry, Oracle, Reply, SimpleOracle, Supply, workers
from a3cnp.roles.similarity import Index, Similarity, Workspace
from a3cnp.roles.strategy import (
    Allocator,
    Allowed,
    Beliefs,
    Monitor,
    Problem,
    Projection,
    RuleView,
    Sampler,
    SamplerView,
    Sampling,
    StoppingRule,
    Threshold,
)
from a3cnp.roles.verdict import Guarantee, Needs, Verdict

__all__ = [
    "Allocator",
    "Allowed",
    "Answer",
    "Belief",
    "Beliefs",
    "Candidates",
    "Desk",
    "Entry",
    "Estimate",
    "Evidence",
    "Floats",
    "Groups",
    "Guarantee",
    "Index",
    "Ints",
    "Items",
    "Log",
    "Monitor",
    "Needs",
    "Oracle",
    "Outcome",
    "Pair",
    "Partition",
    "Problem",
    "Progress",
    "Projection",
    "Reliability",
    "Reply",
    "RuleView",
    "Sampler",
    "SamplerView",
    "Sampling",
    "Similarity",
    "SimpleOracle",
    "StoppingRule",
    "Supply",
    "Threshold",
    "Verdict",
    "Workspace",
    "between",
    "option",
    "reliability",
    "workers",
]
