"""What the audit's sampler and stopping rule share. docs/audit.md has the proof.

An audit bounds the precision and the recall of a frozen clustering from random samples, as
elections are audited. From the bottom up:

- `pairs` numbers the joined and the cut pairs without listing them, and shuffles them.
- `scope` decides which cut pairs recall is measured on.
- `votes` turns the answers about one pair into an outcome.
- `bounds` turns the outcomes into bounds that hold at every moment at once.
- `tally` keeps the votes in their order of drawing, and gives precision and recall.
- `plan` forecasts what the targets will take, and `wording` says it all in plain words.
"""
