"""The largest input that ppplugin takes. docs/limits.md lists these for users."""

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
FILES_DROPPED = 1_000
OPERATIONS = 5_000
NODES = 20_000
ARCS = 200_000
MACHINES = 2_000
MODES = 250_000
OR_DEPTH = 50
NUMBER = 1e12
EFFICIENCY = (0.001, 1e6)
LOT_SIZE = 10**9
MILP_VARIABLES = 300_000
# Of one load plan. A kind of lot is a part with a lot size.
ORDERS = 100_000
LOTS = 1_000_000
KINDS_OF_LOT = 20_000
MODES_OF_KINDS = 3_000_000
