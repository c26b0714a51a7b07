"""A method in the long run, for goods that keep.

On a product's repeating `cycle` of days, one of the `rules` gives the order and shelf in every state. `visits`
finds how often each state occurs, and `analysis` turns that into a policy's tables and figures.
"""
