"""Long-run policies for goods with a shelf life.

A `Rule` gives the order and the shelf in any state of a `cycle`. `visits` finds how often each state occurs
under it, and `analysis` turns that into figures and look-up tables.
"""
