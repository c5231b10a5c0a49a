"""Vehicle scheduling for a real day, with depots, a battery's range, and trips that may shift (Petersen et al. 2013).

`problem` holds the arrays and `links` the rules and costs. `assignment` finds the best blocks for fixed times, exactly.
`annealing` improves blocks and shifts by the `moves`, and `search` puts these together into a front of plans.
"""
