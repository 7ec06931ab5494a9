import numpy as np
from helpers import random_instance

from clrp.core.state.encoding import Encoding
from clrp.search.monitor import Monitor
from clrp.search.parameters import PRESETS
from clrp.search.plus.race import HgampPlus


def test_the_first_ranked_survives_one_bad_round_but_not_two():
    problem = Encoding(random_instance(1)).problem
    search = HgampPlus(problem, PRESETS["hgamp-plus"], Monitor(1e9, 10**6, lambda: False), 1, 1)
    rounds = []

    def round_that_the_first_ranked_loses(entrants, _):
        rounds.append([int(depots.argmax()) for depots in entrants])
        return [depots for depots in entrants if not depots[0]]

    search.run_round = round_that_the_first_ranked_loses
    search.race(list(np.eye(10, dtype=np.bool_)))

    assert rounds[1:] == [[1, 2, 3, 4, 0], [1, 2]]
