import numpy as np
from helpers import random_instance

from clrp.core.data.encoding import Encoding
from clrp.search.monitor import Monitor
from clrp.search.parameters import PRESETS
from clrp.search.race import Race


def test_each_round_keeps_the_best_two_in_five():
    problem = Encoding(random_instance(1)).problem
    search = Race(problem, PRESETS["hgamp-plus"], Monitor(1e9, 10**6, lambda: False), 1, 1)
    rounds = []

    def round_that_the_highest_wins(entrants, _):
        rounds.append([int(depots.argmax()) for depots in entrants])
        return sorted(entrants, key=lambda depots: -depots.argmax())

    search.run_round = round_that_the_highest_wins
    search.race(list(np.eye(10, dtype=np.bool_)))

    assert rounds == [[*range(10)], [9, 8, 7, 6], [9, 8]]
