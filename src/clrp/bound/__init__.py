"""A proven lower bound on the cost of every plan. It shares only `model` with the search.

Read from the top: `prover` is the entry, and `methods` picks the bounds that there is time for.
Each of `instant`, `flow` and `tree` raises the *floors* in the `proof`: for each depot, a bound on
the plans in which it is closed, and one on those in which it is open.

The tree is branch, cut and price. At each node `convergence` takes turns between the LP of the
`master` problem, the `pricing` of new trips and the search for `cuts`.

    block      a day, a depot and a type of vehicle, whose trips are priced together
    level      a trip's load in a few whole steps, by which the labelling advances
    label      a path from the depot, with its reduced cost and what it has used
    surcharge  what the dual of a stop must give up, so that no trip is left with a negative cost
"""
