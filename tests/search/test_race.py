import numpy as np
from helpers import random_instance

from clrp.core.data.encoding import Encoding
from clrp.search.monitor import Monitor
from clrp.search.parameters import PRESETS
from clrp.search.race import Race
from clrp.search.worker import Entrant


def test_each_round_keeps_the_best_two_in_five():
    network = Encoding(random_instance(1)).network
    search = Race(network, PRESETS["hgamp-plus"], Monitor(1e9, 10**6, lambda: False), 1, 1)
    rounds = []

    def round_that_the_highest_wins(entrants, _):
        rounds.append([int(entrant.depots.argmax()) for entrant in entrants])
        return sorted(entrants, key=lambda entrant: -entrant.depots.argmax())

    search.run_round = round_that_the_highest_wins
    search.race(list(map(Entrant, np.eye(10, dtype=np.bool_))), 0.15)

    assert rounds == [[*range(10)], [9, 8, 7, 6], [9, 8]]
