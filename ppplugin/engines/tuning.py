"""The engines' tuning numbers. They decide speed and quality, never whether a result is true.

Work is counted as in `turns`: about a nanosecond of one core.
"""

# Which engine runs.
MOST_PLAIN_STEPS = 1_500_000  # About a second, which is what loading the compiled engines costs.
SECONDS_TO_LOAD, SECONDS_TO_START = 0.35, 0.05  # The second is for a search that is loaded.
# Of a time limit: for listing the plain DP's states, and for that and valuing them.
FIRST_PLAIN_SHARES, RESUMED_PLAIN_SHARES = (0.1, 0.4), (0.2, 0.6)
LOADING_PLAIN_SHARES, LAST_PLAIN_SHARES = (0.1, 0.3), (0.5, 0.5)
# In seconds, while the compiled search loads: the waits for it, and the plain search between them.
FIRST_WAIT, LATER_WAIT, SECONDS_BETWEEN_WAITS = 1.0, 3.0, 1.5
MOST_ENTRY_PAIRS = 200_000
MOST_FIRST_ROUTE_TRIALS = 150_000
MOST_SELECTION_WORK = 300_000  # Operations looked at, in search of links that suit the groups.
MOST_UNORDERED = 22  # With more unordered operations, the DP is not tried first.
PROMISING_PROGRESS = 0.2  # A first DP that got this far is taken up again.
MOST_FLOWS = 60_000
MOST_QUICK_FLOWS = 20_000  # With more, a DP that was set aside gets patience before it.
MOST_FOR_MILP = 6_000

# The budget without a time limit, and the share of it that each stage of the proof may take.
SECONDS_AT_100 = 8.0  # At 100 operations. It grows with the square root of the size.
EXACT_FACTOR, EXACT_SEARCH_SHARE = 12, 0.05
MOST_THREADS, MOST_FOR_FOUR_LANES = 16, 150
FIRST_DP_SHARE, ROOT_SHARE, FLOW_SHARE = 1 / 25, 1 / 12, 0.6
EARLY_FLOW_SHARE, EARLY_FLOW_ROUNDS = 0.1, 5
LEAST_WORK_FOR_EARLY_FLOW = 3e9  # With less, the solver would hardly have started in its share.
SECOND_DP_SHARE = 0.15  # Of what is left, before the flow bound.
FIRST_TREE_SHARE, SCOUT_SHARE = 1 / 15, 1 / 6
TREE_SHARE, CLOSING_SHARE = 0.7, 0.6  # Of what is left by then.

# The subgradient method.
FEWEST_ROOT_ROUNDS, FULL_ROUNDS = 30, 1000
FIRST_STEP_SIZE, STEP_SIZE_DECAY, CARRY_STEP_SIZE = 0.15, 0.7, 0.2
OVERSHOOT = 0.003  # Polyak's step aims this far past the target, as a share of a route's value.
LEAST_FRESH_WEIGHT = 0.1  # Of the newest subgradient in the running average.
MOST_RULES_PER_OPERATION = 16

# Branch and bound over itineraries.
MOST_STOPS, MOST_MACHINES, MOST_MODES, MOST_NODES = 24, 100, 20_000, 500_000
STAGE_ROUNDS, OPEN_STAGE_ROUNDS = (0, 12, 50, 200, 800), (20, 80, 250)
MOST_LISTED, MOST_SCOUTED = 150, 5000
HINTS = 25  # The itineraries that the search starts runs from.

# The compiled DP.
# Its memory: the usual amount, what each second of a long time limit may fill, and the most.
LABEL_BYTES, LABEL_BYTES_A_SECOND, MOST_LABEL_BYTES = 512 * 2**20, 48 * 2**20, 8 * 2**30
FIRST_TRY_WORK = 40_000_000  # Before each round of probing.
PROBE_ROUNDS = (100, 300)
DP_PATIENCE = 12  # A DP that is nearly through may take this many more budgets.
MOST_MACHINES_FOR_TRIANGLE_TEST = 300

