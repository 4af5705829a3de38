"""The published methods that a new strategy is compared with, each written from its description.

`entropy` and `maxexp` rank pairs for one `correlation` clustering, and `pivots` has QECC and KC-FB.
None gives a certificate. All keep to the candidates where there are any, so that they have the same
help as the strategies that they are compared with.
"""