# Annealing runs. Temperatures and margins are multiples of the best route's changeovers.
ELITE = 8
RUN_WORK = 15_000  # Of a full run, for each pair of operations.
HOT, COLD = 0.35, 0.17
MARGIN_SMALL, MARGIN_LARGE = 1.5, 0.2
RESTART_HEAT, MILD_HEAT, HINT_HEAT, HINT_WORK = (0.7, 1.3), (0.2, 0.8), 0.3, 0.3
RESTART_CHANCE, LAST_RESTART = 0.4, 0.15  # No restart with less of the budget left.

# Ruin and recreate.
MOST_STRETCHES, LONGEST_STRETCH, MOST_SHARERS, MOST_RELATIVES = 3, 5, 12, 8
EXTRA_VISIT_MOVES, LONGER_BLOCK_CHANCE = 4, 0.25
BLOCK_REACH = (8, 15, 100)  # How many steps a run, a setup and a visit may move.
REOPEN_CHANCE, REOPEN_ANY_CHANCE, ANY_LINK_CHANCE = 0.5, 0.3, 0.25
MOST_EVICTIONS = 8
WHOLE_GROUP_CHANCE = 0.5
EXCHANGE_CHANCE, EXCHANGE_REACH, MOST_PASSES = 0.5, 100, 20
MODES_CHANCE, MODES_REACH = 0.7, 4

# Exchanges of arcs. Temperatures are multiples of the usual step along a candidate list.
MOST_FOR_EXCHANGES, CANDIDATES, MOST_CHAIN_WORK, MOST_SCALING_WORK = 1500, 16, 20_000, 50_000_000
EXCHANGE_COOLING = {3: (3.5, 0.6), 5: (1.5, 0.4)}  # By the number of arcs.
TRIAL_SHARE, EXCHANGE_RUN_SHARE, BEST_METHOD_CHANCE = 1 / 14, 1 / 4, 0.85

# The beam search. It widens while its route is within MARGIN / sqrt(width) of the best.
FIRST_WIDTH, WIDENING, BEAM_MARGIN, BEAM_SHARE = 32, 4, 0.8, 0.6
SETTLED_WIDTH = 2000  # From here on it also stops once its route no longer improves.

# The search in plain Python.
SECONDS_OF_PLAIN_SEARCH, PLAIN_STEPS_A_SECOND = 8.0, 50_000
PLAIN_HEAT, MOST_PLAIN_REMOVED = 0.15, 15

# The MILP.
MOST_FOR_TRIANGLES = 45  # With more operations, ranks keep the order.
ROUNDS_OF_PATH_ROWS, LEAST_VIOLATION = 30, 0.02

# The load plan. The price of an hour of overload is a multiple of the mean value of an hour.
FIRST_PENALTY, PENALTY_GROWTH, LAST_PENALTY = 0.25, 4, 1000
MOST_ROUNDS, MOST_UNPROVEN_ROUNDS, SETTLED_GAP = 100, 3, 2e-5
# Of what is left of a time limit: for the lots alone, for the prices, and for one round of those.
ALONE_SHARE, PRICING_SHARE, ROUND_SHARE = 0.2, 0.7, 0.25
SHORTEST_SOLVE, SHORTEST_LOADED_SOLVE = 0.45, 0.15
# Closing its gap: the routes, the tabu search's work, and the nodes. The last need a time limit.
EFFORTS = ((300, 3e8, 1000), (2000, 4e8, 1000))
TIMED_EFFORTS = ((6000, 2e9, 20_000), (25_000, 2e10, 10**6))
# Without a time limit, a plan of more kinds of lot is good enough this close to its bound.
MOST_KINDS_FOR_PROOF, SMALL_GAP = 100, 2e-4
FEWEST_NEAR_ROUTES, LABELS_PER_ROUTE, MOST_LABELS = 6, 100, 300_000
MOST_MOVING_PASSES = 12
# The tabu search. Its work is in cells, and a step costs some beside those that it looks at.
MOVABLE_LOTS, LONGEST_BAN, PENALTY_STEP = 3, 8, 0.2
STEP_WORK, STEPS_PER_MOVE = 20_000, 30
